import { casesFor, koaHello } from '../support/rule-cases';
import { KOA } from '../support/stacks';

const { mistake, fine, hint } = casesFor('unawaited-next');

const slowly = async (ctx) => {
  await new Promise((resolve) => setTimeout(resolve, 20));
  ctx.body = 'late';
};
const withMiddleware =
  (middleware) =>
  ({ app, router }) => {
    app.use(middleware);
    router.get('/a', slowly);
  };
const relay = async (ctx, next) => void (await next());

const DROPPING = {
  'a bare call': async (ctx, next) => void next(),
  'a chain that is not returned': (ctx, next) => {
    next().then(() => ctx.set('x-done', '1'));
  },
  'a helper that is not awaited': (ctx, next) => {
    relay(ctx, next);
  },
};
const WAITING = {
  'an await in try': async (ctx, next) => {
    try {
      await next();
    } finally {
      ctx.set('x-done', '1');
    }
  },
  'a helper that is returned': (ctx, next) => relay(ctx, next),
  'Promise.all': (ctx, next) => Promise.all([next(), ctx.path]),
  'a promise of its own': (ctx, next) =>
    new Promise((resolve, reject) => void next().then(resolve, reject)),
  'an await inside a promise of its own': (ctx, next) =>
    new Promise((resolve) => setImmediate(async () => resolve(void (await next())))),
};

for (const [kind, middleware] of Object.entries(DROPPING))
  mistake(kind, KOA, 'GET /a => 404', /Await or return/, withMiddleware(middleware));
for (const [kind, middleware] of Object.entries(WAITING))
  fine(kind, KOA, 'GET /a => 200 late', withMiddleware(middleware));

hint('a call with nothing after it', KOA, 'GET /a => 200 hello', ({ router }) => {
  router.get('/a', (ctx, next) => {
    koaHello(ctx);
    next();
  });
});
