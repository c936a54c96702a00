import { audit } from '../../src';
import { casesFor, hello, koaHello, loud } from '../support/rule-cases';
import { EXPRESS, KOA, on } from '../support/stacks';

const { mistake, fine, hint } = casesFor('unused-middleware');

const guard = (req, res, next) => (req.get('x-key') ? next() : res.sendStatus(401));
const koaGuard = (ctx, next) => (ctx.get('x-key') ? next() : ctx.throw(401));
const notFound = (req, res) => res.status(404).send('nothing');
const everything = ({ syntax }) => (syntax === 'v8' ? '/{*rest}' : '*');

mistake(
  'an endpoint that is declared with use()',
  KOA,
  'GET /me => 404',
  /Declare it with get\(\)/,
  ({ router }) => void router.use('/me', koaGuard, koaHello).get('/a', koaHello),
);
mistake(
  "a guard for another router's routes",
  KOA,
  'GET /admin/a => 200',
  /none under \/admin/,
  ({ app, Router }) => {
    app.use(new Router().use('/admin', koaGuard).get('/a', koaHello).routes());
    app.use(new Router().get('/admin/a', koaHello).routes());
  },
);
mistake(
  "a guard after its router's routes",
  KOA,
  'GET /a => 200',
  /Move it before them/,
  ({ router }) => void router.get('/a', koaHello).use(koaGuard),
);
mistake(
  'a guard after the handler',
  EXPRESS,
  'GET /a => 200',
  /reaches guard.*Put the handler last/,
  ({ app }) => void app.get('/a', hello, guard),
);
mistake(
  'a guard after the handler',
  KOA,
  'GET /a => 200',
  /Put the handler last/,
  ({ router }) => void router.get('/a', koaHello, koaGuard),
);
mistake(
  'static files after "not found"',
  EXPRESS,
  'GET /stacks.ts => 404 nothing',
  /reaches serve-static/,
  ({ app, express }) => {
    app.use(notFound).use(express.static(`${__dirname}/../support`));
  },
);
mistake(
  'static files after a page for every path',
  EXPRESS,
  'GET /stacks.ts => 200 hello',
  /reaches serve-static/,
  ({ app, express, stack }) => {
    app.get(everything(stack), hello).use(express.static(`${__dirname}/../support`));
  },
);

fine("a guard for a nested router's routes", KOA, 'GET /admin/a => 401', ({ router, Router }) => {
  router.use('/admin', koaGuard).use('/admin', new Router().get('/a', koaHello).routes());
});
fine('a guard for one value of a capture', KOA, 'GET /users/me => 401', ({ router }) => {
  router.use('/users/me', koaGuard).get('/users/:id', (ctx) => (ctx.body = ctx.params.id));
});
fine(
  'a middleware after a route that passes on',
  KOA,
  'GET /a => 200 hello',
  ({ router }) => void router.get('/a', (ctx, next) => next()).use(koaHello),
);
fine(
  'an error handler after "not found"',
  EXPRESS,
  'GET /a => 404',
  ({ app }) => void app.use(notFound).use((error, req, res, _next) => res.sendStatus(500)),
);
fine(
  'a spare "not found"',
  EXPRESS,
  'GET /a => 404',
  ({ app }) => void app.use(notFound).use((req, res) => res.sendStatus(404)),
);
fine(
  'a middleware for the other methods',
  EXPRESS,
  'POST /a => 401',
  ({ app, stack }) => void app.get(everything(stack), hello).use(guard),
);
fine(
  'a "not found" for one path',
  EXPRESS,
  'GET /a => 401',
  ({ app }) => void app.use('/api', notFound).use(guard),
);
hint(
  'a router with no routes yet',
  KOA,
  'GET /a => 404',
  ({ router }) => void router.use((ctx, next) => next()),
);

on(EXPRESS, 'a middleware that also hides routes is one mistake', ({ app }) => {
  app.use(notFound).use(guard).get('/a', hello);
  expect(loud(audit(app)).map(({ rule }) => rule)).toEqual(['shadowed-route']);
});

fine('allowedMethods() beside nested routes', KOA, 'GET /x/a => 200', ({ router, Router }) => {
  const child = new Router().get('/a', koaHello);
  router.use('/x', child.routes(), child.allowedMethods());
});
