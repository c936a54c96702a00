import { casesFor, fails, koaHello } from '../support/rule-cases';
import { EXPRESS, KOA } from '../support/stacks';

const { mistake, fine, hint } = casesFor('middleware-order');

const apologise = (error, req, res, _next) => res.status(500).send('sorry');
const showBody = (req, res) => res.json([req.body]);
const koaCatch = async (ctx, next) => {
  try {
    await next();
  } catch {
    ctx.body = 'sorry';
  }
};
const koaParse = async (ctx, next) => {
  ctx.request.body = await require('node:stream/consumers').json(ctx.is('json') && ctx.req);
  await next();
};

mistake(
  'an error handler between the parser and the routes',
  EXPRESS,
  'GET /a => 500 <!DOCTYPE',
  /apologise comes before/,
  ({ app, express }) => {
    app.use(express.json()).use(apologise).get('/a', fails);
  },
);
mistake(
  'an error handler that is first in its route',
  EXPRESS,
  'GET /a => 500 <!DOCTYPE',
  /Put it last/,
  ({ app }) => void app.get('/a', apologise, fails),
);
mistake(
  'a parser after a router',
  EXPRESS,
  'POST /api/a => 200 [null]',
  /body parser/,
  ({ app, express, Router }) => {
    app.use('/api', Router().post('/a', showBody)).use(express.json());
  },
);
mistake(
  "a parser after its route's handler",
  EXPRESS,
  'POST /a => 200 [null]',
  /body parser/,
  ({ app, express }) => {
    app.post('/a', showBody, express.json());
  },
);
mistake(
  'a parser after the router',
  KOA,
  'POST /a => 200 [null]',
  /body parser/,
  ({ app, router }) => {
    app.use(router.post('/a', (ctx) => (ctx.body = [ctx.request.body])).routes()).use(koaParse);
  },
);
mistake(
  'an error catcher after the router',
  KOA,
  'GET /a => 500',
  /Register it first/,
  ({ app, router }) => {
    app.use(router.get('/a', fails).routes()).use(koaCatch);
  },
);

fine(
  'a webhook with a parser of its own',
  EXPRESS,
  'POST /hook => 200 [{"type":"Buffer"',
  ({ app, express }) => {
    app.post('/hook', express.raw({ type: '*/*' }), showBody).use(express.json());
  },
);
fine(
  'a parser for other paths',
  EXPRESS,
  'POST /a => 200 [null]',
  ({ app, express }) => void app.post('/a', showBody).use('/b', express.json()),
);
fine('an error catcher that comes first', KOA, 'GET /a => 200 sorry', ({ app, router }) => {
  app.use(koaCatch);
  router.get('/a', fails).get('/b', koaHello);
});
hint("an early handler for the parser's errors", EXPRESS, 'POST /a => 200', ({ app, express }) => {
  app.use(express.json(), (error, req, res, _next) => res.sendStatus(400)).post('/a', showBody);
});
