// Whether the app that was loaded is all there is, and what a report on a part of it says.
import fs from 'node:fs';
import path from 'node:path';
import {
  APP,
  BAD,
  connectTo,
  HEALTH,
  heldPorts,
  MAKE,
  manifest,
  reportOf,
} from './support/loading';
import { cli, project } from './support/projects';

const ports = heldPorts();
const ROUTER = `require('express').Router()`;
const LINK = `app.get('/old', (req, res) => res.redirect('/later'));`;
const offline = (source, files = {}) =>
  reportOf(
    { ...files, 'index.js': `${connectTo(ports.closed)} ${MAKE} ${BAD} ${source}` },
    '--offline',
  );

test.each([
  ['after an await', `(async () => { await connect(); ${HEALTH} app.listen(0); })();`],
  ['as what is awaited', `app.listen(0); (async () => { app.use(await connect()); })();`],
  ['from a named callback', `const add = () => { ${HEALTH} }; connect().then(add); app.listen(0);`],
  [
    'from a method',
    `class A { async up() { await connect(); this.add(); } add() { ${HEALTH} } } new A().up(); app.listen(0);`,
  ],
  ['on an event', `connect(); process.stdin.once('open', () => { ${HEALTH} }); app.listen(0);`],
  ['from a package', `connect().then(() => globalThis.graph.apply({ app })); app.listen(0);`],
  ['from a file that is not loaded', `connect().then(() => require('./more')); app.listen(0);`],
  ['into a mounted router', `connect(); app.use('/a', ${ROUTER}).listen(0);`],
  ['with a router that is not mounted', `connect(); ${ROUTER}.get('/a', () => {}); app.listen(0);`],
  [
    'with a Koa router that is not mounted',
    `connect(); new (require('@koa/router'))().get('/a', () => {}); app.listen(0);`,
  ],
  ['after a long timer', `app.listen(0); setTimeout(() => { ${HEALTH} }, 20_000);`],
  ['from a file that failed', `try { require('./broken'); } catch {} app.listen(0);`],
])('an app is not whole where routes are to come %s', (_, source) => {
  const files = { 'more.js': HEALTH, 'broken.js': `null.a; ${HEALTH}` };
  expect(offline(source, files)).toMatchObject({
    whole: false,
    notes: expect.stringMatching(/^Only a part/),
  });
});

test.each([
  ['only waits to listen', `const up = (app) => app.listen(0); connect().then(() => up(app));`],
  [
    'waits to make its server and start its jobs',
    `connect().then(() => { require('./jobs'); new Map().delete(1); require('http').createServer(app).listen(app.get('port')); });`,
  ],
  [
    'has routes for another mode, for a failure, and in dead code',
    `if (process.env.NO) { ${HEALTH} } connect().catch(() => { ${HEALTH} }); function unused() { ${HEALTH} } app.listen(0);`,
  ],
  [
    'has run to its end with loose routers',
    `${ROUTER}.get('/a', () => {}); app.use(${ROUTER}).listen(0);`,
  ],
  [
    'has a router behind a switch',
    `connect(); const extra = ${ROUTER}.get('/a', () => {}); if (process.env.NO) app.use('/extra', extra); app.listen(0);`,
  ],
  ['has a long timer for a job', `app.listen(0); setTimeout(() => {}, 20_000);`],
  ['is exported through an adapter', `exports.handler = require('adapter')(app);`],
])('an app is whole that %s', (_, source) => {
  const files = {
    'jobs.js': 'setInterval(() => {}, 1000);',
    'node_modules/adapter/index.js': 'module.exports = (app) => (event) => app(event);',
  };
  expect(offline(source, files).whole).toBe(true);
});

test('a part says so first, with the place and the step, and what rests on an absence is a hint', () => {
  const source = `${connectTo(ports.closed)} ${MAKE} ${LINK} app.listen(0);\nconnect().then(() => { ${HEALTH} }, () => {});`;
  const { status, stdout } = cli(project({ 'index.js': source }), '--hints');
  expect(status).toBe(0);
  expect(stdout).toMatch(
    new RegExp(
      `^routeproof: Only a part.*index.js:2.*${ports.closed}.*Start what[^]*hint +broken-link`,
    ),
  );
});

test('a sub-app does not pass for the app that is yet to be made', () => {
  const make = `function site() { return require('express')().use('/api', app); }`;
  expect(offline(`${make} connect().then(() => site().listen(0));`).whole).toBe(false);
});

