// The bare command in a fresh checkout. Each connection goes to a port that these tests hold.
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
  notesOf,
  refusalOf,
} from './support/loading';
import { cli, node, project, ROOT } from './support/projects';

const ports = heldPorts();

describe('the entry', () => {
  test('of main needs no note', () => {
    expect(notesOf({ ...manifest({ main: 'a.js' }), 'a.js': APP })).toBe('');
  });

  test("comes from the script when main has no app, and the script's steps are not run", () => {
    const folder = project({
      ...manifest({
        main: 'lib.js',
        scripts: { start: 'node seed.js && KEY=secret node -r ./first web.js' },
      }),
      'lib.js': '',
      'seed.js': `require('fs').writeFileSync('seeded', '');`,
      'first.js': 'global.key = process.env.KEY;',
      'web.js': `key.trim(); ${APP}`,
    });
    const notes = notesOf(folder);
    expect(notes).toMatch(/lib\.js was passed over[^]*web\.js, which the start script runs.*KEY/);
    expect([notes.includes('secret'), fs.existsSync(path.join(folder, 'seeded'))]).toEqual([
      false,
      false,
    ]);
  });

  test('gets ts-node for decorator metadata, with its aliases', () => {
    const compilerOptions = {
      module: 'esnext',
      experimentalDecorators: true,
      emitDecoratorMetadata: true,
      paths: { '~/*': ['./src/*'] },
    };
    const files = {
      'tsconfig.json': JSON.stringify({ compilerOptions }),
      'src/ticket.ts': `export const types = [];
Reflect['metadata'] = (key, type) => () => void types.push(type);
class Ticket { @((() => {}) as any) title: string; }`,
      'src/main.ts': `import { types } from '~/ticket'; types[0].name; ${APP}`,
    };
    expect(notesOf(files)).toMatch(/ts-node and tsconfig-paths/);
  });

  test("gets Babel with the presets of the script's command line", () => {
    const files = {
      ...manifest({ scripts: { dev: 'nodemon --exec "babel-node src --presets a,b"' } }),
      'node_modules/babel-register/package.json': '{ "version": "6.0.0" }',
      'node_modules/babel-register/index.js': 'module.exports = (given) => (global.given = given);',
      'src/index.js': `if (given.presets.join() !== 'a,b') process.exit(1); ${APP}`,
    };
    expect(notesOf(files)).toContain('with babel-register');
  });

  test('is found behind two listeners that each stand in front of those before', () => {
    const source = `const Koa = require('koa'), Router = require('@koa/router');
const server = new Koa().use(new Router().get('/:id', (ctx) => { ctx.body = ctx.params.idd; }).routes()).listen(0);
for (const layer of ['sockets', 'client script']) {
  const before = server.listeners('request').slice();
  server.removeAllListeners('request').on('request', (req, res) => before.forEach((one) => one(req, res)));
}`;
    expect(notesOf({ 'index.js': source })).toBe('');
  });

  test('is that of the one server among the packages, and several are named', () => {
    const member = (name, dependencies) => ({
      [`apps/${name}/package.json`]: JSON.stringify({ dependencies, main: 'a.js' }),
      [`apps/${name}/a.js`]: `require('fs').readFileSync('a.js'); ${APP}`,
    });
    const files = {
      ...member('api', { express: '5' }),
      ...member('web', { react: '19', express: '5' }),
    };
    expect(notesOf(files)).toContain(`The entry is ${path.join('apps/api/a.js')}`);
    expect(refusalOf({ ...files, ...member('shop', { koa: '3' }) })).toMatch(/2 apps.*cd apps.api/);
  });

  test('that loads ts-node itself is read in spite of a type error', () => {
    const files = {
      'tsconfig.json':
        '{ "compilerOptions": { "module": "node16", "target": "es2022", "rootDir": ".", "types": [] } }',
      'index.js': `require('ts-node/register'); require('./web');`,
      'web.ts': `const port: number = '0'; ${APP}`,
    };
    notesOf(files);
  });

  test('takes -r and --require', () => {
    const files = { 'index.js': `one + two; ${APP}`, 'a.js': 'one = 1;', 'b.js': 'two = 2;' };
    notesOf(files, '-r', './a', '--require', './b.js');
  });

  test('with no loader installed, names one', () => {
    const folder = project({ 'src/app.ts': 'enum A { b }' });
    fs.unlinkSync(path.join(folder, '../node_modules'));
    expect(refusalOf(folder)).toContain('npm install -D tsx');
  });
});

