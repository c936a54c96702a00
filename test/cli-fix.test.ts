import fs from 'node:fs';
import path from 'node:path';
import { cli, node, project, ROOT } from './support/projects';

const HEAD = `const app = module.exports = require('express')();\n`;
const APP = `${HEAD}app.get('/tools/:toolId', require('./show'));`;
const SHOW = 'module.exports = (req, res) => res.send(req.params.id);';
const make = (files) => project({ 'package.json': '{}', 'app.js': APP, ...files });
const read = (folder, name, encoding = 'utf8') =>
  fs.readFileSync(path.join(folder, name), encoding);

test('each form of read is renamed, and nothing else', () => {
  const forms = [
    [
      'res.json([req.params.id, req.query.id, "id"])',
      'res.json([req.params.toolId, req.query.id, "id"])',
    ],
    [
      `res.json([req.params["id"], req?.params?.id])`,
      `res.json([req.params["toolId"], req?.params?.toolId])`,
    ],
    [
      'const { id } = req.params; res.json({ id })',
      'const { toolId: id } = req.params; res.json({ id })',
    ],
    [
      'const { id: key } = req.params; res.json(key)',
      'const { toolId: key } = req.params; res.json(key)',
    ],
    [
      'const { id: toolId } = req.params; res.json(toolId)',
      'const { toolId } = req.params; res.json(toolId)',
    ],
    [
      'const { params: { id } } = req; res.json(id)',
      'const { params: { toolId: id } } = req; res.json(id)',
    ],
    [
      'const { params } = req; res.json(params.id)',
      'const { params } = req; res.json(params.toolId)',
    ],
    [
      'const p = req.params; res.json([1].map(() => p.id))',
      'const p = req.params; res.json([1].map(() => p.toolId))',
    ],
  ];
  const source = (side) =>
    HEAD +
    forms
      .map((form, at) => `app.get('/${at}/:toolId', (req, res) => { ${form[side]}; });\n`)
      .join('');
  const folder = make({ 'app.js': source(0) });
  expect(cli(folder).stdout).toContain('--fix can mend 8 findings');
  const { status, stdout } = cli(folder, '--fix');
  expect(read(folder, 'app.js')).toBe(source(1));
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/^routeproof: Fixed app\.js:2: .*id is now toolId[^]*0 errors/),
  ]);
});

test.each([
  ['a byte-order mark and CRLF', 'utf8', `\ufeff${SHOW}\r\n\t// é 😀\r\n`],
  ['Latin-1', 'latin1', `/* café */\r${SHOW}\n`],
])('a file with %s keeps its other bytes, its mode and its link', (_, encoding, text) => {
  const folder = make({ 'real.js': Buffer.from(text, encoding) });
  fs.symlinkSync('real.js', path.join(folder, 'show.js'));
  fs.chmodSync(path.join(folder, 'real.js'), 0o750);
  expect(JSON.parse(cli(folder, '--fix', '--format', 'json').stdout).findings).toEqual([]);
  expect(read(folder, 'real.js', encoding)).toBe(text.replace('.id', '.toolId'));
  expect(fs.statSync(path.join(folder, 'real.js')).mode & 0o777).toBe(0o750);
  expect(fs.lstatSync(path.join(folder, 'show.js')).isSymbolicLink()).toBe(true);
});

const TYPED = `import express, { type Request, type Response } from 'express';
const app = express();
app.get('/a/:toolId', (req: Request<{ id: string }>, res: Response) => {
  res.send(req.params.id);
});
app.get('/b/:toolId', (req, res) => {
  const { id } = req.params as { id: string };
  res.send(id);
});
export default app;\n`;
const RETYPED = TYPED.replaceAll('id:', 'toolId:')
  .replace('.id', '.toolId')
  .replace('{ id }', '{ toolId: id }');

test('TypeScript is rewritten, with the types beside its reads', () => {
  const folder = project({ 'package.json': '{}', 'app.ts': TYPED });
  expect([cli(folder, '--fix').status, read(folder, 'app.ts')]).toEqual([0, RETYPED]);
});

test('a build is followed to its source, and is itself left alone', () => {
  const folder = project({ 'package.json': '{}', 'src/app.ts': TYPED });
  const tsc = path.join(ROOT, 'node_modules/typescript/bin/tsc');
  const flags = '--noCheck --sourceMap --module commonjs --outDir lib'.split(' ');
  node(folder, [tsc, ...flags, 'src/app.ts']);
  const built = read(folder, 'lib/app.js');
  expect(cli(folder, 'lib/app.js', '--fix').stdout).toContain('Fixed src');
  expect([read(folder, 'src/app.ts'), read(folder, 'lib/app.js')]).toEqual([RETYPED, built]);
  cli(folder, 'lib/app.js', '--fix');
  expect(read(folder, 'src/app.ts')).toBe(RETYPED);
});

test.each([
  [
    'another route needs the old name',
    { 'app.js': `${APP} app.get('/b/:id', require('./show'));` },
  ],
  ['two captures could be meant', { 'app.js': APP.replace(':toolId', ':shopId/:toolId') }],
  [
    'the handler also writes the param',
    {
      'show.js': SHOW.replace('res.send(', '{ req.params.id = +req.params.id; res.send(') + '}',
    },
  ],
  [
    'the read is in a helper that takes any object',
    {
      'show.js':
        'const idOf = (record) => record.id; module.exports = (req, res) => res.send(idOf(req.params));',
    },
  ],
  ['the key is a variable', { 'show.js': `const KEY = 'id'; ${SHOW.replace('.id', '[KEY]')}` }],
  ['the file is built', { 'show.ts': '' }],
  ['git ignores the file', { '.gitignore': 'show.js' }],
  [
    'the file changes while the app is read',
    { 'app.js': `${APP} require('fs').appendFileSync('show.js', ' ');` },
  ],
])('nothing is rewritten where %s', (_, files) => {
  const folder = make({ 'show.js': SHOW, ...files });
  const before = read(folder, 'show.js');
  expect(cli(folder, 'app.js', '--fix').stdout).not.toContain('Fixed');
  expect(read(folder, 'show.js').trim()).toBe(before);
});

test('one rename settles the next', () => {
  const handler = '(req, res) => res.json([req.params.shop_id, req.params.id])';
  const folder = make({ 'app.js': `${HEAD}app.get('/:shopId/:toolId', ${handler});` });
  expect(cli(folder, '--fix').status).toBe(0);
  expect(read(folder, 'app.js')).toContain('[req.params.shopId, req.params.toolId]');
});

test('a rename is made in all of its files or in none', () => {
  const folder = make({
    'show.js': `const key = require('./key'); module.exports = (req, res) => res.json([key(req), req.params.id]);`,
    'key.js': 'module.exports = (req) => req.params.id;',
  });
  fs.chmodSync(path.join(folder, 'key.js'), 0o444);
  expect(cli(folder, '--fix')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('key.js is read-only'),
  });
  expect(read(folder, 'show.js')).not.toContain('toolId');
  fs.chmodSync(path.join(folder, 'key.js'), 0o644);
  expect(cli(folder, '--fix').status).toBe(0);
});
