import mount from 'koa-mount';
import { named, routeproof } from '../src';
import { project } from './support/projects';
import { echo, hello, opaque } from './support/rule-cases';
import { addEcho, ALL, ask, client, EXPRESS, EXPRESS_5, KOA, on } from './support/stacks';

const quiet = { audit: false };
const collector = () => {
  const lines = [];
  return { lines, warn: (line) => lines.push(line) };
};

/** Adds a route that answers with what `use` makes of the request's helper. */
function addUser({ app, Router, stack }, path, use, ...before) {
  if (stack.isKoa)
    app.use(new Router().get(path, ...before, (ctx) => (ctx.body = [use(ctx.state)])).routes());
  else app.get(path, ...before, (req, res) => res.json([use(res.locals)]));
}

describe("a request's url()", () => {
  on(ALL, 'has a name of its own, has() and current()', async (kit) => {
    kit.app.use(routeproof(kit.app, { ...quiet, local: 'link' }));
    const use = ({ link, url }) => [
      link('docs.page', [2]),
      link.has('docs'),
      link.current(),
      link.current('docs.*'),
      link.current('d.cs*'),
      url,
    ];
    addUser(kit, '/docs/:n', use, named('docs.page'));
    expect((await client(kit.app).get('/docs/1')).body).toEqual([
      ['/docs/2', false, 'docs.page', true, false, null],
    ]);
  });

  on(
    ALL,
    "prefers its own mount and borrows that mount's values, not its route's",
    async ({ app, Router, stack }) => {
      const links = ({ url }) => [
        url('post', { post: 9 }),
        url('post', [9]),
        url.has('post') &&
          (() => {
            try {
              return url('post');
            } catch (error) {
              return error.name;
            }
          })(),
      ];
      const handler = stack.isKoa
        ? (ctx) => (ctx.body = links(ctx.state))
        : (req, res) => res.json(links(res.locals));
      const blog = () => new Router().get('/posts/:post', named('post'), handler);
      app.use(routeproof(app, quiet));
      if (stack.isKoa)
        app.use(
          new Router().use('/news', blog().routes()).use('/by/:author', blog().routes()).routes(),
        );
      else app.use('/news', blog()).use('/by/:author', blog());
      expect((await client(app).get('/by/a%20b/posts/1')).body).toEqual([
        '/by/a%20b/posts/9',
        '/by/a%20b/posts/9',
        'ReverseError',
      ]);
      expect((await client(app).get('/news/posts/1')).body[0]).toBe('/news/posts/9');
    },
  );

  on(EXPRESS, "keeps a sub-app's mount, and its parent's names", async ({ app, express }) => {
    const sub = express();
    sub
      .use(routeproof(sub, quiet))
      .get('/', named('home'), (req, res) =>
        res.json([res.locals.url('home'), res.locals.url('help')]),
      );
    app
      .use(routeproof(app, quiet))
      .get('/', named('home'), hello)
      .get('/help', named('help'), hello);
    app.use('/t/:tenant', sub).use((req, res) => res.json([res.locals.url('home')]));
    expect([await ask(app, "GET /t/a'b"), await ask(app, 'GET /t/a/gone')]).toEqual([
      '200 ["/t/a%27b","/help"]',
      '200 ["/"]',
    ]);
  });

  on(KOA, "keeps a mounted app's prefix", async (kit) => {
    kit.app.use(routeproof(kit.app, quiet));
    addUser(kit, '/a', ({ url }) => url('a'), named('a'));
    expect(await ask(new kit.Koa().use(mount('/outer', kit.app)), 'GET /outer/a')).toBe(
      '200 ["/outer/a"]',
    );
  });

  on(ALL, 'trusts the Host header only through the origin option', async ({ stack }) => {
    const reply = async (origin, host) => {
      const kit = { ...stack.make(), stack };
      kit.app.use(routeproof(kit.app, { ...quiet, origin }));
      addUser(kit, '/a', ({ url }) => url('/a', {}, { absolute: true }));
      const { status, body } = await client(kit.app).get('/a').set('host', host);
      return status === 200 ? body[0] : status;
    };
    const fromHost = (request) => `https://${request.get('host')}`;
    expect([
      await reply(undefined, 'a.test'),
      await reply(fromHost, 'a.test'),
      await reply(fromHost, 'a.test/"x'),
    ]).toEqual([500, 'https://a.test/a', 500]);
  });

  on(ALL, 'warns once of a URL that an earlier route would take', async (kit) => {
    const logger = collector();
    kit.app.use(routeproof(kit.app, { logger }));
    addEcho(kit, '/tags/new');
    addUser(
      kit,
      '/tags/:_tag',
      ({ url }) => ['old', 'new', 'new'].map((tag) => url('tag', [tag])),
      named('tag'),
    );
    await ask(kit.app, 'GET /tags/1');
    expect(logger.lines).toEqual([
      expect.stringMatching(
        /built \/tags\/new for GET \/tags\/:_tag, but GET \/tags\/new comes first/,
      ),
    ]);
  });

  test.each([
    ['ejs', `<%- url('tag', { tag: 'a b' }) %> <%- url('tag', [1]) %> <%- url.current() %>`],
    ['pug', `| !{url('tag', { tag: 'a b' })} !{url('tag', [1])} #{url.current()}`],
    [
      'njk',
      `{% import "macros.njk" as m with context %}{{ url('tag', tag='a b') }} {{ m.link(1) }} {{ url.current() }}`,
    ],
    [
      'hbs',
      `{{url "tag" tag="a b"}} {{#each numbers}}{{@root.url "tag" this}}{{/each}} {{url.current}}`,
    ],
  ])('works in %s', async (engine, page) => {
    const { app } = EXPRESS_5[1].make();
    const views = project({
      [`page.${engine}`]: page,
      'macros.njk': `{% macro link(tag) %}{{ url('tag', [tag]) }}{% endmacro %}`,
    });
    if (engine === 'njk') require('nunjucks').configure(views, { express: app });
    app.set('views', views).use(routeproof(app, quiet));
    app.get('/tags/:tag', named('tag'), (req, res) =>
      res.render(`page.${engine}`, { numbers: [1] }),
    );
    expect(await ask(app, 'GET /tags/x')).toBe('200 /tags/a%20b /tags/1 tag');
  });
});

