// Routes that are added once the server listens.
import { node, project } from './support/projects';

const USERS = `app.get('/users', (req, res) => res.end());`;
const MISTAKE = `app.get('/a/:key', (req, res) => res.send(req.params.keys));`;
const STOP = `console.error('called'); setTimeout(() => { console.error('up'); server.close(); }, 100);`;

function run(options, before, listen) {
  const source = `const app = require('express')();
    app.use(require('routeproof').routeproof(app, { ${options} }));
    app.get('/', (req, res) => res.redirect('/users'));
    function addUsers() { ${USERS} }
    ${before}
    const server = app.listen(0, '127.0.0.1'${listen}`;
  const { stderr, status } = node(project({ 'main.js': source }), ['main.js']);
  return [status, ...(stderr.match(/(?<=^error {2})[\w-]+|^called$|^up$/gm) ?? [])];
}

test.each([
  ['strict: true', `, () => { addUsers(); ${STOP} });`],
  [
    'strict: true',
    `, async () => { await new Promise((done) => setTimeout(done, 30)); ${USERS} ${STOP} });`,
  ],
  ['', `); require('events').once(server, 'listening').then(() => { ${USERS} ${STOP} });`],
])('cure a link: { %s }%s', (options, listen) => {
  expect(run(options, '', listen)).toEqual([0, 'called', 'up']);
});

test('are audited too, and nothing is said twice', () => {
  const before = `${USERS} app.get('bad', () => {});`;
  const listen = `, () => { ${MISTAKE} ${STOP} });`;
  expect(run('logger: console', before, listen)).toEqual([
    ...[0, 'invalid-path', 'called', 'missing-param', 'up'],
  ]);
  expect(run('', before, listen).sort()).toEqual([
    0,
    'called',
    'invalid-path',
    'missing-param',
    'up',
  ]);
});

test('cure a link, and are audited, when they come after the audit in the background', () => {
  const listen = `, () => setTimeout(() => { ${USERS} ${MISTAKE} server.close(); }, 1000));`;
  expect(run('', '', listen)).toEqual([0, 'missing-param']);
});

test('a finding that waited is printed even if the callback exits', () => {
  expect(run('', '', ', () => process.exit());')).toEqual([0, 'broken-link']);
});

test('strict stops before a callback that could not help, and else right after it', () => {
  const strict = (before, body) => run('strict: true', before, `, () => { ${body} ${STOP} });`);
  expect(strict('', '')).toEqual([1, 'broken-link']);
  expect(strict(USERS + MISTAKE, 'addUsers();')).toEqual([1, 'missing-param']);
  expect(strict('', `app.get('port');`)).toEqual([1, 'broken-link']);
  expect(strict('', `app.get('/other', (req, res) => res.end());`)).toEqual([
    1,
    'called',
    'broken-link',
  ]);
});
