// Names come from the author's file, so each app here is a file of its own.
import { cli, project } from './support/projects';

const HANDLER = '(req, res) => res.end()';
const namesIn = (files, ...flags) =>
  JSON.parse(cli(project(files), 'list', '--format', 'json', ...flags).stdout).routes.map(
    ({ handlers }) => handlers.at(-1).name,
  );
/** Each row is a name, the code that gives it, and how to reach the handler. */
const appOf = (rows) =>
  [
    "const express = require('express'), app = express();",
    'const wrap = (...args) => (req, res, next) => args.at(-1)(req, res, next);',
    ...rows.map(([, code, handler], index) => `${code}\napp.get('/${index}', ${handler});`),
    'app.listen(0);',
  ].join('\n');

test('a handler has the name that its author gave it, and no other', () => {
  const rows = [
    ['show', `exports.show = async function (req, res) { res.end(); };`, 'exports.show'],
    ['edit', `module.exports['edit'] = ${HANDLER};`, 'exports.edit'],
    ['list', `const list = wrap(wrap(\n  // All of them.\n  async ${HANDLER}));`, 'list'],
    ['timed', `const timed = wrap({ seconds: 1 }, ${HANDLER});`, 'timed'],
    ['add', `const boats = { add: wrap(${HANDLER}) };`, 'boats.add'],
    ['notes', `class A { constructor() { this.notes = ${HANDLER}; } }`, 'new A().notes'],
    ['page', `const page = (view) => ${HANDLER};`, "page('a')"],
    ['send', `function send(text) {\n  return ${HANDLER};\n}`, "send('a')"],
    ['save', `exports.save = [\n  express.json(),\n\n  wrap(${HANDLER}),\n];`, 'exports.save'],
    [
      'field',
      `const define = (o, k, v) => (o[k] = v); function B() { define(this, "field", ${HANDLER}); }`,
      'new B().field',
    ],
    ['<anonymous>', 'const before = 1;', HANDLER],
    ['<anonymous>', `const router = express.Router().use(${HANDLER});`, 'router.stack[0].handle'],
    ['<anonymous>', '', `!app ? wrap : ${HANDLER}`],
  ];
  expect(namesIn({ 'index.js': appOf(rows) })).toEqual(rows.map(([name]) => name));
});

test.each(['tsx', 'ts-node'])('TypeScript keeps its names under %s', (runner) => {
  const rows = [
    ['list', `const list: Array<any>[0] = wrap(async ${HANDLER});`, 'list'],
    [
      'show',
      `class A {\n  public show = async (req: any, res: any): Promise<void> => res.end();\n}`,
      'new A().show',
    ],
    ['edit', `class B {\n  edit: Function = wrap(${HANDLER});\n}`, 'new B().edit'],
  ];
  const files = {
    'package.json': JSON.stringify({ scripts: { start: `${runner} app.ts` } }),
    'tsconfig.json': '{ "compilerOptions": { "target": "es2016", "module": "commonjs" } }',
    'app.ts': appOf(rows),
  };
  expect(namesIn(files)).toEqual(rows.map(([name]) => name));
});

test("a package's middleware is not named after its helper", () => {
  const files = {
    'node_modules/squeeze/index.js': `const applies = (req, res) => req.method !== 'HEAD';
module.exports = function squeeze(req, res, next) { if (applies(req, res)) res.vary('a'); next(); };`,
    'index.js': appOf([['', '', "require('squeeze')"]]),
  };
  expect(namesIn(files)).toEqual(['squeeze']);
});

test('a finding uses the name', () => {
  const source = appOf([
    ['', 'exports.show = (req, res) => res.send(req.params.id);', 'exports.show'],
  ]);
  expect(cli(project({ 'index.js': source }), 'check').stdout).toContain(
    'show reads req.params.id',
  );
});
