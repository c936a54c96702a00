import fc from 'fast-check';
import compose from 'koa-compose';
import mount from 'koa-mount';
import { audit, named, routeTable } from '../src';
import { dispatch } from '../src/routes/table/dispatch';
import { Table } from '../src/routes/table/table';
import { echo, guarded, hello, koaHello, opaque } from './support/rule-cases';
import {
  addEcho,
  ALL,
  ask,
  client,
  EXPRESS,
  EXPRESS_4,
  EXPRESS_5,
  KOA,
  linesOf,
  NEW_KOA,
  on,
} from './support/stacks';

describe('routes', () => {
  on(EXPRESS, 'lists each method and path in the order of dispatch', ({ app, express, Router }) => {
    app.route(['/a', '/b']).get(hello).delete(hello);
    app.use(
      '/outer/',
      express().use('/:tenant', [Router().all('/', hello), Router().patch(/^\/\d+$/, hello)]),
    );
    app.all('/every', hello);
    expect(linesOf(routeTable(app).routes)).toEqual([
      ...['GET /a', 'DELETE /a', 'GET /b', 'DELETE /b'],
      ...['ALL /outer/:tenant', 'PATCH /outer/:tenant/^\\/\\d+$/', 'ALL /every'],
    ]);
  });

  const MOUNTS = [
    [EXPRESS, ['/Plain.v1', '/:a/:b', '/:from-:to', '/@:user', /^\/x(\d+)/]],
    [EXPRESS_4, ['/:lang?', '/n/:id(\\d+)', '/:kind(a|b)/:name.:ext', '/ab?c']],
    [
      EXPRESS_5,
      ['{/:lang}/docs', '/a{/:b{/:c}}', '/a{/x}{/y}/z', '/files/*rest/raw', '/job\\:run'],
    ],
  ];
  for (const [stacks, mounts] of MOUNTS) {
    on(stacks, `recovers the mounts ${mounts.join(' ')}`, ({ app, Router }) => {
      for (const path of mounts) app.use(path, Router().get('/', hello));
      expect(routeTable(app).routes.map(({ path }) => path)).toEqual(mounts.map(String));
    });
  }

  on(EXPRESS, 'splits an array of mounts', ({ app, Router }) => {
    app.use(['/a', '/b/:x'], Router().get('/c', hello));
    expect(linesOf(routeTable(app).routes)).toEqual(['GET /a/c', 'GET /b/:x/c']);
  });

  on(EXPRESS, 'finds routers behind wrappers', ({ app, express, Router }) => {
    const at = (path) => Router().get(path, hello);
    const [bound, versions] = [at('/bound'), { 1: at('/one'), 2: at('/two') }];
    app.use('/w', guarded(at('/wrapped')), bound.handle.bind(bound), new Proxy(at('/proxied'), {}));
    app.use('/v', (req, res, next) => versions[req.query.version ?? 1](req, res, next));
    app.use(require('vhost')('shop.test', express().get('/host', hello)));
    expect(routeTable(app).routes.map(({ path }) => path)).toEqual([
      '/w/wrapped',
      '/w/bound',
      '/w/proxied',
      '/v/one',
      '/v/two',
      '/host',
    ]);
  });

  on(KOA, 'finds routers in mounts, lists and wrappers', ({ app, Koa, Router }) => {
    const at = (path) => new Router().get(path, koaHello);
    const [late, chosen] = [at('/late'), at('/chosen').routes()];
    app.use(new Router({ prefix: '/p' }).use('/:q', at('/nested').routes()).routes());
    app.use(mount('/m', new Koa().use(mount('/n', compose([at('/deep').routes()])))));
    app
      .use((ctx, next) => late.routes()(ctx, next))
      .use((ctx, next) => (ctx.query.beta ? chosen(ctx, next) : next()));
    expect(linesOf(routeTable(app).routes)).toEqual([
      'GET /p/:q/nested',
      'GET /m/n/deep',
      'GET /late',
      'GET /chosen',
    ]);
  });

  on(
    EXPRESS_5,
    "leaves an empty app's routing settings open, and follows later routes",
    async ({ app }) => {
      const table = routeTable(app);
      app.set('strict routing', true).get('/a', hello);
      expect(linesOf(table.routes)).toEqual(['GET /a']);
      expect(await ask(app, 'GET /a/')).toMatch(/^404/);
    },
  );

  on(
    ALL,
    'counts a layer of an unknown shape as unread, and lists the rest',
    ({ app, Router, stack }) => {
      const router = new Router().get('/a', stack.isKoa ? koaHello : hello);
      router.stack.unshift({}, null);
      const { routes } = routeTable(app.use(stack.isKoa ? router.routes() : router));
      expect([
        linesOf(routes),
        routes[0].middleware.map(({ readInFull }) => readInFull),
        audit(app),
      ]).toEqual([['GET /a'], [false, false], []]);
    },
  );

  on(EXPRESS, 'describes a route', ({ app, Router }) => {
    const log = (req, res, next) => next();
    function show(store, req, res) {
      res.send(req.params.book);
    }
    app.use(log).use('/other', hello);
    app.use(
      '/:shelf',
      named('shelf', { defaults: { a: 1 } }),
      Router().get(
        '/:book',
        named('book', { defaults: { b: 2 } }),
        opaque(log),
        guarded(show.bind(null, 'db')),
      ),
    );
    const [route] = routeTable(app).routes;
    expect({ ...route }).toMatchObject({
      name: 'shelf.book',
      defaults: { a: 1, b: 2 },
      params: [
        { name: 'shelf', optional: false },
        { name: 'book', optional: false },
      ],
      middleware: [{ name: 'log' }, { name: 'named' }],
      handlers: [
        { name: 'named' },
        { readInFull: false, unread: { reason: expect.stringContaining('holder.handler') } },
        {
          name: 'show',
          arity: 3,
          wrappers: ['guarded'],
          boundArguments: ['db'],
          params: ['book'],
          readInFull: true,
          location: { file: __filename },
        },
      ],
    });
    expect(route.regexps.map((regexp) => regexp.exec('/7')[1])).toEqual(['7', '7']);
  });

  on(
    KOA,
    'gives a namespace to nested routes, and keeps its defaults out of the params',
    async ({ app, Router }) => {
      const books = new Router().get(
        '/:book',
        named('book', { defaults: { page: 1 } }),
        (ctx) => (ctx.body = ctx.params),
      );
      app.use(
        new Router()
          .use('/books', named('books', { defaults: { https: true } }), books.routes())
          .get('help', '/help', koaHello)
          .routes(),
      );
      expect(routeTable(app).routes.map(({ name, defaults }) => [name, defaults])).toEqual([
        ['books.book', { https: true, page: 1 }],
        ['help', {}],
      ]);
      expect((await client(app).get('/books/7')).body).toEqual({ book: '7', page: 1 });
    },
  );
});

