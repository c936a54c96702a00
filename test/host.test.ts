// Mounting the middleware changes no page, and a link is right whatever the app does around it.
import mount from 'koa-mount';
import { named, routeproof, routeTable } from '../src';
import { project } from './support/projects';
import { hello, koaHello } from './support/rule-cases';
import { ask, client, EXPRESS, EXPRESS_4, EXPRESS_5, KOA, on } from './support/stacks';

const quiet = { audit: false };
const PRINTS = {
  ejs: '<%= locals.url %>|<%- locals.url %>',
  pug: 'p= url',
  njk: '{{ url }}',
  hbs: '{{url}}',
};

/** The page without the middleware and with it. `prepare` may return the app that renders. */
async function pages(stack, engine, source, prepare = () => {}, values = {}) {
  const views = project({ [`page.${engine}`]: source });
  const replies = [];
  for (const isMounted of [false, true]) {
    const { app, express } = stack.make();
    const withViews = (one) => {
      if (engine === 'njk') require('nunjucks').configure(views, { express: one });
      if (engine === 'hbs') one.engine('hbs', (one.hbs = require('hbs').create()).__express);
      return one.set('views', views);
    };
    const use = () => isMounted && app.use(routeproof(app, quiet));
    const renders = prepare({ app: withViews(app), sub: withViews(express()), use }) ?? app;
    renders.get('/', (req, res) => res.render(`page.${engine}`, { ...values }));
    replies.push(await ask(app, 'GET /'));
  }
  return replies;
}

const setLocal = (req, res, next) => next(void (res.locals.url = 'own'));
const OWNERS = {
  'app.locals': ({ app, use }) => void (use(), (app.locals.url = 'own')),
  'res.locals, before': ({ app, use }) => void (app.use(setLocal), use()),
  'res.locals, after': ({ app, use }) => void (use(), app.use(setLocal)),
  'res.locals, over app.locals': ({ app, use }) =>
    void (use(), (app.use(setLocal).locals.url = 'other')),
  "a sub-app's locals": ({ app, sub, use }) => (use(), app.use(sub), (sub.locals.url = 'own'), sub),
};

describe.each(Object.entries(PRINTS))('in %s', (engine, source) => {
  on([EXPRESS_4[0], EXPRESS_5[1]], "the app's own url stays", async ({ stack }) => {
    const own = expect.stringMatching(/^200 .*own/);
    for (const [owner, prepare] of Object.entries(OWNERS))
      expect([owner, ...(await pages(stack, engine, source, prepare))]).toEqual([owner, own, own]);
    const given = await pages(stack, engine, source, ({ use }) => void use(), { url: 'own' });
    expect(given).toEqual([own, own]);
  });

  test('an absent url prints as nothing', async () => {
    const [bare, mounted] = await pages(EXPRESS_5[1], engine, source, ({ use }) => void use());
    expect([mounted, bare.slice(0, 3)]).toEqual([bare, '200']);
  });
});

test.each([
  ['hbs', '{{#if url}}a{{else}}b{{/if}}{{#unless url}}c{{/unless}}{{#with url}}d{{/with}}'],
  ['hbs', '{{#url}}a{{/url}}{{^url}}b{{/url}}{{#each url}}c{{/each}}{{{url}}}{{this.url}}'],
  ['hbs', '{{url.name}}{{#if url.length}}a{{/if}}'],
  ['hbs', '{{url "/a.css"}}', (app) => app.hbs.registerHelper('url', (file) => `//cdn${file}`)],
  ['njk', '{{ url("a") }}', (app) => app.get('nunjucksEnv').addGlobal('url', (file) => file)],
])('%s renders %s as it did', async (engine, source, prepare = () => {}) => {
  const [bare, mounted] = await pages(EXPRESS_5[1], engine, source, ({ app, use }) => {
    prepare(app);
    use();
  });
  expect([mounted, bare.slice(0, 3)]).toEqual([bare, '200']);
});

on(
  EXPRESS,
  'code keeps the helper beside app.locals.url, and JSON leaves it out',
  async ({ app }) => {
    app.use(routeproof(app, quiet)).get('/json', (req, res) => res.json(res.locals));
    app.get('/a', named('a'), (req, res) => res.send(res.locals.url('a')));
    expect(await ask(app, 'GET /json')).toBe('200 {}');
    app.locals.url = 'own';
    expect(await ask(app, 'GET /a')).toBe('200 /a');
  },
);

on(KOA, "the app's own ctx.state.url stays", async ({ app }) => {
  app.use((ctx, next) => ((ctx.state.url = 'own'), next())).use(routeproof(app, quiet));
  expect(
    await ask(
      app.use((ctx) => (ctx.body = ctx.state.url)),
      'GET /',
    ),
  ).toBe('200 own');
});

