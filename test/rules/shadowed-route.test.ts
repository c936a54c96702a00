import { readFileSync } from 'node:fs';
import { audit } from '../../src';
import { casesFor, echo, guarded, hello, koaHello, loud, opaque } from '../support/rule-cases';
import { ask, EXPRESS, EXPRESS_4, EXPRESS_5, KOA, NEW_KOA, on } from '../support/stacks';

const { mistake, fine, hint } = casesFor('shadowed-route');

const early = (req, res) => res.status(202).json(req.params);
const koaEarly = (ctx) => Object.assign(ctx, { status: 202, body: ctx.params });

mistake(
  'a fixed path after a capture',
  EXPRESS,
  'GET /posts/drafts => 202',
  /GET \/posts\/:post comes first/,
  ({ app }) => {
    app.get('/posts/:post', guarded(early)).get('/posts/drafts', hello);
  },
);
mistake(
  'a route behind another router',
  EXPRESS,
  'GET /v1/posts/drafts => 202',
  /\/v1\/:kind\/:key/,
  ({ app, Router }) => {
    app
      .use('/v1', Router().get('/:kind/:key', early))
      .use('/v1/posts', Router().get('/drafts', hello));
  },
);
mistake(
  'a route that two others share out',
  EXPRESS_5,
  'GET /posts/1 => 202',
  /GET \/posts\/:post and GET \/posts come first/,
  ({ app }) => {
    app.get('/posts', early).get('/posts/:post', early).get('/posts{/:slug}', echo);
  },
);
mistake(
  'a narrow pattern after a wide one',
  EXPRESS_4,
  'GET /posts/12 => 202',
  /comes first/,
  ({ app }) => {
    app.get('/posts/:key(\\w+)', early).get('/posts/:year(\\d{2,4})', echo);
  },
);
mistake(
  'HEAD after GET',
  EXPRESS,
  'HEAD /posts => 202',
  /GET \/posts/,
  ({ app }) => void app.get('/posts', early).head('/posts', hello),
);
mistake(
  'a route after a middleware that raises a 404',
  EXPRESS,
  'GET /posts => 404',
  /the middleware/,
  ({ app }) => {
    app
      .use((req, res, next) => next(Object.assign(new Error('none'), { status: 404 })))
      .get('/posts', hello);
  },
);
mistake(
  'a route after one that passes on only errors',
  EXPRESS,
  'GET /posts/drafts => 202',
  /comes first/,
  ({ app }) => {
    const load = (done) => done(null);
    app
      .get('/posts/:post', (req, res, next) =>
        load((error) => (error ? next(error) : early(req, res))),
      )
      .get('/posts/drafts', hello);
  },
);
mistake(
  'a fixed path after a capture',
  KOA,
  'GET /posts/drafts => 202',
  /comes first/,
  ({ router }) => {
    router.get('/posts/:post', koaEarly).get('/posts/drafts', koaHello);
  },
);
mistake(
  'the route that an exclusive router never picks',
  NEW_KOA,
  'GET /posts/drafts => 202',
  /exclusive/,
  ({ app, Router }) => {
    app.use(
      new Router({ exclusive: true })
        .get('/posts/drafts', koaHello)
        .get('/posts/:post', koaEarly)
        .routes(),
    );
  },
);