describe('a connection', () => {
  test.each([
    ['listen() waits for it', 'net', `${MAKE} ${BAD} connect().then(() => app.listen(0));`],
    ['the app exits without it', 'tls', `connect().catch(() => process.exit(1)); ${APP}`],
    [
      'the app retries for ever',
      'net',
      `${MAKE} ${BAD} setInterval(() => connect().catch(() => {}), 50);`,
    ],
    [
      'the app gives up on it',
      'net',
      `${MAKE} ${BAD} connect(); setTimeout(() => { throw new Error('timed out'); }, 100);`,
    ],
    [
      'a Koa app waits for it',
      'net',
      `const app = new (require('koa'))().use(new (require('@koa/router'))().get('/:id', (ctx) => { ctx.body = ctx.params.idd; }).routes()); connect().then(() => app.listen(0));`,
    ],
    [
      'the app waits for it beside a metrics server',
      'net',
      `require('express')().get('/metrics', (req, res) => res.end()).listen(0); ${MAKE} ${HEALTH} ${BAD} connect().then(() => app.listen(0), () => {});`,
    ],
  ])('is left pending where %s', (_, module, source) => {
    expect(notesOf({ 'index.js': connectTo(ports.closed, module) + source })).toContain(
      `127.0.0.1:${ports.closed}`,
    );
  });

  test('that the app can do without is tried, and named', () => {
    const source = `${connectTo(ports.closed)} connect().catch(() => {}).then(() => { ${APP} });`;
    expect(notesOf({ 'index.js': source })).toContain(
      `let connect to 127.0.0.1:${ports.closed}, and had no answer`,
    );
  });

  test('that hangs is left pending too', () => {
    // The system accepts it while this process is busy with the command, and nothing answers.
    const source = `${connectTo(ports.silent)} ${MAKE} ${BAD} connect().then(() => app.listen(0));`;
    expect(notesOf({ 'index.js': source }, '--timeout', '4')).toContain('offline');
  });

  test('is never made with --offline, by a socket, fetch, a look-up or Prisma', () => {
    const files = {
      'client.js': 'exports.PrismaClient = class { async $connect() { process.exit(1); } };',
      'index.mjs': `import express from 'express'; import { Resolver } from 'node:dns/promises'; import client from './client.js';
const app = express(); ${BAD}
const resolver = new Resolver(); resolver.setServers(['127.0.0.1:${ports.closed}']);
await Promise.race([fetch('http://127.0.0.1:${ports.closed}'), resolver.resolveSrv('db.test'), new client.PrismaClient().$connect()]);
throw new TypeError('something answered');`,
    };
    const notes = notesOf(files, '--offline');
    for (const address of [`127.0.0.1:${ports.closed}`, 'db.test', 'Prisma'])
      expect(notes).toContain(address);
  });

  test('that all routes wait for is named, with the step', () => {
    const files = { 'index.js': `${connectTo(ports.closed)} connect().then(() => { ${APP} });` };
    expect(refusalOf(files)).toMatch(new RegExp(`no answer from .*:${ports.closed}[^]*Start what`));
    expect(refusalOf(files, '--offline')).toContain('without --offline');
  });
});