describe('the audit in the middleware', () => {
  on(EXPRESS, 'logs once, and heeds rules and ignore', async ({ app }) => {
    const logger = collector();
    app.use(
      routeproof(app, {
        logger,
        rules: { 'invalid-path': 'warning', 'shadowed-route': 'off' },
        ignore: [{ path: '/old/*' }],
      }),
    );
    app.get('/:any', echo).get('/taken', hello).get('/old/:id', hello).get('bad\x1bc', hello);
    await ask(app, 'GET /a');
    await ask(app, 'GET /a');
    expect(logger.lines).toEqual([
      expect.stringMatching(
        /^warning {2}invalid-path {2}GET bad\\u001bc\n[^]*4 routes, 2 of 2 handlers read in full, 0 errors, 1 warning/,
      ),
    ]);
  });

  on(
    EXPRESS,
    'fails every request of a strict app that never listens',
    async ({ app, express, Router }) => {
      app
        .use(routeproof(app, { strict: true, logger: collector() }))
        .get('bad', hello)
        .get('/a', hello);
      const outer = express().set('env', 'test').use(Router().use(app));
      expect([await ask(outer, 'GET /a'), await ask(outer, 'GET /a')]).toEqual(
        Array(2).fill(expect.stringMatching(/^500[^]*strict option/)),
      );
    },
  );

  on(EXPRESS, 'survives its logger', async ({ app }) => {
    app
      .use(routeproof(app, { logger: { warn: () => JSON.parse('{') } }))
      .get('bad', hello)
      .get('/a', hello);
    expect(await ask(app, 'GET /a')).toBe('200 hello');
  });

  test.each([
    [{ orgin: 'x' }, /Did you mean origin/],
    [{ origin: 'https://a.test/shop' }, /no path/],
    [{ rules: { 'shadow-route': 'off' } }, /shadowed-route/],
    [{ rules: { 'param-type': 'warn' } }, /Did you mean warning/],
    [{ ignore: [{ rules: 'x' }] }, /Did you mean rule/],
    [{ guards: [{ path: '/a' }] }, /guards\[\]\.use/],
    [{ basePath: '//evil.test' }, /basePath/],
    [{ logger: console.warn }, /warn method/],
    [{ strict: 'yes' }, /true or false/],
  ])('refuses the options %j', (options, says) => {
    expect(() => routeproof(EXPRESS[0].make().app, options)).toThrow(says);
  });
});

describe('the route page', () => {
  on(ALL, 'shows routes and a typed URL as text', async (kit) => {
    kit.app.use(routeproof(kit.app, { ...quiet, page: true }));
    addEcho(kit, '/a/:key', named('<i>name'));
    const { text, headers } = await client(kit.app)
      .get('/__routes')
      .query({ url: '/a/"><script>' })
      .expect(200);
    expect(text).toContain('&#60;i&#62;name');
    expect(text).toMatch(/key = .*&#60;script&#62;/);
    expect(text.match(/<script>|<i>/g)).toEqual(['<script>']);
    expect(headers['content-security-policy']).toContain("default-src 'none'");
  });

  on(
    EXPRESS,
    'shows a source line as text, and says why a handler was not read',
    async ({ app }) => {
      const views = project({ 'a.ejs': '<a href="/nowhere"><b>' });
      app.use(routeproof(app, { ...quiet, page: true, views })).get('/a', opaque(hello));
      const { text } = await client(app).get('/__routes').expect(200);
      expect(text).toMatch(/<pre class="source">.*nowhere.*&#60;b&#62;<\/pre>/);
      expect(text).toMatch(/href="[a-z-]+:\/\/.*a%20project.*a\.ejs/);
      expect(text).toMatch(/Not read in full: \w/);
    },
  );

  on(
    ALL,
    'is not there for another host, through a proxy, in production or by default',
    async ({ stack }) => {
      const status = async (options, headers = {}, env = 'test') => {
        const { app } = stack.make();
        process.env.NODE_ENV = env;
        app.use(routeproof(app, { ...quiet, ...options }));
        process.env.NODE_ENV = 'test';
        return (await client(app).get('/routes').set(headers)).status;
      };
      const page = { page: '/routes' };
      expect(await status(page, { host: 'localhost:3000' })).toBe(200);
      const refused = [
        status(page, { host: 'localhost.evil.test' }),
        status(page, { 'x-forwarded-for': '127.0.0.1' }),
        status(page, {}, 'production'),
        status({}),
      ];
      expect(await Promise.all(refused)).toEqual([404, 404, 404, 404]);
    },
  );

  test('is not there for a peer that is not on loopback', async () => {
    const { app } = EXPRESS[0].make();
    app.use((req, res, next) =>
      next(void Object.defineProperty(req.socket, 'remoteAddress', { value: '192.0.2.1' })),
    );
    await client(app.use(routeproof(app, { ...quiet, page: true })))
      .get('/__routes')
      .expect(404);
  });
});