fine('URLs that the earlier pattern leaves', EXPRESS_4, 'GET /posts/a-b => 200', ({ app }) => {
  app.get('/posts/:key(\\w+)', early).get('/posts/:slug', echo);
});
fine('an empty function behind one that answers', EXPRESS, 'GET /a => 200 hello', ({ app }) => {
  app.get('/a', hello, (req, res) => {});
});
fine('an error that may be undefined', EXPRESS, 'GET /posts => 200 hello', ({ app }) => {
  app.use((req, res, next) => {
    let error;
    if (req.query.fail) error = new Error('failed');
    next(error);
  });
  app.get('/posts', hello);
});
fine(
  'a param callback that skips the route',
  EXPRESS,
  'GET /posts/drafts => 200 hello',
  ({ app }) => {
    app.param('post', (req, res, next, post) => next(post === 'drafts' ? 'route' : undefined));
    app.get('/posts/:post', early).get('/posts/drafts', hello);
  },
);
fine('a router that can be left', EXPRESS, 'GET /posts => 200 hello', ({ app, Router }) => {
  app
    .use(
      Router()
        .use((req, res, next) => next(req.query.beta ? undefined : 'router'))
        .get('/posts', early),
    )
    .get('/posts', hello);
});
fine('a router behind a condition', EXPRESS, 'GET /posts => 200 hello', ({ app, Router }) => {
  const beta = Router().get('/posts', early);
  app
    .use((req, res, next) => (req.query.beta ? beta(req, res, next) : next()))
    .get('/posts', hello);
});
fine('a route that a rewrite leads to', EXPRESS, 'GET /old => 200 hello', ({ app }) => {
  app
    .get('/posts', early)
    .use((req, res, next) => next(void (req.url = '/posts')))
    .get('/posts', hello);
});
fine(
  'a stand-in that is swapped once the app is ready',
  EXPRESS,
  'GET /posts => 503',
  ({ app }) => {
    const state = { handle: (req, res) => res.sendStatus(503) };
    app.use((req, res, next) => state.handle(req, res, next)).get('/posts', hello);
  },
);
hint(
  'one path of a list',
  EXPRESS,
  'GET /b => 200 hello',
  ({ app }) => void app.get('/a', early).get(['/a', '/b'], hello),
);

mistake(
  'a route that is registered twice',
  EXPRESS,
  'GET /posts/1 => 202',
  /registered twice/,
  ({ app }) => {
    app.get('/posts/:post', early).get('/posts/:key', echo);
  },
);
mistake(
  'a second handler for one method of a route',
  EXPRESS,
  'GET /posts => 202',
  /hello never runs: early comes first/,
  ({ app }) => {
    app.route('/posts').get(early).get(hello);
  },
);
fine('what all() adds for the other methods', EXPRESS, 'PUT /posts => 200 hello', ({ app }) => {
  app.route('/posts').get(early).all(hello);
});
hint('a route that is switched off', EXPRESS, 'GET /posts => 410', ({ app }) => {
  app.get('/posts', (req, res) => res.sendStatus(410), hello);
});

const UNREAD = {
  'a middleware of the earlier route': [opaque((req, res, next) => next()), early],
  'the earlier handler itself': [opaque(early)],
};
for (const [what, handlers] of Object.entries(UNREAD))
  on(EXPRESS, `warns where ${what} is unread`, async ({ app }) => {
    app.get('/posts/:post', handlers).get('/posts/drafts', hello);
    expect(loud(audit(app))).toMatchObject([{ rule: 'shadowed-route', severity: 'warning' }]);
    expect(await ask(app, 'GET /posts/drafts')).toMatch(/^202/);
  });
fine(
  'an unread handler on a wildcard, which is how middleware is put on routes',
  EXPRESS_5,
  'GET /posts/drafts => 200 hello',
  ({ app }) => {
    app
      .get(
        '/posts/*rest',
        opaque((req, res, next) => next()),
      )
      .get('/posts/drafts', hello);
  },
);

on(
  EXPRESS,
  'gives a URL that shows it, and points at the routes and not their handlers',
  async ({ app }) => {
    app.put('/posts/:post/tags/:tag', echo);
    app.put('/posts/:key/tags/main', hello);
    const [{ example, location, related }] = loud(audit(app));
    expect(await ask(app, `PUT ${example}`)).toMatch(/^200 \{"post"/);
    const lineAt = ({ file, line }) => readFileSync(file, 'utf8').split('\n')[line - 1];
    expect([location, related[0].location].map(lineAt)).toEqual([
      expect.stringMatching(/put\(.*main/),
      expect.stringMatching(/put\(.*:tag/),
    ]);
  },
);

for (const isOnRoute of [false, true])
  mistake(
    `a guard that forgets next(), on ${isOnRoute ? 'a route' : 'the app'}`,
    EXPRESS,
    'GET /a => hangs',
    /Call next\(\)/,
    ({ app }) => {
      const guard = (req, res, next) => {
        if (req.query.banned) res.sendStatus(403);
      };
      if (isOnRoute) app.get('/a', guard, hello);
      else app.use(guard).get('/a', hello);
    },
  );
