import path from 'node:path';
import swaggerUi from 'swagger-ui-express';
import { audit } from '../../src';
import { cli, node, project } from '../support/projects';
import { casesFor, echo, koaHello } from '../support/rule-cases';
import { ALL, addEcho, EXPRESS, EXPRESS_4, EXPRESS_5, KOA, on } from '../support/stacks';

const ONE = EXPRESS_5.slice(1);
const { mistake } = casesFor('openapi-drift');

/** Each line is `method path`. */
function documentOf(lines, top = { servers: [{ url: 'https://shop.example/v1/' }] }) {
  const paths = {};
  for (const [method, key] of lines.map((line) => line.split(' ')))
    paths[key] = { ...paths[key], [method]: {} };
  return { openapi: '3.0.3', ...top, paths };
}
const findingsOf = (app, openapi, more?) =>
  audit(app, { openapi, ...more }).filter(({ rule }) => rule === 'openapi-drift');
const driftOf = (...args) =>
  findingsOf(...args).map(({ severity, route, param }) =>
    [severity === 'hint' && 'hint', route?.method, route?.path, param].filter(Boolean).join(' '),
  );
const passOn = (req, res, next) => next();

on(ALL, 'finds each of the three kinds, under the base only', (kit) => {
  for (const route of ['/up', '/v10/a', '/v1/pets', '/v1/pets/:petId', '/v1/toys'])
    addEcho(kit, route);
  expect(driftOf(kit.app, documentOf(['get /pets', 'get /pets/{id}', 'put /pets/{id}']))).toEqual([
    'GET /v1/pets/:petId petId',
    'GET /v1/toys',
    'PUT /v1/pets/{id}',
  ]);
});

mistake(
  'a route that is not described',
  EXPRESS,
  'GET /v1/a/1 => 200',
  /under \/a\/\{id\}/,
  ({ app }) => {
    app.get('/v1/a/:id', echo);
    return { options: { openapi: documentOf([]) } };
  },
);

describe('paths that agree', () => {
  const operations = ['get /a', 'get /a/{id}', 'get /files/{path}', 'get /b', 'get /c'];
  on(EXPRESS_4, 'optional captures, wildcards, constraints and arrays', ({ app }) => {
    app.get('/v1/a/:id(\\d+)?', echo).get('/v1/files/*', echo).get(['/v1/b', '/v1/c'], echo);
    app.get(/^\/v1\/r\/(\d+)$/, echo).get('/v1/d/:from-:to.json', echo);
    expect(
      driftOf(app, documentOf([...operations, 'get /r/{n}', 'get /d/{from}-{to}.json'])),
    ).toEqual([]);
  });
  on(EXPRESS_5, 'the same in the new grammar', ({ app }) => {
    app.get('/v1/a{/:id}', echo).get('/v1/files/*path', echo).get(['/v1/b', '/v1/c'], echo);
    expect(driftOf(app, documentOf([...operations, 'get /files/{folder}/{name}']))).toEqual([]);
    expect(driftOf(app, documentOf(['get /a', 'get /files/{name}', 'get /b']))).toEqual([
      'GET /v1/files/*path path',
      'GET /v1/c',
    ]);
  });
  on(KOA, 'nested prefixes', ({ app, Router }) => {
    const pets = new Router({ prefix: '/pets' }).get('/', koaHello).all('/:id', koaHello);
    app.use(new Router({ prefix: '/v1' }).use(pets.routes()).routes());
    expect(driftOf(app, documentOf(['get /pets', 'head /pets', 'put /pets/{id}']))).toEqual([]);
  });
  on(EXPRESS, 'a last slash and letter case matter where the router says so', ({ app, Router }) => {
    app.use('/v1/loose', Router().get('/', echo).get('/A', echo));
    app.use('/v1/strict', Router({ strict: true }).get('/a', echo));
    expect(driftOf(app, documentOf(['get /loose/', 'get /loose/a/', 'get /strict/a/']))).toEqual([
      'GET /v1/strict/a',
      'GET /v1/strict/a/',
    ]);
  });
  on(ONE, 'a capture for several fixed paths, and fixed paths for a listed param', ({ app }) => {
    app.get('/v1/reports/:kind', echo).get(['/v1/by/day', '/v1/by/year'], echo);
    const openapi = documentOf(['get /reports/daily', 'get /by/{unit}']);
    openapi.paths['/by/{unit}'].parameters = [{ $ref: '#/unit' }];
    openapi.unit = { in: 'path', name: 'unit', schema: { enum: ['day', 'year'] } };
    expect(driftOf(app, openapi)).toEqual([]);
  });
});

