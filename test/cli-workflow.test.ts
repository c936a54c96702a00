// The way from a finding to its fix: the watcher, the editor, the manual's set-ups, and what is shown.
import fs from 'node:fs';
import path from 'node:path';
import { routeTable } from '../src';
import { nearest } from '../src/base/text/nearest';
import { routesAsText } from '../src/report/routes';
import { SETTING_NAMES } from '../src/settings/file';
import { RULE_NAMES } from '../src/settings/rule-names';
import { cli, node, project, ROOT, start } from './support/projects';

const HEAD = `const app = module.exports = require('express')();\n`;
const BAD = `app.get('/a/:key', (req, res) => res.send(req.params.id));\n`;
const blockIn = (page, language) =>
  fs
    .readFileSync(path.join(ROOT, 'docs', page), 'utf8')
    .split(`\`\`\`${language}\n`)[1]
    .split('```')[0];

test("the manual's VS Code task follows each change, and its matcher reads the findings", async () => {
  const [{ command, problemMatcher }] = JSON.parse(blockIn('cli.md', 'json')).tasks;
  const { pattern, background } = problemMatcher;
  const app = `${HEAD}require('fs').writeFileSync(\`made-\${Date.now()}.json\`, '');
app.set('view engine', 'ejs').get('/', (req, res) => res.render('my home'));\n`;
  const folder = project({ 'package.json': '{}', 'app.js': app, 'views/my home.ejs': '' });
  const running = start(folder, [
    path.join(ROOT, 'dist/cli/main.js'),
    ...command.split(' ').slice(2),
  ]);
  async function problemsAfter(name, text) {
    running.output = '';
    if (name) fs.writeFileSync(path.join(folder, name), text);
    await running.until(
      new RegExp(`${background.beginsPattern}[^]*${background.endsPattern}`, 'm'),
    );
    return [...running.output.matchAll(new RegExp(pattern.regexp, 'gm'))].map((found) =>
      ['file', 'line', 'column', 'severity', 'code'].map((part) => found[pattern[part]]).join('|'),
    );
  }
  try {
    expect(await problemsAfter()).toEqual([]);
    expect(await problemsAfter('views/my home.ejs', '\n<a href="/gone">')).toEqual([
      expect.stringMatching(/^views.my home\.ejs\|2\|\d+\|\w+\|broken-link$/),
    ]);
    await problemsAfter('app.js', `${app} (`);
    expect(running.output).toContain('SyntaxError');
    expect(await problemsAfter('app.js', app + BAD)).toContain('app.js|4|54|error|missing-param');
  } finally {
    await running.stop();
  }
});

test("the manual's set-up for Nest finds a renamed capture, and --fix mends it", () => {
  const source = `import 'reflect-metadata';
import { Controller, Get, Module, Param } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { routeproof } from 'routeproof';
@Controller('tools')
class Tools {
  @Get(':toolId')
  show(
    @Param('id') id: string,
  ) {
    return id;
  }
}
@Module({ controllers: [Tools] })
class AppModule {}
async function main() {
${blockIn('api.md', 'ts').replace('3000', "0, '127.0.0.1'")}await app.close();
}
void main();`;
  const folder = project({
    'package.json': '{}',
    'tsconfig.json': '{ "compilerOptions": { "experimentalDecorators": true } }',
    'main.ts': source,
  });
  expect(node(folder, ['--import', 'tsx', 'main.ts']).stderr).toMatch(
    /missing-param {2}GET \/tools\/:toolId/,
  );
  expect(cli(folder, '--fix').status).toBe(0);
  expect(fs.readFileSync(path.join(folder, 'main.ts'), 'utf8')).toBe(
    source.replace("'id'", "'toolId'"),
  );
});

test('the startup shows the source line and every read, and ends as the command does', () => {
  const folder = project({
    'app.js': `${HEAD}app.use(require('routeproof').routeproof(app));
${BAD.replace('req.params.id', 'req.params.id +\nreq.params.id')}const server = app.listen(0, '127.0.0.1', () => server.close());`,
  });
  for (const report of [node(folder, ['app.js']).stderr, cli(folder).stdout])
    expect(report).toMatch(
      /\n {2}3 \| app\.get.*\n.*\^\n {2}app\.js:4:12 \(it is also read[^]*routeproof explain RULE\n$/,
    );
});

test('explain needs no app, and lists every rule', () => {
  const folder = project({});
  expect(cli(folder, 'explain', 'no-response').stdout).toMatch(
    /^no-response\n\nDefault: [^`]*[^]*\n {4}\/\/ Wrong\n[^]*\/\/ Right/,
  );
  expect(cli(folder, 'explain').stdout.match(/^\S+(?=\n {2}Default: )/gm)).toEqual(RULE_NAMES);
});

test.each([
  [{ include: ['src/**/*'] }, {}, 'src/routeproof-routes.d.ts'],
  [{ include: ['absent', 'src'] }, {}, 'src/routeproof-routes.d.ts'],
  [{}, {}, 'routeproof-routes.d.ts'],
  [{ include: ['src'] }, { 'routeproof-routes.d.ts': '' }, 'routeproof-routes.d.ts'],
])('with the tsconfig %j and %j, types writes %s', (tsconfig, files, out) => {
  const folder = project({
    'package.json': '{}',
    'tsconfig.json': JSON.stringify(tsconfig),
    'src/app.js': HEAD + BAD,
    ...files,
  });
  const state = out in files ? 'is stale' : 'does not exist';
  expect(cli(folder, 'types', '--check')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining(state),
  });
  cli(folder, 'types');
  expect(fs.readFileSync(path.join(folder, out), 'utf8')).toContain('"/a/:key"');
});

test('in a narrow terminal, list breaks only between its cells', () => {
  const app = require('express')();
  app.get('/organisations/:organisation/members', function listMembersOfOrganisation() {});
  const { routes } = routeTable(app);
  const narrow = routesAsText(routes, () => ({ callers: [], links: [] }), 60);
  expect(narrow.split('\n').filter((line) => line.length > 60)).toEqual([]);
  expect(narrow.split(/\s+/)).toEqual(
    routesAsText(routes, () => ({ callers: [], links: [] })).split(/\s+/),
  );
});

test.each([
  ['/pages/careers', ['/products/careers'], undefined],
  ['watch', ['hints', 'format'], undefined],
  ['/prodcts/careers', ['/products/careers'], '/products/careers'],
  ['/careers', ['/about/careers'], '/about/careers'],
  ['/img/logo.png', ['/img/logo.svg'], '/img/logo.svg'],
  ['admin.users', ['admin.posts'], undefined],
])('for %s, of %j the suggestion is %s', (name, known, meant) => {
  expect(nearest(name, known)).toBe(meant);
});

test("the schema has each setting that JSON can hold, and the manual's settings are right", () => {
  const { properties } = require('../schema.json');
  const functions = ['defaults', 'guards', 'logger'];
  expect([...Object.keys(properties), ...functions].sort()).toEqual(
    ['$schema', ...SETTING_NAMES].sort(),
  );
  expect(Object.keys(properties.rules.properties)).toEqual(RULE_NAMES);
  const folder = project({
    'routeproof.config.json': blockIn('settings.md', 'jsonc'),
    'src/app.js': HEAD + BAD,
  });
  expect(cli(folder, '--update-baseline').stdout).toContain('holds 1 known finding');
});
