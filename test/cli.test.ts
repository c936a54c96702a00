import fs from 'node:fs';
import path from 'node:path';
import { cli, node, project, ROOT } from './support/projects';

const ROUTES = `const { named } = require('routeproof');
app.use(function log(req, res, next) { next(); });
app.get('/books/:book', named('book'), function showBook(req, res) { res.send(req.params.books); });
app.post('/a|b/:unread', function add(req, res) { res.end(); });`;
const SERVER = `const app = require('express')();\n${ROUTES}\nconsole.log('noise'); setInterval(() => {}, 100);\napp.listen(0, '127.0.0.1', () => require('fs').writeFileSync('listened', ''));`;
const basic = () => project({ 'package.json': '{ "main": "server" }', 'server.js': SERVER });

describe('check', () => {
  test('shows a code frame, keeps the app out of standard output, and lets it listen nowhere', () => {
    const folder = basic();
    const { status, stdout, stderr } = cli(folder, 'check');
    expect([status, stderr, fs.existsSync(path.join(folder, 'listened'))]).toEqual([
      1,
      'noise\n',
      false,
    ]);
    const [, source, caret] = /server\.js:4:90\n(.*)\n(.*)\n/.exec(stdout);
    expect(source.slice(caret.indexOf('^'))).toMatch(/^books\)/);
  });

  test('writes JSON, SARIF and annotations', () => {
    const folder = basic();
    const as = (format) => cli(folder, 'check', '--format', format).stdout;
    expect(JSON.parse(as('json'))).toMatchObject({
      version: 1,
      findings: [{ rule: 'missing-param' }, { rule: 'unused-param' }],
      summary: { routes: 2, errors: 1 },
    });
    const { results, tool } = JSON.parse(as('sarif')).runs[0];
    expect(results[0]).toMatchObject({
      level: 'error',
      locations: [
        { physicalLocation: { artifactLocation: { uri: 'server.js' }, region: { startLine: 4 } } },
      ],
    });
    expect(tool.driver.rules[results[1].ruleIndex].id).toBe('unused-param');
    expect(as('github')).toMatch(
      /^::error file=server\.js,line=4,col=90,title=missing-param::GET \/books\/:book: showBook reads/,
    );
  });

  test('takes options from --config, and counts warnings', () => {
    const folder = project({
      'server.js': SERVER,
      'config.mjs': `export default { rules: { 'missing-param': 'warning', 'unused-param': 'off' } };`,
    });
    const status = (most) =>
      cli(folder, 'check', 'server.js', '--config', 'config.mjs', '--max-warnings', most).status;
    expect([status('1'), status('0')]).toEqual([0, 1]);
  });

  const MAKE = `const app = express(); app.get('oops', () => {});`;
  test.each([
    [
      'an ES module that awaits its listen',
      'a.mjs',
      `import express from 'express'; ${MAKE} await new Promise((done) => app.listen(0, '127.0.0.1', done));`,
    ],
    [
      'a main module',
      'a.js',
      `const express = require('express'); if (require.main === module) { ${MAKE} app.listen(0, '127.0.0.1'); }`,
    ],
    [
      'a named factory',
      'a.js',
      `const express = require('express'); exports.createApp = async () => { ${MAKE} return { app }; };`,
    ],
    [
      'an export that gets its routes later',
      'a.js',
      `const app = (module.exports = require('express')()); setTimeout(() => app.get('oops', () => {}), 100);`,
    ],
    [
      'an app that listens second',
      'a.js',
      `const express = require('express'); express().listen(0, '127.0.0.1', () => { ${MAKE} app.listen(0, '127.0.0.1'); });`,
    ],
    [
      'a cluster',
      'a.js',
      `const express = require('express'), cluster = require('cluster'); if (cluster.isPrimary) cluster.fork(); else { ${MAKE} app.listen(0, '127.0.0.1'); }`,
    ],
    [
      'a Koa app behind its own server',
      'a.js',
      `const app = new (require('koa'))().use(new (require('@koa/router'))().get('oops', () => {}).routes()); require('http').createServer(app.callback()).listen(0, '127.0.0.1');`,
    ],
    [
      'TypeScript',
      'a.ts',
      `import express from 'express'; ${MAKE} export default app as express.Express;`,
    ],
  ])('finds the app of %s', (_, entry, source) => {
    const { status, stdout } = cli(
      project({ [entry]: source }),
      'check',
      entry,
      ...(entry.endsWith('.ts') ? ['--import', 'tsx'] : []),
    );
    expect([status, stdout]).toEqual([1, expect.stringContaining('invalid-path  GET oops')]);
  });
});

describe('a baseline', () => {
  test('survives moved lines and another folder, and fails on a new finding', () => {
    const first = basic();
    expect(cli(first, 'check', '--baseline', 'ci/known.json', '--update-baseline').status).toBe(0);
    const known = fs.readFileSync(path.join(first, 'ci/known.json'), 'utf8');
    const status = (source) =>
      cli(
        project({ 'server.js': source, 'ci/known.json': `\ufeff${known}` }),
        'check',
        'server.js',
        '--baseline',
        'ci/known.json',
      ).status;
    expect([status(`\n\n${SERVER}`), status(`${SERVER} app.get('oops', () => {});`)]).toEqual([
      0, 1,
    ]);
    expect(fs.readdirSync(path.join(first, 'ci'))).toEqual(['known.json']);
  });

  test('of version 1 is read', () => {
    const findings = [
      { rule: 'missing-param', route: 'GET /books/:book', param: 'books', count: 1 },
      { rule: 'unused-param', route: 'POST /a|b/:unread', param: 'unread', count: 1 },
    ];
    const folder = project({
      'server.js': SERVER,
      'known.json': JSON.stringify({ version: 1, findings }),
    });
    expect(
      cli(folder, 'check', 'server.js', '--baseline', 'known.json', '--max-warnings', '0').status,
    ).toBe(0);
  });

  test.each(['{"version":1,"find', '[]', '{"version":1,"findings":[{}]}', '{"version":2}'])(
    'is refused and left untouched when it is %s',
    (text) => {
      const folder = project({ 'server.js': SERVER, 'known.json': text });
      const { status, stderr } = cli(
        folder,
        'check',
        'server.js',
        '--baseline',
        'known.json',
        '--update-baseline',
      );
      expect([status, stderr, fs.readFileSync(path.join(folder, 'known.json'), 'utf8')]).toEqual([
        2,
        expect.stringContaining('known.json'),
        text,
      ]);
    },
  );
});