on(ONE, 'an operation that only a documented capture takes is a hint', ({ app }) => {
  app.get('/v1/a/:id', echo);
  expect(driftOf(app, documentOf(['get /a/{id}', 'get /a/me']))).toEqual(['hint GET /v1/a/me']);
});

on(ONE, 'preflights, guards, fallbacks and the routes of packages need no operation', ({ app }) => {
  app.options('/v1/a', echo).all('/v1/a/*rest', passOn).get('/v1/b/*rest', passOn);
  app.route('/v1/a').all(passOn).get(echo).head(echo);
  app.all('/v1/a', (req, res) => res.sendStatus(405));
  app.get('/v1/help', swaggerUi.setup({})).get('/v1/openapi.json', echo);
  app.use('/v1/graph', echo).get('/*page', echo);
  const operations = ['get /a', 'options /a', 'post /graph', 'put /a', 'get /gone'];
  expect(driftOf(app, documentOf(operations))).toEqual(['PUT /v1/a', 'GET /v1/gone']);
});

on(ONE, 'a route that may say 404 is still one', ({ app }) => {
  app.all('/v1/a', (req, res) => (req.query.id ? res.json({}) : res.sendStatus(404)));
  expect([driftOf(app, documentOf(['put /a'])), driftOf(app, documentOf([]))]).toEqual([
    [],
    ['ALL /v1/a'],
  ]);
});

on(ONE, 'a page gets a hint, unless it also answers with data', ({ app }) => {
  app.get('/v1/page', (req, res) => res.render('page'));
  app.get('/v1/both', (req, res) => (req.xhr ? res.json({}) : res.render('page')));
  expect(driftOf(app, documentOf([]))).toEqual(['GET /v1/both', 'hint GET /v1/page']);
});

describe('the base path', () => {
  const variables = { host: { default: 'shop.example' }, v: { default: 'v2', enum: ['v1', 'v2'] } };
  const TOPS = {
    'Swagger 2': { openapi: undefined, swagger: '2.0', basePath: '/v1' },
    relative: { servers: [{ url: 'v1' }] },
    'with no scheme': { servers: [{ url: 'localhost:3000/v1' }] },
    'with variables': { servers: [{ url: 'https://{host}/{v}', variables }] },
    'of the server that fits': { servers: [{ url: 'https://shop.example' }, { url: '/v1' }] },
  };
  for (const [title, top] of Object.entries(TOPS))
    on(ONE, title, ({ app }) => {
      app.get('/up', echo).get('/v1/a', echo).get('/v1/b', echo);
      expect(driftOf(app, documentOf(['get /a', 'get /c'], top))).toEqual([
        'GET /v1/b',
        'GET /v1/c',
      ]);
    });
  on(ONE, "a path's own server, and a variable that is a capture", ({ app }) => {
    app.get('/:shop/a', echo).get('/up', echo);
    const servers = [{ url: '/{tenant}', variables: { tenant: { default: 'demo' } } }];
    const openapi = documentOf(['get /a', 'get /up'], { servers });
    openapi.paths['/up'].servers = [{ url: '/' }];
    expect(driftOf(app, openapi)).toEqual([]);
  });
  on(ONE, 'without what a proxy or a parent app strips', ({ app, express }) => {
    const openapi = documentOf(['get /a'], { servers: [{ url: '/shop/v1' }] });
    expect(driftOf(app.get('/v1/a', echo), openapi, { basePath: '/shop' })).toEqual([]);
    express().use('/shop', app);
    expect(driftOf(app, openapi)).toEqual([]);
  });
  on(ONE, 'a wrong one is one finding', ({ app }) => {
    for (const name of 'abcde') app.get(`/api/${name}`, echo);
    const findings = findingsOf(app, documentOf([...'abcde'].map((name) => `get /${name}`)));
    expect(findings.map(({ message }) => message)).toEqual([
      expect.stringMatching(/under \/v1, .* under \/api\./),
    ]);
  });
});

