import { named, normalize, ReverseError, routeTable } from '../src';
import { guarded, hello } from './support/rule-cases';
import { addEcho, ALL, client, EXPRESS, EXPRESS_4, EXPRESS_5, KOA, on } from './support/stacks';

const tableOf = (kit, paths, options) => {
  for (const [name, path] of Object.entries(paths)) addEcho(kit, path, named(name));
  return routeTable(kit.app, options);
};

describe('url', () => {
  on(ALL, 'encodes values, and refuses those that cannot come back', (kit) => {
    const { url } = tableOf(kit, { tag: '/tags/:tag' });
    const built = [
      'a b',
      'o\'<x>"',
      '50%',
      'ü/🎈',
      0,
      false,
      12n,
      new Date(0),
      { toString: () => 'oid' },
    ].map((tag) => url('tag', { tag }).slice(6));
    expect(built).toEqual([
      'a%20b',
      'o%27%3Cx%3E%22',
      '50%25',
      '%C3%BC%2F%F0%9F%8E%88',
      '0',
      'false',
      '12',
      '1970-01-01T00%3A00%3A00.000Z',
      'oid',
    ]);
    for (const tag of [
      null,
      '',
      '.',
      '..',
      Infinity,
      {},
      [1],
      () => 1,
      Symbol('x'),
      '\udc00',
      new Date(NaN),
    ])
      expect(() => url('tag', { tag })).toThrow(ReverseError);
  });

  on(ALL, "puts what is left over in the query, but never a model's fields", (kit) => {
    const { url } = tableOf(kit, { tag: '/tags/:tag' });
    const model = new (class {
      secret = 'x';
      get tag() {
        return 'red';
      }
    })();
    expect(url('tag', model)).toBe('/tags/red');
    expect(
      url(
        'tag',
        { sort: ['a', 'b\r\n'], tag: 1, page: 1, none: null },
        { query: { page: 2 }, hash: '#a b' },
      ),
    ).toBe('/tags/1?sort=a&sort=b%0D%0A&page=2#a%20b');
    expect(url('tag', ['x'], { query: new URLSearchParams('a=1&a=2') })).toBe('/tags/x?a=1&a=2');
    expect(() => url('tag', { tag: 1, filter: () => 1 })).toThrow(/query value filter/);
  });

  on(ALL, 'takes optional captures by name or by position', (kit) => {
    const { url } = tableOf(kit, {
      day: kit.stack.syntax === 'v8' ? '/log/:year{/:month}{/:day}' : '/log/:year/:month?/:day?',
    });
    expect([
      url('day', [1]),
      url('day', [1, 2]),
      url('day', [1, 2, null, undefined]),
      url('day', { year: 1, month: 0, day: 3 }),
    ]).toEqual(['/log/1', '/log/1/2', '/log/1/2', '/log/1/0/3']);
    expect(() => url('day', { year: 1, day: 3 })).toThrow(ReverseError);
    expect(() => url('day', [1, 2, 3, 4])).toThrow(/at most 3 values/);
  });

  on(ALL, 'keeps the slashes of a wildcard, and stays on the site', async (kit) => {
    const { url } = tableOf(kit, {
      file: { v0: '/:file(*)', v6: '/:file(.*)', v8: '/*file' }[kit.stack.syntax],
    });
    expect([url('file', { file: 'a/b c' }), url('file', { file: ['a', 'b'] })]).toEqual([
      '/a/b%20c',
      '/a/b',
    ]);
    for (const file of ['../a', 'a/./b', ['a', '..']])
      expect(() => url('file', { file })).toThrow(/\.\. segment/);
    for (const file of ['/evil.test', '\\evil.test', ['', '', 'evil.test']]) {
      const attempt = await Promise.resolve()
        .then(() => url('file', { file }))
        .catch((error) => (error instanceof ReverseError ? '/' : error));
      expect(new URL(attempt, 'https://site.test').host).toBe('site.test');
    }
  });

  on(
    [EXPRESS_4[1], ...EXPRESS_5],
    'reverses alternatives, nested groups, back-references and lookarounds',
    (kit) => {
      const { url } = tableOf(kit, {
        either: /^\/(?:isbn\/(?<isbn>\d{3})|t\/(?<title>[a-z]+))$/,
        nested: /^\/v(?<version>(?<major>\d+)\.\d+)$/,
        twice: /^\/(?<word>\w+)\/\k<word>$/,
        unless: /^\/u\/(?!admin)(?<user>[\w@]+)$/,
      });
      expect([
        url('either', { title: 'ab' }),
        url('either', ['123']),
        url('either', ['ab']),
      ]).toEqual(['/t/ab', '/isbn/123', '/t/ab']);
      expect([
        url('nested', { version: '2.5' }),
        url('nested', { major: 2 }),
        url('twice', ['a']),
        url('unless', { user: '@a' }),
      ]).toEqual(['/v2.5', '/v2.1', '/a/a', '/u/@a']);
      expect(() => url('nested', { version: '2.5', major: 3 })).toThrow(/major back as "2"/);
      expect(() => url('unless', { user: 'admin' })).toThrow(ReverseError);
    },
  );

  on(EXPRESS_5, 'refuses a RegExp whose groups the router numbers wrongly', async (kit) => {
    const { url } = tableOf(kit, { odd: /^\/\((?<n>\d+)\)$/ });
    expect((await client(kit.app).get('/(1)')).body).not.toEqual({ n: '1' });
    expect(() => url('odd', { n: 1 })).toThrow(/n back as absent/);
  });

  on(EXPRESS, 'finds its target by path, handler or Route', ({ app, Router }) => {
    const show = (req, res) => res.json(req.params);
    app.use('/shop', Router().get('/items/:item/', guarded(guarded(show))));
    const { url, routes } = routeTable(app);
    for (const target of ['/shop/items/:item/', show, routes[0], { ...routes[0] }])
      expect(url(target, { item: 1 })).toBe('/shop/items/1/');
    expect(() => url(hello)).toThrow(/no route has this handler/);
  });

  on(EXPRESS, 'refuses a route behind a wrapper that rewrites the URL', ({ app, Router }) => {
    const inner = Router().get('/a', named('a'), hello);
    app.use((req, res, next) => {
      req.url = req.url.slice(3);
      inner(req, res, next);
    });
    expect(() => routeTable(app).url('a')).toThrow(/rewrites the URL/);
  });

  on(ALL, 'finds a route that is added later, and a better fit', (kit) => {
    const { url } = tableOf(kit, { list: '/list' });
    expect([url('list'), url('list', { page: 2 })]).toEqual(['/list', '/list?page=2']);
    addEcho(kit, '/list/:page', named('list'));
    expect([url('list'), url('list', { page: 2 })]).toEqual(['/list', '/list/2']);
  });

  on(KOA, 'names each candidate, every missing value and the nearest name', (kit) => {
    const { url } = tableOf(kit, { pair: '/a/:left/:right' });
    addEcho(kit, '/b/:only', named('pair'));
    expect(() => url('pair')).toThrow(
      'GET /a/:left/:right: left and right are missing\n  GET /b/:only: only is missing',
    );
    expect(() => url('pair\x1b')).toThrow(
      "'pair\\u001b': no route has this name. Did you mean 'pair'?",
    );
    expect(() => url('pair', {}, { absolut: true })).toThrow(/absolute/);
  });
});

