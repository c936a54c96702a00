import { audit } from '../../src';
import { hello, koaHello, loud } from '../support/rule-cases';
import { client, EXPRESS, KOA, on } from '../support/stacks';

const cors = require('cors');
const koaCors = require('@koa/cors');

const title = (req, res) => res.send(req.body.title);
const byHand = (req, res, next) => {
  res.set('Access-Control-Allow-Origin', '*');
  next();
};

/** The finding is there exactly when a real preflight fails or lacks the header. */
function preflight(name, stacks, isAnswered, fill) {
  on(stacks, `${isAnswered ? 'leaves' : 'finds'} ${name}`, async (kit) => {
    fill(kit);
    const { headers, ok } = await client(kit.app)
      .options('/api/a')
      .set({ Origin: 'https://a.example', 'Access-Control-Request-Method': 'PUT' });
    expect(ok && 'access-control-allow-origin' in headers).toBe(isAnswered);
    expect(loud(audit(kit.app)).map(({ rule }) => rule)).toEqual(
      isAnswered ? [] : ['unanswered-preflight'],
    );
  });
}

preflight('CORS on each route, once', EXPRESS, false, ({ app }) =>
  app.put('/api/a', cors(), hello).delete('/api/b', cors(), hello),
);
preflight('CORS on a route that takes JSON', EXPRESS, false, ({ app, express }) =>
  app.use(express.json()).post('/api/a', cors(), title),
);
preflight('CORS on a route that takes a token', EXPRESS, false, ({ app }) =>
  app.get('/api/a', cors(), (req, res) => res.send(req.get('Authorization'))),
);
preflight('a header that is set by hand', EXPRESS, false, ({ app }) =>
  app.put('/api/a', byHand, hello),
);
preflight('options() behind a router that answers first', EXPRESS, false, ({ app, Router }) =>
  app.use('/api', Router().put('/a', cors(), hello)).options(/./, cors()),
);
preflight("CORS in a router's use()", KOA, false, ({ app, router }) =>
  app.use(router.use(koaCors()).put('/api/a', koaHello).routes()).use(router.allowedMethods()),
);

preflight('options() after the route', EXPRESS, true, ({ app }) =>
  app.put('/api/a', cors(), hello).options(/./, cors()),
);
preflight("CORS in a router's use()", EXPRESS, true, ({ app, Router }) =>
  app.use('/api', Router().use(cors()).put('/a', hello)),
);
preflight("CORS in a route's all()", EXPRESS, true, ({ app }) =>
  app.route('/api/a').all(cors()).put(hello),
);
preflight('CORS on the app', KOA, true, ({ app, router }) =>
  app.use(koaCors()).use(router.put('/api/a', koaHello).routes()),
);
preflight('a route for OPTIONS', KOA, true, ({ app, router }) =>
  app.use(router.use(koaCors()).options('/api/a', koaHello).put('/api/a', koaHello).routes()),
);

on(EXPRESS, 'leaves requests that need no preflight', ({ app, express }) => {
  app.get('/a', cors(), hello).post('/b', cors(), express.urlencoded({ extended: false }), title);
  expect(audit(app)).toEqual([]);
});

const guard = (req, res, next) => (req.headers.authorization ? next() : res.sendStatus(401));
const invite = (req, res, next) => {
  res.set('Access-Control-Allow-Origin', '*').set('Access-Control-Allow-Methods', 'PUT');
  next();
};
const koaInvite = (ctx, next) => {
  ctx.set('Access-Control-Allow-Origin', '*');
  ctx.set('Access-Control-Allow-Methods', 'PUT');
  return next();
};

preflight('a guard before CORS', EXPRESS, false, ({ app }) =>
  app.use(guard, cors()).put('/api/a', hello),
);
preflight('a guard behind headers that are set by hand', EXPRESS, false, ({ app }) =>
  app.use(invite, guard).put('/api/a', hello),
);
preflight('"not found" behind headers that are set by hand', EXPRESS, false, ({ app }) =>
  app
    .use(invite)
    .put('/api/a', hello)
    .use((req, res) => res.sendStatus(404)),
);
preflight('headers that are set by hand, and no answer', KOA, false, ({ app, router }) =>
  app.use(koaInvite).use(router.put('/api/a', koaHello).routes()),
);
preflight(
  "headers that are set by hand, and the router's own answer",
  EXPRESS,
  true,
  ({ app, Router }) =>
    app
      .use(invite)
      .use('/api', Router().put('/a', guard, hello))
      .use((req, res) => res.sendStatus(404)),
);
preflight('headers that are set by hand, and allowedMethods()', KOA, true, ({ app, router }) =>
  app.use(koaInvite).use(router.put('/api/a', koaHello).routes()).use(router.allowedMethods()),
);
preflight('a guard that lets OPTIONS through', EXPRESS, true, ({ app }) => {
  app.use((req, res, next) => (req.method === 'OPTIONS' ? next() : guard(req, res, next)));
  app.use(cors()).put('/api/a', hello);
});
preflight('an answer by hand before a guard', EXPRESS, true, ({ app }) => {
  app
    .use(invite, (req, res, next) => (req.method === 'OPTIONS' ? res.end() : next()), guard)
    .put('/api/a', hello);
});
preflight('headers that are copied from an object', EXPRESS, true, ({ app }) => {
  const headers = { 'Access-Control-Allow-Origin': '*' };
  app.options('/api/a', (req, res) => res.set(headers).end()).put('/api/a', cors(), hello);
});

/** The finding is there exactly when a real preflight's list lacks the route's method. */
function listing(name, stacks, isListed, fill) {
  on(stacks, `${isListed ? 'leaves' : 'finds'} ${name}`, async (kit) => {
    fill(kit);
    const { headers } = await client(kit.app)
      .options('/a')
      .set({ Origin: 'https://a.example', 'Access-Control-Request-Method': 'PATCH' });
    expect(/PATCH|\*/.test(headers['access-control-allow-methods'])).toBe(isListed);
    expect(loud(audit(kit.app)).map(({ message }) => message)).toEqual(
      isListed ? [] : [expect.stringContaining('Add PATCH to that list')],
    );
  });
}

const allowingPost = (req, res, next) => {
  res.set('Access-Control-Allow-Origin', '*');
  res.set('Access-Control-Allow-Methods', 'GET, POST');
  return req.method === 'OPTIONS' ? res.sendStatus(204) : next();
};
listing('a list that is set by hand', EXPRESS, false, ({ app }) =>
  app.use(allowingPost).patch('/a', hello),
);
for (const [methods, isListed] of Object.entries({
  'GET, POST': false,
  'POST,patch': false,
  'POST, PATCH': true,
  '*': true,
})) {
  listing(`cors() for ${methods}`, EXPRESS, isListed, ({ app }) =>
    app.use(cors({ methods: methods.split(',') })).patch('/a', hello),
  );
  listing(`@koa/cors for ${methods}`, KOA, isListed, ({ app, router }) =>
    app.use(koaCors({ allowMethods: methods })).use(router.patch('/a', koaHello).routes()),
  );
}
listing("a route's own preflight before a narrower one", EXPRESS, true, ({ app }) =>
  app
    .options('/a', cors())
    .use(cors({ methods: 'POST' }))
    .patch('/a', hello),
);
on(EXPRESS, 'only hints where other origins may just read', ({ app }) => {
  app.use(cors({ methods: 'GET' })).patch('/a', hello);
  expect(audit(app)).toMatchObject([{ rule: 'unanswered-preflight', severity: 'hint' }]);
});