on(ONE, 'a $ref is followed within the document, and no getter is run', ({ app }) => {
  app.get('/v1/a', echo).get('/v1/b', echo).put('/v1/c', echo);
  const paths = {
    '/a': { $ref: '#/components/pathItems/a%20b' },
    '/b': { $ref: '#/paths/~1a' },
    '/c': { $ref: './c.yaml' },
    'x-note': 'none',
    get '/d'() {
      throw new Error('ran');
    },
  };
  const components = { pathItems: { 'a b': { get: {} } } };
  expect(driftOf(app, { ...documentOf([]), paths, components })).toEqual([]);
});

describe('a file', () => {
  const YAML = 'openapi: 3.0\npaths:\n  /a/{key}: &a\n    get: {}\n  /é:\n    post: {}\n';
  const JSON_TEXT =
    '{"swagger": "2.0",\n"paths": {\n"/a/{key}": {\n"get": {}},\n"/é": {\n"post": {}}}}';
  const SAVED = {
    plain: (text) => text,
    'with a byte-order mark and CRLF': (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`,
    'in UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
    'in big-endian UTF-16 with no mark': (text) => Buffer.from(text, 'utf16le').swap16(),
    'in Latin-1': (text) => Buffer.from(text, 'latin1'),
  };
  for (const [title, save] of Object.entries(SAVED))
    on(ONE, `gives its lines: ${title}`, ({ app }) => {
      const folder = project({ 'api.yml': save(YAML), 'api.json': save(JSON_TEXT) });
      app.get('/a/:id', echo);
      for (const file of ['api.yml', 'api.json'].map((name) => path.join(folder, name)))
        expect(findingsOf(app, file)).toMatchObject([
          { param: 'id', location: { file, line: 3 } },
          { route: { method: 'POST', path: '/é' }, location: { file, line: 6 } },
        ]);
    });

  const laughs = [...'abcdefgh'].map(
    (name, at, names) => `${name}: &${name} [${at ? Array(9).fill(`*${names[at - 1]}`) : 1}]`,
  );
  const DAMAGED = [
    ['absent.yaml', undefined, /no such file/],
    ['empty.yaml', ' \n', /is empty/],
    ['cut.json', '{\n"openapi": "3.0.0",\n"paths" {', /not valid JSON.*line 3/],
    ['twice.yaml', 'openapi: 3.0.0\npaths:\n  /a: {}\n  /a: {}\n', /not valid YAML.*line 4/],
    ['laughs.yaml', laughs.join('\n'), /alias/],
    ['other.json', '{"swagger": "1.2"}', /version is 1\.2/],
    ['bare.yaml', 'swagger: "2.0"', /no map of paths/],
    ['lost.yaml', 'openapi: 3.1.0\npaths:\n  /a:\n    $ref: "#/b"', /line 3.*leads nowhere/],
    ['circle.yaml', 'openapi: 3.1.0\npaths:\n  /a:\n    $ref: "#/paths/~1a"', /in a circle/],
    ['api.js', 'module.exports = {}', /Give the object/],
  ];
  test.each(DAMAGED)('%s gets an error that names it and the cause', (name, text, cause) => {
    const file = path.join(project(text === undefined ? {} : { [name]: text }), name);
    const run = () => audit(ONE[0].make().app, { openapi: file });
    expect(run).toThrow(cause);
    expect(run).toThrow(file);
  });

  const APP = `const app = module.exports = require('express')();
    app.use(require('routeproof').routeproof(app, { openapi: 'absent.yaml', strict: Boolean(process.env.STRICT) }));
    app.get('/a/:id', (req, res) => res.send(req.query.id));
    const server = app.listen(0, '127.0.0.1', () => { console.log('up'); server.close(); });`;
  test('that is missing stops only a strict app, and hides no other finding', () => {
    const folder = project({ 'app.js': APP });
    const { status, stdout, stderr } = node(folder, ['app.js']);
    expect([status, stdout]).toEqual([0, 'up\n']);
    expect(stderr).toMatch(/absent\.yaml cannot be used[^]*unused-param/);
    expect(node(folder, ['app.js'], { STRICT: '1' })).toMatchObject({ status: 1, stdout: '' });
  });
  test("--openapi replaces the app's own, and a missing one exits with 2", () => {
    const folder = project({ 'app.js': APP, 'api.yml': YAML });
    expect(cli(folder, 'check', 'app.js', '--openapi', 'api.yml').stdout).toMatch(
      /POST \/é[^]*api\.yml:6:5/,
    );
    expect(cli(folder, 'check', 'app.js')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('absent.yaml'),
    });
  });
});