on(ALL, 'reverse tells what it did with each value', (kit) => {
  addEcho(
    kit,
    '/pay/:order/:step',
    named('pay', { defaults: { https: true, step: 1, shop: 'eu' } }),
  );
  const { reverse, resolve } = routeTable(kit.app, {
    origin: 'http://shop.test:8080/',
    basePath: '/base/',
  });
  expect(reverse('pay', { order: 7, shop: 'eu', via: 'mail' }, { absolute: true })).toMatchObject({
    url: 'https://shop.test:8080/base/pay/7/1?via=mail',
    route: { path: '/pay/:order/:step' },
    matched: { order: 7, shop: 'eu' },
    unmatched: { via: 'mail' },
    defaults: { https: true, step: 1, shop: 'eu' },
  });
  expect(resolve('GET', 'https://shop.test/base/pay/7/1?x').params).toEqual({
    order: '7',
    step: '1',
  });
  expect(() => reverse('pay', { order: 7, shop: 'us' })).toThrow(/binds shop to eu/);
});

test.each([
  [/^\/x{2,}y*\/[^/]\/\d(?!z)$/, ['/xx/x/1']],
  [/^\/robots.txt$/, ['/robots.txt']],
  [/^\/a(?:\/(?<b>\w+))?(?:\/c)?$/, ['/a', '/a/{b}']],
  [/^\/(?:n\/(\d+)|all)$/, ['/all', '/n/{0}']],
  [/^\/(?<a>\w)-\1$/, ['/{a}-{a}']],
  [/^\/(?<file>a\.(?<ext>\w+))$/, ['/{file}', '/a.{ext}']],
  [new RegExp('^/[]$'), []],
])('normalize(%s)', (regexp, templates) => {
  expect(normalize(regexp).map(({ template }) => template)).toEqual(templates);
});
