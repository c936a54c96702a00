import fs from 'node:fs';
import path from 'node:path';
import { cli, node, project } from './support/projects';

const bad = (name) => `app.get('/${name}/:key', (req, res) => res.send(req.params.${name}Id));\n`;
const site = (options = '{}', routes = bad('old') + bad('new')) =>
  `const app = require('express')();
app.use(require('routeproof').routeproof(app, ${options}));
${routes}const server = app.listen(0, '127.0.0.1', () => server.close());`;
const paramsIn = (text) => [...new Set(text.match(/\b\w+Id\b/g))].sort();
const make = (files) => project({ 'package.json': '{}', 'lib/site.js': site(), ...files });
const seenBy = (folder) => ({
  command: paramsIn(cli(folder).stdout),
  startup: paramsIn(node(folder, ['lib/site.js']).stderr),
});

const SETTINGS = JSON.stringify({ entry: 'lib/site.js', ignore: [{ path: '/old*' }] });

test.each([
  ['routeproof.config.json', `// ours\r\n${SETTINGS.replace(/}$/, ', /* last */ }')}`],
  ['routeproof.config.json', Buffer.from(`\ufeff${SETTINGS}`, 'utf16le')],
  ['routeproof.config.cjs', `console.log('read'); module.exports = { ...${SETTINGS} };`],
  ['routeproof.config.mjs', `import 'express'; const all = ${SETTINGS}; export default all;`],
  ['package.json', `{ "routeproof": ${SETTINGS} }`],
])('%s reaches the command and the startup (%#)', (name, content) => {
  expect(seenBy(make({ [name]: content }))).toEqual({ command: ['newId'], startup: ['newId'] });
});

test('routeproof() wins rule by rule, and the flags win', () => {
  const folder = make({
    'lib/site.js': site(`{ rules: { 'missing-param': 'warning' }, ignore: [{ path: '/x' }] }`),
    'other.js': site('{}', bad('other')),
    'routeproof.config.json': SETTINGS.replace('{', '{ "rules": { "missing-param": "off" },'),
  });
  expect(seenBy(folder)).toEqual({ command: ['newId'], startup: ['newId'] });
  expect(cli(folder, 'list', 'other.js').stdout).toContain('/other/:key');
});

test('from a folder inside the project, its paths mean the same', () => {
  const folder = make({
    'lib/site.js': `require('fs').statSync('first.js'); ${site('{}', `require('./old')(app); global.add(app);`)}`,
    'lib/old.js': `module.exports = (app) => { ${bad('old')} };`,
    'first.js': `global.add = (app) => { ${bad('new')} };`,
    'routeproof.config.json': `{ "entry": "lib/site.js", "require": "./first.js", "ignore": [{ "file": "lib/o*" }] }`,
  });
  expect(paramsIn(cli(path.join(folder, 'lib')).stdout)).toEqual(['newId']);
});

test('the settings of a package further up are not read', () => {
  const folder = project({
    'routeproof.config.json': '{ "wrong": 1 }',
    'inner/package.json': '{}',
    'inner/app.js': site(),
  });
  expect(cli(path.join(folder, 'inner')).status).toBe(1);
});

test("a module that imports the app's code runs only in the app's process", () => {
  const folder = make({
    'guard.js': `require('fs').appendFileSync('ran', process.argv[1].endsWith('cli/main.js') + ' ');
      module.exports = (req, res, next) => next();`,
    'routeproof.config.js': `module.exports = { entry: 'lib/site.js', guards: [{ path: '/new*', use: require('./guard') }] };`,
  });
  expect(cli(folder).stdout).toContain('missing-guard');
  expect(fs.readFileSync(path.join(folder, 'ran'), 'utf8')).toBe('false ');
});

test('the baseline quiets the startup, and does not trip strict', () => {
  const folder = make({
    'routeproof.config.json': `{ "entry": "lib/site.js", "baseline": "ci/known.json", "strict": true }`,
  });
  expect(node(folder, ['lib/site.js']).stderr).toMatch(/known\.json does not exist[^]*strict/);
  expect(cli(folder, '--update-baseline').status).toBe(0);
  expect(node(folder, ['lib/site.js'])).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/^routeproof: ci.known\.json holds 2 known findings/),
  });
});

test('audit(), url() and production read no file', () => {
  const folder = make({
    'routeproof.config.json': `{ "basePath": "/shop", "rules": { "missing-param": "off" } }`,
    'lib/site.js': site('{ audit: true }'),
    'use.js': `const app = require('express')(); ${bad('old')}
      const { audit, routeTable } = require('routeproof');
      console.log(audit(app)[0].rule, routeTable(app).url('/old/:key', { key: 1 }));`,
  });
  expect(node(folder, ['use.js']).stdout).toBe('missing-param /old/1\n');
  expect(node(folder, ['lib/site.js'], { NODE_ENV: 'production' }).stderr).toContain('oldId');
});

test('the file can turn the startup audit off', () => {
  const folder = make({ 'routeproof.config.json': '{ "audit": false }' });
  expect(node(folder, ['lib/site.js']).output).toBe('');
});

const JSON_FILE = 'routeproof.config.json';
test.each([
  [JSON_FILE, '{ "basline": "b.json" }', /config\.json.*'basline'\. Did you mean baseline\?/],
  [JSON_FILE, '{ "rules": { "brokn-link": "off" } }', /config\.json.*Did you mean broken-link/],
  [JSON_FILE, '{ "ignore": [{ "files": "a" }] }', /config\.json.*Did you mean file\?/],
  [JSON_FILE, '{ "connect": "yes" }', /connect must be true or false/],
  [JSON_FILE, '{\n "a": 1\n "b": 2 }', /comma expected.*line 3, column 2/],
  [JSON_FILE, '{ "rules": {}, "rules": {} }', /'rules' is given again/],
  [JSON_FILE, '', /config\.json.*empty/],
  [JSON_FILE, '[]', /must be a plain object/],
  ['routeproof.config.js', 'module.exports = () => ({});', /must be a plain object/],
  ['routeproof.config.js', 'module.exports = {', /config\.js cannot be used: Unexpected/],
  ['routeproof.config.ts', 'export default {};', /config\.ts is not read/],
])('%s with %j stops the command, and not the app', (name, content, says) => {
  const folder = make({ [name]: content });
  expect(cli(folder, 'lib/site.js')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(says),
  });
  const { status, stderr } = node(folder, ['lib/site.js']);
  expect([status, paramsIn(stderr)]).toEqual([0, ['newId', 'oldId']]);
  expect(stderr).toMatch(says);
});

test.each([
  [{ [JSON_FILE]: '{}', 'routeproof.config.js': '' }, /Keep one/],
  [{ [JSON_FILE]: '{ "entry": "gone.js" }' }, /config\.json.*gone\.js, does not exist/],
  [
    { 'routeproof.config.js': `require('express'); module.exports = { entry: 'a' + 'b' };` },
    /entry must be written out/,
  ],
  [
    {
      'app.js': site(),
      'routeproof.config.js': `require('express'); exports.entry = 'lib/site.js';`,
    },
    /entry must be written out/,
  ],
])('%j is refused', (files, says) => {
  expect(cli(make(files))).toMatchObject({ status: 2, stderr: expect.stringMatching(says) });
});
