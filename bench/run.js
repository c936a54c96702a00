// npm run bench: routeproof beside its peers. docs/performance.md gives the method.
const assert = require('node:assert/strict');
const { execFileSync, fork } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const http = require('node:http');
const os = require('node:os');
const path = require('node:path');

const ROUNDS = 7;
const rows = [];
const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
const show = (work, ours, theirs, unit) =>
  rows.push({
    work,
    routeproof: `${ours.toFixed(0)} ${unit}`,
    other: `${theirs.toFixed(0)} ${unit}`,
    ratio: Number((ours / theirs).toPrecision(3)),
  });

/** Each contender runs once in each round, so that a slow moment of the machine slows them all. */
function inRounds(rounds, contenders) {
  const samples = Array.from({ length: rounds }, () => contenders.map((run) => run()));
  return contenders.map((_, index) => samples.map((round) => round[index]));
}

function startup(count) {
  const jobs = ['register', 'express-list-endpoints', 'list', 'audit', 'audit distinct'];
  const cold = (job) => () =>
    JSON.parse(
      execFileSync(process.execPath, [path.join(__dirname, 'once.js'), job, String(count)]),
    );
  const [register, peer, list, audit, distinct] = inRounds(ROUNDS, jobs.map(cold)).map((runs) => ({
    ms: median(runs.map(({ ms }) => ms)),
    mb: median(runs.map(({ mb }) => mb)),
  }));
  show(`list ${count} routes / express-list-endpoints`, list.ms, peer.ms, 'ms');
  for (const [kind, { ms, mb }] of Object.entries({ alike: audit, distinct })) {
    show(`audit ${count} ${kind} handlers / registering them`, ms, register.ms, 'ms');
    if (count > 1000) show(`peak memory, ${count} ${kind} / the app alone`, mb, register.mb, 'MB');
  }
}

/** What a restart feels like, with the audit in the background. */
function replies() {
  const { NODE_ENV: _, ...env } = process.env;
  const cold = (kind) => () =>
    JSON.parse(
      execFileSync(process.execPath, [path.join(__dirname, 'reply.js'), kind, '1000'], { env }),
    );
  const [bare, mounted] = inRounds(ROUNDS, [cold('bare'), cold('mounted')]);
  const of = (runs, figure) => median(runs.map((run) => run[figure]));
  show(
    'first reply, 1000 routes / with no middleware',
    of(mounted, 'reply'),
    of(bare, 'reply'),
    'ms',
  );
  show(
    'longest pause of the event loop / that audit',
    of(mounted, 'pause'),
    of(mounted, 'audit'),
    'ms',
  );
}

function links() {
  const cold =
    (...counts) =>
    () =>
      Number(execFileSync(process.execPath, [path.join(__dirname, 'links.js'), ...counts]));
  const sizes = [cold(0, 1000), cold(10_000, 1000), cold(0, 4000), cold(10_000, 4000)];
  const [bare, linked, moreBare, moreLinked] = inRounds(ROUNDS, sizes).map(median);
  show('audit 1000 routes with 10000 links / with none', linked, bare, 'ms');
  show('what those links add on 4000 routes / on 1000', moreLinked - moreBare, linked - bare, 'ms');
}

function calls() {
  const { audited, writeProject } = require('./calls');
  for (const isDense of [false, true]) {
    const [few, many] = [200, 2000].map((count) => {
      const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'routeproof-bench-'));
      process.once('exit', () => fs.rmSync(folder, { recursive: true }));
      writeProject(folder, count, isDense);
      return folder;
    });
    const [none, small, large, parsing] = inRounds(ROUNDS, [
      () => audited(few, 0, '--config', 'none.json'),
      () => audited(few, 2),
      () => audited(many, 20),
      () => Number(execFileSync(process.execPath, [path.join(__dirname, 'calls.js'), many])),
    ]).map(median);
    const work = `what 2000 client files add, with calls in ${isDense ? 'each' : 'a tenth'}`;
    show(`${work} / parsing them`, large - none, parsing, 'ms');
    show(`${work} / what 200 add`, large - none, small - none, 'ms');
  }
}

/** Each file exports an app, or a function that gives one. */
function restarts(files) {
  for (const file of files.length > 0 ? files : [path.join(__dirname, 'small-app.js')]) {
    const options = { cwd: path.dirname(file), encoding: 'utf8', stdio: 'pipe' };
    const cold = () =>
      execFileSync(process.execPath, [path.join(__dirname, 'restart.js'), file], options);
    const runs = inRounds(ROUNDS, [cold])[0].map((text) => JSON.parse(text.split('\n').at(-1)));
    const [audit, load] = ['audit', 'load'].map((part) => median(runs.map((run) => run[part])));
    show(`audit ${path.relative('', file)} / loading it`, audit, load, 'ms');
  }
}

function urls() {
  for (const { work, calls, url, peer } of require('./urls').contests()) {
    for (const call of calls) assert.equal(url(...call), peer(...call));
    const timed = (build) => () => {
      const started = performance.now();
      // Reading a character makes V8 flatten the string, as writing it to a page would.
      for (let pass = 0; pass < 200; pass++)
        for (const [name, params] of calls)
          if (build(name, params).charCodeAt(0) !== 47) throw new Error('no path');
      return ((performance.now() - started) * 1e6) / (200 * calls.length);
    };
    show(work, ...inRounds(21, [timed(url), timed(peer)]).map(median), 'ns');
  }
}

/** The server's CPU time for one request, whose inverse is its throughput. */
async function requests() {
  const server = fork(path.join(__dirname, 'server.js'), {
    env: { ...process.env, NODE_ENV: 'production' },
  });
  const [ports] = await once(server, 'message');
  const agent = new http.Agent({ keepAlive: true });
  let inside;
  async function cpuTime() {
    server.send('?');
    const [{ user, system, inside: latest }] = await once(server, 'message');
    inside = latest;
    return user + system;
  }
  async function send(port, count) {
    for (let sent = 0; sent < count; sent++) {
      const [response] = await once(
        http.get({ host: '127.0.0.1', port, path: '/hello/you', agent }),
        'response',
      );
      await once(response.resume(), 'end');
    }
  }
  const samples = ports.map(() => []);
  for (let round = 0; round < 300; round++) {
    for (const turn of ports.keys()) {
      const index = (round + turn) % ports.length;
      const before = await cpuTime();
      await Promise.all(Array.from({ length: 10 }, () => send(ports[index], 20)));
      samples[index].push((((await cpuTime()) - before) * 1000) / 200);
    }
  }
  agent.destroy();
  server.disconnect();
  const [bare, empty, mounted] = samples.map(median);
  show('a request with the middleware / with none', mounted, bare, 'ns');
  show('a request with an empty middleware / with none', empty, bare, 'ns');
  show(
    'time inside the middleware / a request with none',
    inside.nanoseconds / inside.calls,
    bare,
    'ns',
  );
}

// The cold runs come first: a child's peak memory starts from its parent's.
const PARTS = {
  replies,
  startup: () => [1000, 10_000].forEach(startup),
  restarts,
  links,
  calls,
  urls,
  requests,
};

async function main(args) {
  const asked = args.filter((arg) => Object.hasOwn(PARTS, arg));
  const files = args.filter((arg) => !asked.includes(arg)).map((file) => path.resolve(file));
  for (const [name, measure] of Object.entries(PARTS))
    if (asked.length === 0 || asked.includes(name)) await measure(files);
  console.log(
    `Node ${process.versions.node}, ${os.availableParallelism()} cores of ${os.cpus()[0].model}`,
  );
  console.table(rows);
}

void main(process.argv.slice(2));