describe('under koa-mount', () => {
  const rewriting = (from, to) => (ctx, next) => ((ctx.path = ctx.path.replace(from, to)), next());
  const shopOf = ({ Koa, Router }, hasOwn = true) => {
    const shop = new Koa();
    const show = (ctx) => (ctx.body = `${ctx.state.url('item', [1])} ${ctx.state.url.current()}`);
    if (hasOwn) shop.use(routeproof(shop, quiet));
    return shop.use(new Router().get('item', '/items/:id', show).routes());
  };

  on(KOA, 'a rewritten path keeps its mounts', async (kit) => {
    const { Koa } = kit;
    for (const [rewrite, asked] of [
      [rewriting(/\/$/, ''), '/eu/shop/items/2/'],
      [rewriting(/.*/, (path) => path.toLowerCase()), '/EU/Shop/Items/2'],
      [rewriting(/^\/i/, '/eu/shop/items'), '/i/2'],
      [rewriting(/\.html$/, ''), '/eu/shop/items/2.html'],
    ]) {
      const own = new Koa()
        .use(rewrite)
        .use(mount('/eu', new Koa().use(mount('/shop', shopOf(kit)))));
      const parent = new Koa();
      parent
        .use(routeproof(parent, quiet))
        .use(rewrite)
        .use(mount('/eu/shop', shopOf(kit, false)));
      for (const app of [own, parent])
        expect([asked, await ask(app, `GET ${asked}`)]).toEqual([
          asked,
          '200 /eu/shop/items/1 item',
        ]);
    }
  });

  on(KOA, 'a mount that the request has left adds nothing', async (kit) => {
    kit.app.use(rewriting(/\/$/, '')).use(mount('/items', (ctx, next) => next()));
    expect(await ask(kit.app.use(mount(shopOf(kit))), 'GET /items/2/')).toBe('200 /items/1 item');
  });
});

describe('a Koa namespace', () => {
  const namesOf = (router) => routeTable(router).routes.map(({ name }) => name);

  on(KOA, "ends before the parent's own routes", ({ Router }) => {
    const child = () =>
      new Router().get('/a', named('a'), koaHello).get('/b', named('b'), koaHello);
    for (const path of [['/x'], []]) {
      const parent = new Router().use(...path, named('x'), child().routes());
      expect(namesOf(parent.get('/x/c', named('c'), koaHello))).toEqual(['x.a', 'x.b', 'c']);
    }
  });

  on(KOA, "tells the routers' own names apart by prefix", ({ Router }) => {
    const child = (prefix) => new Router({ prefix }).get('a', '/a', koaHello).routes();
    const bare = new Router().use(named('x'), child('/x')).get('c', '/c', koaHello);
    const under = new Router({ prefix: '/p' })
      .use('/x', named('x'), child(''))
      .get('c', '/x/c', koaHello);
    expect([namesOf(bare), namesOf(under)]).toEqual(Array(2).fill(['x.a', 'c']));
  });

  on(KOA, 'covers all of a child that is made late, or has children', ({ Router }) => {
    const leaf = (prefix) =>
      new Router({ prefix }).get('/', named(prefix.slice(1)), koaHello).routes();
    const parent = new Router().use('/x', named('x'));
    const child = new Router().use(leaf('/a'), leaf('/b')).get('/c', named('c'), koaHello);
    expect(namesOf(parent.use('/x', child.routes()))).toEqual(['x.a', 'x.b', 'x.c']);
  });
});

describe("a visitor's query comes back", () => {
  const QUERIES = [
    'filter[size]=1&filter[tags][]=a',
    'rows[0][id]=1&rows[1][id]=2&rows[1][to][]=3&rows[1][to][]=4',
    'tags[]=one&many=1&many=2',
    'a[b][c][d][e][f][g][h]=deep',
    'a[toString]=1&a[x%20y]=%26&a.b=2',
  ];
  const keeping = (url, query) => [query, url('list', {}, { query }), url('list', { ...query })];
  async function expectRoundTrips(app, base = '') {
    for (const text of QUERIES) {
      const [query, ...links] = (await client(app).get(`${base}/list?${text}`).expect(200)).body;
      for (const link of links) expect((await client(app).get(link)).body[0]).toEqual(query);
    }
  }
  const addList = (app) =>
    app.get('/list', named('list'), (req, res) => res.json(keeping(res.locals.url, req.query)));

  on(EXPRESS, 'with each parser', async ({ express }) => {
    const dots = (text) => require('qs').parse(text, { allowDots: true });
    for (const parser of ['simple', 'extended', dots]) {
      const app = express().set('query parser', parser);
      await expectRoundTrips(addList(app.use(routeproof(app, quiet))));
    }
  });

  on(EXPRESS, 'in a sub-app with a parser of its own', async ({ app, express }) => {
    const sub = addList(express().set('query parser', 'extended'));
    await expectRoundTrips(app.use(routeproof(app, quiet)).use('/sub', sub), '/sub');
  });

  on(KOA, 'with koa-qs or without', async ({ Koa, Router }) => {
    for (const app of [new Koa(), require('koa-qs')(new Koa())]) {
      const list = (ctx) => (ctx.body = keeping(ctx.state.url, ctx.query));
      app.use(routeproof(app, quiet)).use(new Router().get('list', '/list', list).routes());
      await expectRoundTrips(app);
    }
  });

  on(EXPRESS, 'or the value is refused', ({ express }) => {
    const urlWith = (parser) =>
      routeTable(express().set('query parser', parser).get('/', hello)).url;
    const loop = {};
    loop.loop = loop;
    expect(urlWith('extended')('/', { a: { b: 1 } })).toBe('/?a%5Bb%5D=1');
    expect(() => urlWith('extended')('/', { loop })).toThrow(/holds itself/);
    expect(() => urlWith('simple')('/', { a: { b: 1 } })).toThrow(/query value a is nested/);
  });
});