describe('required variables', () => {
  const needs = (...names) =>
    names
      .map((name) => `if (!process.env.${name}) throw new Error('${name} is required');`)
      .join('');

  test.each(['.env.example', '.env.dist'])('come from %s, and blanks are made up', (name) => {
    const source = `${needs('A', 'B')} if (process.env.C) process.exit(1); ${APP}`;
    const folder = project({ [name]: 'A=1\nB=\nC=', 'index.js': source });
    expect(notesOf(folder)).toMatch(new RegExp(`A came from ${name}[^]*stood in for B\\.`));
    expect(fs.readdirSync(folder).sort()).toEqual([name, 'index.js', 'node_modules']);
  });

  test('do not displace those of .env, and are not used unless they are needed', () => {
    const real = `process.loadEnvFile(); if (process.env.A !== 'real') process.exit(1);`;
    const files = { '.env': 'A=real', '.env.example': 'A=1\nB=2' };
    expect(notesOf({ ...files, 'index.js': real + needs('B') + APP })).toContain('so B came from');
    expect(notesOf({ ...files, 'index.js': real + APP })).toBe('');
  });

  test.each(['<your database>', 'your_database', 'postgres://user:<password>@host'])(
    'that the example leaves as %s are made up',
    (value) => {
      const source = `if (!/^postgres:..\\w+.\\w+$/.test(process.env.DB_URL)) process.exit(1); ${APP}`;
      const notes = notesOf({ '.env.example': `DB_URL=${value}\nA=1`, 'index.js': source });
      expect(notes).toMatch(/so A came from[^]*stood in for DB_URL\./);
    },
  );

  test.each([
    `process.loadEnvFile();`,
    `require('fs').readFileSync(require('path').resolve('.env'), 'utf8').trim();`,
    `if (!require('fs').existsSync('.env')) process.exit(1);`,
  ])('stand in for the file too: %s', (source) => {
    const folder = project({ '.env.example': 'A=1', 'index.js': source + APP });
    expect(notesOf(folder)).toContain('A came from');
    expect(fs.existsSync(path.join(folder, '.env'))).toBe(false);
  });

  test.each([
    ['beside the entry', 'node web/a.js', 'web/.env.example'],
    ['above where it runs', 'cd web && node a.js', '.env.example'],
    ['in the config folder', 'node web/a.js', 'config/config.env.example'],
  ])('come from an example %s', (_, start, example) => {
    const files = { ...manifest({ scripts: { start } }), [example]: 'A=1' };
    expect(notesOf({ ...files, 'web/a.js': needs('A') + APP })).toContain('A came from');
  });

  test("reach a --config that loads the app's own settings", () => {
    const files = {
      '.env.example': 'A=1',
      'settings.js': needs('A'),
      'audit.js': `require('./settings');`,
      'index.js': APP,
    };
    expect(notesOf(files, '--config', 'audit.js')).toContain('A came from');
  });

  test('with no example are made up if they are credentials, and switch nothing on', () => {
    const files = {
      'keys.js': 'const { MAP_KEY } = process.env; exports.all = [MAP_KEY, process.env.A_SECRET];',
      'index.js': `require('./keys').all.map((key) => key.trim()); if (process.env.BETA) process.exit(1); ${APP}`,
    };
    expect(notesOf(files)).toContain('stood in for A_SECRET and MAP_KEY.');
  });

  test('with no example are made up where the app asks for them', () => {
    expect(notesOf({ 'index.js': needs('SITE_NAME') + APP })).toContain('stood in for SITE_NAME.');
  });

  test("are named where a made-up one is no use, and its error is not shown as the app's", () => {
    const source = `if (process.env.MAP_KEY.length !== 3) throw new Error('too long');`;
    const message = refusalOf({ 'index.js': source + APP });
    expect(message).toContain('reads MAP_KEY');
    expect(message).not.toContain('too long');
  });

  test.each([needs('A_KEY'), ''])('keep the values that the example gives: %s', (source) => {
    const mount = `app.use('/' + process.env.BASE_URL, require('express').Router().get('/a', () => {}));`;
    const files = { '.env.example': 'BASE_URL=api\nA_KEY=', 'index.js': source + APP + mount };
    expect(cli(project(files), 'list').stdout).toContain('/api/a');
  });
});

