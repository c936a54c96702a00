// What loading an app runs and connects to. Each connection goes to a port that these tests hold.
import fs from 'node:fs';
import path from 'node:path';
import { APP, BAD, HEALTH, heldPorts, MAKE, manifest, reportOf } from './support/loading';
import { project } from './support/projects';

const ports = heldPorts();
const LOG = `const log = (what) => require('fs').appendFileSync(__dirname + '/log', what + ' ');`;
const connect = (then) =>
  `require('net').connect(${ports.silent}, '127.0.0.1', function () { log('connected'); this.destroy(); ${then} });`;

/** The report, with what the project's scripts logged. */
function run(files, ...flags) {
  const withLog = Object.entries(files).map(([name, text]) => [
    name,
    name.endsWith('.js') ? LOG + text : text,
  ]);
  const folder = project({ log: '', ...Object.fromEntries(withLog) });
  const report = reportOf(folder, ...flags);
  return { ...report, log: fs.readFileSync(path.join(folder, 'log'), 'utf8').trim() };
}

describe('a connection', () => {
  test('is made only if routes wait for it, or with --connect', () => {
    const files = { 'index.js': MAKE + BAD + connect('app.listen(0);') };
    expect([run(files).log, run(files, '--connect').log]).toEqual(['', 'connected']);
  });

  test('is made once, and the notes give its address and the starts', () => {
    expect(run({ 'index.js': APP + connect(HEALTH) })).toMatchObject({
      log: 'connected',
      routes: 2,
      whole: true,
      notes: expect.stringMatching(new RegExp(`connect to 127.0.0.1:${ports.silent}.\\n.*twice`)),
    });
  });

  test.each([
    [{ start: 'NODE_ENV=production DB=live node web.js' }, 'connected undefined'],
    [{ start: 'node --env-file=.env.production web.js' }, 'connected undefined'],
    [{ start: 'DB=live node web.js', dev: 'DB=local node web.js' }, 'connected local'],
  ])('is not made with the settings for production of %j', (scripts, log) => {
    const files = { ...manifest({ scripts }), '.env.production': 'DB=live' };
    expect(run({ ...files, 'web.js': connect(`log(process.env.DB); ${APP}`) }).log).toBe(log);
  });

  test('is never made with a stand-in', () => {
    const source = `process.env.A.trim(); ${APP} ${connect(HEALTH)}`;
    expect(run({ '.env.example': 'A=1', 'index.js': source })).toMatchObject({
      log: '',
      whole: false,
    });
  });

  test('is not ended while its server is still answering', () => {
    // A server in the app's own process could not listen, so this socket is fed from inside.
    const steps = `const socket = require('net').connect(${ports.silent}, '127.0.0.1'); let done = 0;
Object.defineProperty(socket, 'bytesRead', { get: () => done });
setInterval(() => done < 8 && ++done === 8 && log('migrated'), 450);`;
    expect(run({ 'index.js': APP + steps }, '--connect').log).toBe('migrated');
  });
});

test("the app's threads and Node processes neither connect nor listen, whatever they are given", () => {
  const job = `log('ran'); ${connect('')} require('net').createServer().listen(0, '127.0.0.1', () => log('listened'));`;
  const source = `const { fork, execFileSync, exec } = require('child_process');
execFileSync(process.execPath, ['job.js'], { env: {} });
fork('job.js', { execArgv: [], env: {} });
exec('"' + process.execPath + '" job.js');
new (require('worker_threads').Worker)('./job.js', { execArgv: [], env: {} }); ${APP}`;
  expect(run({ 'job.js': job, 'index.js': source }).log).toBe('ran ran ran ran');
});

test('an entry that starts itself again is read with those arguments, and never runs out of sight', () => {
  const source = `if (process.argv.includes('--inner')) { log('inner'); ${APP} }
else require('child_process').spawn(process.execPath, [process.argv[1], '--inner']);`;
  expect(run({ 'index.js': source }).log).toBe('inner');
});

test.each([
  [
    `class Jobs { all = new Map(); start() { log('jobs'); this.all.delete(1); } } app.listen(0, () => new Jobs().start());`,
    '',
  ],
  [`app.listen(0).on('listening', () => require('./jobs'));`, ''],
  [`new Promise((done) => app.listen(0, () => done())).then(() => log('jobs'));`, ''],
  [
    `const up = (done) => app.listen(0, () => done()); up(() => { log('added'); ${HEALTH} });`,
    'added',
  ],
])('a listen callback runs only if it leads to routes: %s', (source, log) => {
  expect(run({ 'jobs.js': `log('jobs');`, 'index.js': MAKE + BAD + source }).log).toBe(log);
});

test.each([
  [`module.exports = function resetDatabase() { log('called'); };`, ''],
  [
    `const site = require('express')(); module.exports = () => { log('called'); site.get('db'); };`,
    '',
  ],
  [
    `const make = () => { ${MAKE} ${BAD} return app; }; module.exports = () => (log('called'), make());`,
    'called',
  ],
])('an export is called only if it gives an app: %s', (source, log) => {
  expect(run({ 'index.js': source, 'server.js': APP }).log).toBe(log);
});

test("each try's exit listeners run before the next starts, and its input stays open", () => {
  const source = `log('locked'); process.on('exit', () => { log('freed'); process.exit(); });
process.stdin.on('end', () => process.exit(1)).resume(); ${APP} ${connect(HEALTH)}`;
  expect(run({ 'index.js': source }).log).toBe('locked freed locked connected freed');
});
