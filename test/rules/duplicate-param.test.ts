import { casesFor, echo } from '../support/rule-cases';
import { EXPRESS, EXPRESS_5, KOA } from '../support/stacks';

const { mistake, fine, hint } = casesFor('duplicate-param');

mistake(
  'a name that is twice in one path',
  EXPRESS,
  'GET /a/1/b/2 => 200 {"key":"2"}',
  /:key twice/,
  ({ app }) => void app.get('/a/:key/b/:key', echo),
);
mistake(
  "a name that is also a mount's",
  EXPRESS,
  'GET /a/1/2 => 200 {"key":"2"}',
  /Rename/,
  ({ app, Router }) => {
    app.use('/a/:key', Router({ mergeParams: true }).get('/:key', echo));
  },
);
mistake(
  "a name that is also a prefix's",
  KOA,
  'GET /a/1/2 => 200 {"key":"2"}',
  /ctx\.params\.key/,
  ({ app, Router }) => {
    app.use(
      new Router({ prefix: '/a/:key' }).get('/:key', (ctx) => (ctx.body = ctx.params)).routes(),
    );
  },
);

fine(
  'a name in each path of a list',
  EXPRESS,
  'GET /b/2 => 200',
  ({ app }) => void app.get(['/a/:key', '/b/:key'], echo),
);
fine(
  'a name before an optional part',
  EXPRESS_5,
  'GET /a/1 => 200',
  ({ app }) => void app.get('/a/:key{/:tab}', echo),
);
hint(
  "a mount's value that is read before it is replaced",
  EXPRESS,
  'GET /a/1/2 => 200 ["1","2"]',
  ({ app, Router }) => {
    const keep = (req, res, next) => next(void (res.locals.outer = req.params.key));
    app.use(
      '/a/:key',
      keep,
      Router().get('/:key', (req, res) => res.json([res.locals.outer, req.params.key])),
    );
  },
);
