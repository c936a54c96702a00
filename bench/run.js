// npm run bench: routeproof beside its peers. docs/performance.md gives the method.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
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
    ratio: Number((ours / theirs).toPrecision(2)),
  });

/** Each contender runs once in each round, so that a slow moment of the machine slows them all. */
function inRounds(rounds, contenders) {
  const samples = Array.from({ length: rounds }, () => contenders.map((run) => run()));
  return contenders.map((_, index) => samples.map((round) => round[index]));
}

function startup(count) {
  const jobs = ['register', 'express-list-endpoints', 'list', 'audit', 'audit distinct'];
  const cold = (job) => () =>
    JSON.parse(execFileSync(process.execPath, [path.join(__dirname, 'once.js'), job, String(count)]));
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

function urls() {
  const { compile } = require('path-to-regexp');
  const { named, routeTable } = require('routeproof');
  const { describeRoutes, prepareApp } = require('./app');
  const routes = describeRoutes(1000);
  const { url } = routeTable(prepareApp(1000, { named })());
  const compiled = new Map(routes.map((route) => [route.name, compile(route.mount + route.path)]));
  const peer = (name, params) => compiled.get(name)(params);
  const VALUES = [(n) => String(n * 31), (n) => `a-plain-slug-${n}`, (n) => `Key${n}`, (n) => `São Paulo ${n}`];
  for (const size of [0, 1, 3]) {
    const calls = routes
      .filter(({ captures }) => captures.length === size)
      .map(({ name, captures, index }) => [
        name,
        Object.fromEntries(captures.map((key, at) => [key, VALUES[(index + at) % 4](index)])),
      ]);
    for (const call of calls) assert.equal(url(...call), peer(...call));
    const timed = (build) => () => {
      const started = performance.now();
      // Reading a character makes V8 flatten the string, as writing it to a page would.
      for (let pass = 0; pass < 200; pass++)
        for (const [name, params] of calls) if (build(name, params).charCodeAt(0) !== 47) throw new Error('no path');
      return ((performance.now() - started) * 1e6) / (200 * calls.length);
    };
    show(`url(), ${size} captures / path-to-regexp`, ...inRounds(21, [timed(url), timed(peer)]).map(median), 'ns');
  }
}

/** Time in the process for one request with no socket, which makes the middleware's share as large as it can be. */
function requests() {
  const express = require('express');
  process.env.NODE_ENV = 'production';
  const timed = (isMounted) => {
    const app = express();
    if (isMounted) app.use(require('routeproof').routeproof(app));
    app.get('/hello/:name', (req, res) => res.json({ hello: req.params.name }));
    return () => {
      const started = performance.now();
      for (let count = 0; count < 2000; count++) {
        const req = Object.assign(new http.IncomingMessage(), { method: 'GET', url: '/hello/you' });
        app(req, new http.ServerResponse(req));
      }
      return ((performance.now() - started) * 1e6) / 2000;
    };
  };
  const [ours, theirs] = inRounds(61, [timed(true), timed(false)]).map(median);
  show('a request with the middleware / without', ours, theirs, 'ns');
  rows.at(-1).ratio = Number((ours / theirs).toFixed(3));
}

// The cold runs come first: a child's peak memory starts from its parent's.
startup(1000);
startup(10_000);
urls();
requests();
console.log(`Node ${process.versions.node}, ${os.availableParallelism()} cores of ${os.cpus()[0].model}`);
console.table(rows);