describe('half an app', () => {
  test.each([
    ['after a timer', `${MAKE} ${HEALTH} app.listen(0); setTimeout(() => { ${BAD} }, 600);`],
    [
      'in the listen callback',
      `${MAKE} ${HEALTH} const add = () => { ${BAD} }; app.listen(0, () => add());`,
    ],
    [
      'after an awaited listen',
      `${MAKE} ${HEALTH} require('events').once(app.listen(0), 'listening').then(() => { ${BAD} });`,
    ],
    [
      'on a second server',
      `require('express')().get('/metrics', (req, res) => res.end()).listen(0); setTimeout(() => { const app = require('express')(); ${HEALTH} ${BAD} app.listen(0); }, 400);`,
    ],
    [
      'in a worker that talks to its primary',
      `const cluster = require('cluster'); if (cluster.isPrimary) cluster.fork(); else { cluster.worker.once('disconnect', () => {}); process.send('up'); ${APP} }`,
    ],
  ])('is not taken for the whole where routes come %s', (_, source) => {
    notesOf({ 'index.js': `setInterval(() => {}, 100); ${source}` });
  });

  test.each([
    ['throws', `require('./absent');`, /absent/],
    [
      'throws once it listens',
      `app.listen(0); setTimeout(() => require('./absent'), 100);`,
      /absent/,
    ],
    [
      'catches its own failure',
      `Promise.reject(new Error('no key')).catch(console.error);`,
      /no key/,
    ],
  ])('that %s is refused, and no other file passes for it', (_, rest, cause) => {
    const files = {
      'index.js': `const app = require('./app'); ${rest}`,
      'app.js': `${MAKE} ${HEALTH} module.exports = app;`,
    };
    expect(refusalOf(files)).toMatch(cause);
  });

  test.each([
    [
      'a larger app that never starts',
      `${APP} require('express')().get('/a', () => {}).get('/b', () => {});`,
      /2 routes was built/,
    ],
    ['no start', `${MAKE} ${BAD}`, /neither exported nor listening/],
    ['a late exit', `${APP} setTimeout(() => process.exit(1), 200);`, /process\.exit\(1\)/],
  ])('with %s gets a note', (_, source, note) => {
    expect(notesOf({ 'index.js': source })).toMatch(note);
  });

  test('with nothing in it is refused, and one with only middleware is not', () => {
    expect(refusalOf({ 'index.js': `${MAKE} app.listen(0);` })).toContain('has no routes');
    const files = { 'index.js': `${MAKE} app.use((req, res) => res.end()).listen(0);` };
    expect(cli(project(files))).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('no routes'),
    });
  });
});

test.each([
  [
    'an example to copy',
    { 'index.js': `require('./config').db.host;`, 'config.example.js': '' },
    'cp config.example.js config.js',
  ],
  [
    'a package to install',
    { 'index.js': `require('absent/a');`, ...manifest({ dependencies: { absent: '1' } }) },
    'npm install',
  ],
  [
    "a package's peer",
    { 'index.js': `require('store');`, 'node_modules/store/index.js': `require('driver/a');` },
    'npm install driver',
  ],
  [
    'a package that another asks for in words',
    { 'index.js': `throw new Error('Please install pg-driver package manually');` },
    'npm install pg-driver',
  ],
  [
    'defaults to copy',
    { 'index.js': `require('./config').db.host;`, 'config.default.js': '' },
    'cp config.default.js config.js',
  ],
  [
    'other capitals',
    { 'index.js': `require('./lib/users');`, 'Users.js': '' },
    'mv Users.js users.js',
  ],
])('a failure names the step: %s', (_, files, step) => {
  expect(refusalOf(files)).toContain(step);
});

test('on a terminal, a slow load says what it waits for', () => {
  const folder = project({
    'terminal.js': 'process.stderr.isTTY = true; process.stderr.columns = 200;',
    'index.js': `${connectTo(ports.closed)} connect(); ${APP} setTimeout(() => {}, 2300);`,
  });
  const args = ['-r', './terminal.js', path.join(ROOT, 'dist/cli/main.js'), '--offline'];
  expect(node(folder, args, { TERM: 'xterm' }).stderr).toContain(
    `waiting for 127.0.0.1:${ports.closed}`,
  );
});
