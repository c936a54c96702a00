// Apps that change after their routes have been read.
import { named, ReverseError, routeproof, routeTable } from '../src';
import { hello, koaHello } from './support/rule-cases';
import { addEcho, ALL, ask, EXPRESS, EXPRESS_4, KOA, linesOf, on } from './support/stacks';

/** So many links that the table has stopped comparing the whole app for each. */
function inHeavyUse(app) {
  const table = routeTable(app);
  for (let count = 0; count < 50; count++) table.url('page');
  return table;
}

const stackOf = (app) => (app._router ?? app.router).stack;

describe('Express', () => {
  const pageAt = (Router, path) => Router().get(path, named('page'), hello);
  const CHANGES = {
    'a route is swapped': ({ router }) => {
      router.stack.pop();
      router.get('/new', named('page'), hello);
    },
    'the list is filtered': ({ router }) => {
      router.stack = router.stack.filter(() => false);
      router.get('/new', named('page'), hello);
    },
    "a layer's router is swapped": ({ app, Router }) => {
      stackOf(app).at(-1).handle = pageAt(Router, '/new');
    },
    'the mount is swapped': ({ app, Router }) => {
      stackOf(app).pop();
      app.use('/m', pageAt(Router, '/new'));
    },
  };
  for (const [title, change] of Object.entries(CHANGES)) {
    on(EXPRESS, title, async ({ app, Router }) => {
      const router = pageAt(Router, '/old');
      const table = inHeavyUse(app.use('/m', router));
      change({ app, Router, router });
      expect([table.url('page'), linesOf(table.routes)]).toEqual(['/m/new', ['GET /m/new']]);
      expect(await ask(app, 'GET /m/new')).toBe('200 hello');
    });
  }

  on(EXPRESS, 'a route gains a method', ({ app }) => {
    const route = app.route('/a').get(named('page'), hello);
    const table = inHeavyUse(app);
    route.post(named('save'), hello);
    expect([table.url('save'), table.resolve('POST', '/a').route.name]).toEqual(['/a', 'save']);
  });

  on(EXPRESS, 'a removed route gets no URL, by name or as a Route', ({ app }) => {
    const { url, routes } = inHeavyUse(app.get('/a', named('page'), hello));
    stackOf(app).pop();
    for (const target of ['page', routes[0]]) expect(() => url(target)).toThrow(ReverseError);
  });

  on(EXPRESS, 'a wrapper is handed a new router', async ({ app, Router }) => {
    const routerAt = (path) =>
      Router().get(path, named('page'), (req, res) => res.send(res.locals.url('page')));
    let router = routerAt('/old');
    app.use(routeproof(app, { audit: false })).use((req, res, next) => router(req, res, next));
    expect(await ask(app, 'GET /old')).toBe('200 /old');
    router = routerAt('/new');
    expect(await ask(app, 'GET /new')).toBe('200 /new');
  });

  on(EXPRESS_4, "the app's router is made anew", ({ app }) => {
    const table = routeTable(app.get('/old', hello));
    delete app._router;
    app.get('/new', hello);
    expect(linesOf(table.routes)).toEqual(['GET /new']);
  });
});

describe('Koa', () => {
  on(KOA, 'a router gets a prefix', async ({ app, router }) => {
    const { url } = inHeavyUse(app.use(router.get('page', '/a', koaHello).routes()));
    router.prefix('/v2');
    expect(url('page')).toBe('/v2/a');
    expect(await ask(app, 'GET /v2/a')).toMatch(/^200/);
  });

  on(KOA, 'a router is swapped', ({ app, Router }) => {
    const routesAt = (path) => new Router().get('page', path, koaHello).routes();
    const { url } = inHeavyUse(app.use(routesAt('/old')));
    app.middleware[0] = routesAt('/new');
    expect(url('page')).toBe('/new');
  });
});

on(ALL, 'a better fit in another router is soon preferred', async (kit) => {
  const other = new kit.Router();
  addEcho(kit, '/list', named('page'));
  const { url } = inHeavyUse(kit.app.use(kit.stack.isKoa ? other.routes() : other));
  other.get('/list/:page', named('page'), hello);
  await new Promise((resolve) => setTimeout(resolve, 20));
  expect(url('page', { page: 2 })).toBe('/list/2');
});
