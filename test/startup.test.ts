// What only a process of its own can show.
import fs from 'node:fs';
import path from 'node:path';
import { node, project, ROOT, start } from './support/projects';

const app = (
  options = '',
  from = 'express',
) => `const { audit, named, routeproof, routeTable } = require('routeproof');
const express = require('${from}');
const app = express();
app.use(routeproof(app, { ${options} }));`;
const MISTAKE = `app.get('/a/:key', (req, res) => res.send(req.params.keys));`;
const LISTEN = `const server = app.listen(0, '127.0.0.1', () => { console.error('listening'); server.close(); });`;

const run = (lines, env, flags = []) =>
  node(project({ 'main.js': lines.join('\n') }), [...flags, 'main.js'], env);
const count = (text) => text.split('missing-param').length - 1;

const REPORT = String.raw`error {2}missing-param {2}GET /a/:key\n.*\n.*\n {2}main\.js:5:54\n.*\n.*\n\nrouteproof: 1 route, .* 1 error, 0 warnings \(\d+ ms\)\n.*explain RULE\n`;

test('a process that ends at once still warns, with a place to click and no colour in a pipe', () => {
  expect(run([app(), MISTAKE, LISTEN]).stderr).toMatch(new RegExp(`^listening\n${REPORT}$`));
  const exits = LISTEN.replace('server.close()', 'process.exit(3)');
  expect(run([app(), MISTAKE, exits])).toMatchObject({
    status: 3,
    stderr: expect.stringMatching(REPORT),
  });
});

test.each([
  ['logger: console', {}],
  ['', { NODE_ENV: 'test' }],
])('with { %s } and %j, it warns before the listen callback', (options, env) => {
  expect(run([app(options), MISTAKE, LISTEN], env).stderr).toMatch(
    new RegExp(`^${REPORT}listening\n$`),
  );
});

test.each([
  ['its own server', 'app'],
  ['a server that it cannot see', '(req, res) => handlers.get(0)(req, res)'],
])('on %s, the app answers before its audit ends', async (_, listener) => {
  const source = `${app()}${MISTAKE}
    for (let at = 0; at < 300; at++)
      app.get('/' + at, new Function('req', 'res', 'if (req.query.a) return res.json(' + at + '); res.end()'));
    const handlers = new Map([[0, app]]);
    const server = require('http').createServer(${listener}).listen(0, '127.0.0.1', () =>
      require('http').get({ ...server.address(), host: '127.0.0.1', path: '/0' }, () => console.error('answered')));`;
  const running = start(project({ 'main.js': source }), ['main.js']);
  try {
    await running.until(/301 routes/);
    expect(running.output).toMatch(/^answered\nerror {2}missing-param/);
  } finally {
    await running.stop();
  }
});

test('colours on a terminal, unless NO_COLOR is set', () => {
  const lines = ['process.stderr.isTTY = true;', app(), MISTAKE, LISTEN];
  expect(
    [run(lines, { TERM: 'xterm' }), run(lines, { NO_COLOR: '1' })].map(({ stderr }) =>
      stderr.includes('\x1b[1;31merror'),
    ),
  ).toEqual([true, false]);
});

test('waits for its own server, and for the lines after listen()', () => {
  const other = `const other = require('http').createServer(() => {}).listen(0, '127.0.0.1', () => { console.error('other'); other.close();`;
  expect(run([app('logger: console'), other, LISTEN, MISTAKE, '});']).stderr).toMatch(
    /^other\nerror {2}missing-param[^]*listening/,
  );
});

test('finds the server of a Koa app', () => {
  const source = `import Koa from 'koa'; import Router from '@koa/router'; import { routeproof } from 'routeproof';
    const app = new Koa(); app.use(routeproof(app)).use(new Router().get('/:key', (ctx) => (ctx.body = ctx.params.keys)).routes()); ${LISTEN}`;
  expect(node(project({ 'main.mjs': source }), ['main.mjs']).stderr).toMatch(
    /missing-param[^]*main\.mjs:2:/,
  );
});

test('strict stops even an app that swallows exceptions', () => {
  const { status, stderr } = run([
    `process.on('uncaughtException', () => {});`,
    app('strict: true'),
    MISTAKE,
    LISTEN,
  ]);
  expect([status, count(stderr), stderr.includes('listening')]).toEqual([1, 1, false]);
});

test('findings in node_modules are folded, and do not trip strict', () => {
  const folder = project({
    'node_modules/plugin/index.js': `module.exports = (app) => ${MISTAKE}`,
    'main.js': [app('strict: true'), `require('plugin')(app);`, LISTEN].join('\n'),
  });
  expect(node(folder, ['main.js']).stderr).toMatch(
    /^routeproof: 1 finding in node_modules \(plugin\).*\n.*0 errors.*\nlistening\n$/,
  );
});

test('a clean app under test prints nothing, and production loads no parser', () => {
  expect(run([app(), LISTEN], { NODE_ENV: 'test' }).output).toBe('listening\n');
  const loaded = `routeTable(app).url('/a/:key', [1]); console.log(Object.keys(require.cache).filter((file) => /acorn|refa|yaml/.test(file)));`;
  expect(run([app(), MISTAKE, LISTEN, loaded], { NODE_ENV: 'production' }).output).toBe(
    '[]\nlistening\n',
  );
});