test('list aligns, filters and shows the chain', () => {
  const folder = basic();
  expect(cli(folder, 'list', '--method', 'get', '--verbose').stdout.split('\n')).toEqual([
    'Method  Path          Name  Handler   Location',
    'GET     /books/:book  book  showBook  server.js:4:57',
    '    log       server.js:3:21',
    '    showBook  server.js:4:57',
    '',
  ]);
  expect(cli(folder, 'list', '--format', 'markdown', '--path', '/a*').stdout).toMatch(
    /--- \|\n\| POST \| \/a\\\|b\/:unread \| {2}\| add \|.*\n$/,
  );
  expect(
    JSON.parse(cli(folder, 'list', '--format', 'json', '--name', 'book', '--own').stdout).routes,
  ).toMatchObject([{ name: 'book' }]);
});

test('match shows the way, or why each near miss fails', () => {
  const folder = basic();
  expect(cli(folder, 'match', 'get', '/books/a b?x')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/book {2}"a b"[^]*log[^]*showBook/),
  });
  expect(cli(folder, 'match', 'PUT', '/books/1')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('the method is GET, not PUT'),
  });
  expect(cli(folder, 'match', 'GET', '/book/1').stdout).toContain('segment 1 is book, not books');
});

test('types makes wrong calls compile errors, and --check sees a stale file', () => {
  const use = `import express from 'express'; import Koa from 'koa'; import { named, routeproof, routeTable } from 'routeproof';
const app = express(), koa = new Koa(), { url } = routeTable(app); app.use(routeproof(app)); koa.use(routeproof(koa));
app.get('/:key', named('a'), (req, res) => { req.params.key.trim(); res.locals.url('shelf.item', { item: 1 }); url('book', { book: 1, page: 2 }); });
app.use((req, res) => { res.locals.url('boook', { book: 1 }); });
koa.use((ctx) => { ctx.state.url('book', {}); });
url('shelf.item', { item: 1 });`;
  const mounted = `app.use('/:shelf', named('shelf'), require('express').Router().get('/:item', named('item'), () => {}));`;
  const folder = project({ 'server.js': SERVER + mounted, 'use.ts': use });
  const errorLines = (...files) =>
    node(folder, [
      path.join(ROOT, 'node_modules/typescript/bin/tsc'),
      '--noEmit',
      '--strict',
      '--skipLibCheck',
      '--module',
      'node16',
      'use.ts',
      ...files,
    ]).stdout.match(/^\S+\(\d+/gm);
  expect([errorLines(), cli(folder, 'types', 'server.js', '--check').status]).toEqual([null, 1]);
  expect([
    cli(folder, 'types', 'server.js').status,
    cli(folder, 'types', 'server.js', '--check').status,
  ]).toEqual([0, 0]);
  expect(errorLines('routeproof-routes.d.ts')).toEqual(['use.ts(4', 'use.ts(5', 'use.ts(6']);
}, 120_000);

test.each([
  [['chek'], /Did you mean check/],
  [['check', '--formt', 'json'], /Did you mean --format/],
  [['check', '--format', 'xml'], /text, line, json, sarif or github/],
  [['check', '--wide'], /no flag '--wide'\. See routeproof check --help/],
  [['list', '--watch'], /It is a flag of check/],
  [['check', '--watch', '--fix'], /contradict/],
  [['explain', 'no-respnse'], /Did you mean no-response/],
  [['check', '--max-warnings', 'few'], /whole number/],
  [['check', '--update-baseline'], /needs --baseline/],
  [['match', '/books'], /method and a URL/],
  [['list', '--method', 'GTE'], /no HTTP method/],
  [['list', 'gone.js'], /gone\.js/],
  [['list', 'throws.js'], /no database/],
  [['list', 'exits.js'], /process\.exit\(3\)/],
  [['list', 'empty.js'], /no Express or Koa app/],
  [['list', 'spins.js', '--timeout', '0.5'], /within 0\.5 s/],
  [['list', 'server.js', '--config', 'empty.json'], /empty\.json/],
  [['types', 'server.js', '--out', 'throws.js'], /left as it is/],
])('%j exits with 2 and says why', (args, says) => {
  const folder = project({
    'server.js': SERVER,
    'throws.js': `Promise.reject(new Error('no database'));`,
    'exits.js': 'process.exit(3);',
    'empty.js': '',
    'empty.json': '',
    'spins.js': 'for (;;);',
  });
  expect(cli(folder, ...args)).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(says),
  });
});

test('prints its help and its version', () => {
  expect(cli(ROOT, 'list', '--help').stdout).toMatch(/^Usage: routeproof list[^]*--verbose/);
  expect(cli(ROOT, '--version').stdout).toBe(`${require('../package.json').version}\n`);
});