describe('resolve', () => {
  on(ALL, 'agrees with the framework', async (kit) => {
    for (const path of ['/a/new', '/a/:x', '/a/:x/:y.json', '/b/']) addEcho(kit, path);
    const { resolve } = routeTable(kit.app);
    for (const url of ['/a/new', '/A/NEW/', '/a/x%20y?q=1', '/a/1/2.json', '/a', '/b', '/a/%E0']) {
      const { status, body } = await client(kit.app).get(url);
      expect([url, resolve('GET', url)?.params]).toEqual([url, status === 200 ? body : undefined]);
    }
    expect([resolve('head', '/a/1').route.path, resolve('PUT', '/a/1')]).toEqual([
      '/a/:x',
      undefined,
    ]);
  });

  on(NEW_KOA, 'follows an exclusive router', ({ app, Router }) => {
    app.use(new Router({ exclusive: true }).get('/:any', koaHello).get('/last', koaHello).routes());
    expect(routeTable(app).resolve('GET', '/last').route.path).toBe('/last');
  });

  on(EXPRESS, 'leaves a global RegExp as it was', ({ app }) => {
    const path = /^\/a$/g;
    app.get(path, hello);
    const { resolve } = routeTable(app);
    expect([resolve('GET', '/a'), resolve('GET', '/a')].map(Boolean)).toEqual([true, true]);
    expect(path.lastIndex).toBe(0);
  });

  on(ALL, 'finds the same with its index as without', ({ stack }) => {
    const optional = stack.syntax === 'v8' ? '{/:o}' : '/:o?';
    const paths = fc
      .array(fc.constantFrom('/a', '/B', '/a.b', '/:p', '/a-:q', optional, `${optional}.b`), {
        minLength: 1,
        maxLength: 3,
      })
      .map((parts) => parts.join(''));
    const urls = fc
      .array(fc.constantFrom('/a', '/b', '/A', '/a.b', '/a-1', '/'), { minLength: 1, maxLength: 4 })
      .map((parts) => parts.join(''));
    let hits = 0;
    const property = fc.property(
      fc.array(paths, { minLength: 6 }),
      fc.array(urls, { minLength: 8 }),
      (declared, asked) => {
        const kit = { ...stack.make(), stack };
        declared.forEach((path, index) =>
          index % 3 || stack.isKoa
            ? addEcho(kit, path)
            : kit.app.use(path, kit.Router().get('/', echo).get('/a', echo)),
        );
        for (const path of [/^\/a\/b/, /^\/a\/?b/, /^\/a\/b\/(\w+)/i]) addEcho(kit, path);
        const { root } = new Table(kit.app).current;
        for (const path of asked) {
          const [indexed, plain] = [false, true].map((unindexed) =>
            dispatch(root, { method: 'GET', path, unindexed }).map(
              ({ placement }) => placement.order,
            ),
          );
          expect(indexed).toEqual(plain);
          hits += plain.length;
        }
      },
    );
    fc.assert(property, { seed: 11, numRuns: 25 });
    expect(hits).toBeGreaterThan(50);
  });
});

test('a wrong argument names the right one', () => {
  expect(() => routeTable({})).toThrow(/Express or Koa app/);
  expect(() => routeTable(EXPRESS[0].make().app, { basepath: '/x' })).toThrow(/basePath/);
  expect(() => named('')).toThrow(/needs a name/);
  expect(() => named('a', { default: {} })).toThrow(/defaults/);
});