test('points into TypeScript that is run through tsx', () => {
  const source = [
    'type Unused = {',
    '  a: 1;',
    '};',
    app(),
    MISTAKE.replace('(req,', '(req: any,'),
    LISTEN,
  ].join('\n');
  expect(node(project({ 'main.ts': source }), ['--import', 'tsx', 'main.ts']).stderr).toContain(
    'main.ts:8:59',
  );
});

test('with no inspector it says what is lost, and builds no URL without its mount', () => {
  const flag = process.allowedNodeEnvironmentFlags.has('--permission')
    ? '--permission'
    : '--experimental-permission';
  const lines = [
    app('', 'express-5.1'),
    MISTAKE,
    `app.use('/m', express.Router().get('/b', named('b'), () => {}));`,
    `try { routeTable(app).url('b'); } catch (error) { console.log(error.message); }`,
    LISTEN,
  ];
  const { output } = run(lines, {}, [flag, '--allow-fs-read=*']);
  expect(output).toMatch(
    /<unknown>\/b: .*inspector[^]*missing-param[^]*inspector is not available/,
  );
});

test('prints once in a cluster', () => {
  const lines = [
    `const cluster = require('cluster'); if (cluster.isPrimary) { cluster.fork(); cluster.fork(); cluster.fork(); } else {`,
    app(),
    MISTAKE,
    `app.listen(0, '127.0.0.1', () => cluster.worker.disconnect()); }`,
  ];
  expect(count(run(lines).output)).toBe(1);
});

test('works in a worker thread', () => {
  const lines = [
    `const threads = require('worker_threads'); if (threads.isMainThread) new threads.Worker(__filename); else {`,
    app(),
    `const wrap = (handler) => (req, res) => handler(req, res);`,
    `app.get('/a/:key', wrap((req, res) => res.send(req.params.keys)));`,
    LISTEN,
    '}',
  ];
  expect(run(lines).output).toMatch(/missing-param[^]*main\.js:7:/);
});

test.each([[[]], [['--inspect=127.0.0.1:0']]])(
  'never pauses at a debugger statement, with the flags %j',
  (flags) => {
    const { output } = run(
      [
        app(),
        MISTAKE,
        `audit(app); debugger;`,
        LISTEN.replace('console.error', 'debugger; console.error'),
      ],
      {},
      flags,
    );
    expect(output).toMatch(/listening[^]*main\.js:5:/);
  },
);

test('warns again after each restart under --watch', async () => {
  const source = [
    app(),
    MISTAKE,
    `app.listen(0, '127.0.0.1', () => console.log('listening'));`,
  ].join('\n');
  const folder = project({ 'main.js': source });
  const watching = start(folder, ['--watch', 'main.js']);
  // The watcher starts to look at a file a moment after it is loaded.
  let saving;
  try {
    await watching.until(/listening[^]*missing-param/);
    saving = setInterval(
      () =>
        watching.output.includes('Restarting') ||
        fs.writeFileSync(path.join(folder, 'main.js'), `\n${source}`),
      1000,
    );
    await watching.until(/main\.js:6:/);
  } finally {
    clearInterval(saving);
    await watching.stop();
  }
  expect(count(watching.output)).toBeGreaterThanOrEqual(2);
});

test("outside NODE_ENV=test too, no audit outlives a file of its user's Jest run", () => {
  const file = `test('listens', (done) => {
    ${app()}${MISTAKE}
    const server = app.listen(0, '127.0.0.1', () => server.close(done));
  });`;
  const folder = project({ 'package.json': '{}', 'a.test.js': file, 'b.test.js': file });
  const { status, output } = node(folder, [require.resolve('jest/bin/jest'), '--runInBand']);
  expect([status, count(output)]).toEqual([0, 2]);
});

test('500 apps leave no app, listener or inspector object behind', () => {
  const { stdout } = node(ROOT, ['--expose-gc', 'bench/leaks.js']);
  expect(JSON.parse(stdout)).toMatchObject({
    apps: 500,
    findings: 500,
    appsKept: 0,
    handlersKept: 0,
    isSubscribed: false,
    newListeners: 0,
  });
});

test('import and require give one copy', () => {
  const source = `import * as all from 'routeproof'; import { createRequire } from 'node:module';
    const required = createRequire(import.meta.url)('routeproof');
    console.log(Object.keys(required).filter((name) => all[name] === required[name]).sort().join());`;
  expect(node(project({ 'main.mjs': source }), ['main.mjs']).stdout).toBe(
    'ReverseError,audit,named,normalize,routeTable,routeproof\n',
  );
});

test("an app that never listens does not fail a later file of its user's Jest run", () => {
  const file = `test('listens, and leaves an app waiting', async () => {
    const http = require('http');
    const server = http.createServer(() => {});
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    server.close();
    ${app()}
    http.keptAlive = app;
  });`;
  const folder = project({ 'package.json': '{}', 'a.test.js': file, 'b.test.js': file });
  const { status, stderr } = node(folder, [require.resolve('jest/bin/jest'), '--runInBand']);
  expect(stderr).toMatch(/Tests: +2 passed/);
  expect(stderr).not.toContain('torn down');
  expect(status).toBe(0);
});