test('a file with a usual name does not pass for the entry that waits', () => {
  const files = {
    ...manifest({ main: 'start.js' }),
    'start.js': `${connectTo(ports.closed)} connect().then(() => require('./app'));`,
    'app.js': APP,
  };
  expect(reportOf(files)).toMatchObject({ whole: false, routes: 1 });
});

test('a made-up value in a path is no real path', () => {
  const source = `if (!process.env.API_ROOT) throw new Error('API_ROOT is required');
${APP} app.get('/' + process.env.API_ROOT, () => {});`;
  expect(reportOf({ 'index.js': source }).whole).toBe(false);
});

test.each([
  [`app.get('*rest', (req, res) => res.sendFile('index.html'))`, 'hint'],
  [`app.use('/', (_, response) => response.send('the page'))`, 'hint'],
  [`serveClient()`, 'hint'],
  [`app.use((req, res) => res.sendStatus(404))`, 'error'],
  [`app.use((req, res, next) => next())`, 'error'],
  [`app.use('/debug', (req, res) => res.end())`, 'error'],
])('where this mode leaves out %s, a link to a missing page is a %s', (call, severity) => {
  const source = `${MAKE} ${BAD} ${LINK} function serveClient() { app.use((req, res) => res.send('a')); }
if (process.env.NODE_ENV === 'production') ${call}; app.listen(0, () => {});`;
  const { findings, whole } = reportOf({ 'index.js': source }, '--hints');
  expect([whole, findings.find(({ rule }) => rule === 'broken-link').severity]).toEqual([
    true,
    severity,
  ]);
});

describe('a build', () => {
  function built(source, newer) {
    const folder = project({
      ...manifest({ scripts: { build: 'tsc', start: 'node dist/web.js' } }),
      'dist/web.js': APP,
      'src/web.ts': source,
      'src/part.ts': '',
    });
    fs.utimesSync(path.join(folder, newer), new Date(), new Date(Date.now() + 60_000));
    return folder;
  }

  test('gives way where any of its source is newer', () => {
    expect(reportOf(built(APP + HEALTH, 'src/part.ts')).routes).toBe(2);
    expect(reportOf(built(APP + HEALTH, 'dist/web.js')).routes).toBe(1);
  });

  test('that holds copies of source files is not old for that', () => {
    const folder = project({
      ...manifest({ scripts: { start: 'node dist/web.js' } }),
      'web.ts': APP + HEALTH,
      'dist/web.js': APP,
      'dist/views/a.test.ts': '',
    });
    fs.utimesSync(path.join(folder, 'web.ts'), 1, 1);
    expect(reportOf(folder).routes).toBe(1);
  });

  test('is used where the source cannot run, and with none the step is to build', () => {
    const folder = built(`${MAKE} require('../assets.json');`, 'src/web.ts');
    expect(reportOf(folder).notes).toMatch(/web\.js may be old/);
    fs.rmSync(path.join(folder, 'dist'), { recursive: true });
    expect(cli(folder).stderr).toContain('npm run build');
  });

  test('is the step where the app reads a file that a build makes', () => {
    const folder = project({
      'package.json': '{ "scripts": { "build": "webpack" } }',
      '.env.example': 'PORT=3000',
      'app.js': `require('fs').readFileSync('build-assets.json'); ${APP}`,
    });
    const { stderr } = cli(folder);
    expect(stderr).toContain('npm run build');
    expect(stderr).not.toContain('.env');
  });

  test('gives way with TypeScript alone installed', () => {
    const folder = built(`import './part.js'; enum A { b } ${APP} ${HEALTH}`, 'src/web.ts');
    const shared = fs.realpathSync(path.join(folder, '../node_modules'));
    fs.unlinkSync(path.join(folder, '../node_modules'));
    for (const name of ['express', 'typescript'])
      fs.symlinkSync(path.join(shared, name), path.join(folder, 'node_modules', name), 'junction');
    expect(reportOf(folder)).toMatchObject({
      routes: 2,
      notes: expect.stringContaining('with typescript'),
    });
  });
});

test('an object that is enrolled as a timer stops nothing', () => {
  const enroll = `const timers = require('timers'), socket = { _onTimeout() {} };
    timers.enroll?.(socket, 10000); timers.active?.(socket);`;
  expect(reportOf({ 'index.js': enroll + APP }).whole).toBe(true);
});
