import { casesFor, echo, hello, koaHello, opaque } from '../support/rule-cases';
import { EXPRESS, EXPRESS_4, EXPRESS_5, KOA } from '../support/stacks';

const { mistake, fine, hint } = casesFor('unused-param');

mistake(
  'a capture that is ignored',
  EXPRESS,
  'GET /shelves/2/books/3 => 200 3',
  /req\.params\.shelf/,
  ({ app }) => {
    app
      .use(require('cors')())
      .get('/shelves/:shelf/books/:book', (req, res) => res.send(req.params.book));
  },
);
mistake(
  'a capture that is looked for in the query',
  EXPRESS,
  'GET /books/3 => 200 [null]',
  /from the query/,
  ({ app }) => {
    app.get('/books/:book', (req, res) => res.json([req.query.book]));
  },
);
mistake(
  "a mount's capture that none of its routes reads",
  EXPRESS,
  'GET /shelves/2/a => 200 hello',
  /shelf/,
  ({ app, Router }) => {
    app.use('/shelves/:shelf', Router({ mergeParams: true }).get('/a', hello).get('/b', hello));
  },
);
mistake(
  'a rename behind a check',
  EXPRESS,
  'GET /books/3 => 400',
  /looks for req\.params\.book_id/,
  ({ app }) => {
    app.get('/books/:bookId', (req, res) => res.sendStatus(req.params.book_id ? 200 : 400));
  },
);
mistake(
  'a capture that is ignored',
  KOA,
  'GET /books/3 => 200 hello',
  /ctx\.params\.book/,
  ({ router }) => {
    router.get('/books/:book', koaHello);
  },
);

fine(
  "a mount's capture that one of its routes reads",
  EXPRESS,
  'GET /shelves/2/a => 200 hello',
  ({ app, Router }) => {
    app.use('/shelves/:shelf', Router({ mergeParams: true }).get('/a', hello).get('/b', echo));
  },
);
fine(
  'a name that starts with an underscore',
  EXPRESS,
  'GET /books/3 => 200',
  ({ app }) => void app.get('/books/:_book', hello),
);
fine(
  'an unread handler',
  EXPRESS,
  'GET /books/3 => 200 {"book"',
  ({ app }) => void app.get('/books/:book', opaque(echo)),
);
fine('a proxy, which uses the whole URL', EXPRESS, 'GET /books/3 => 200 /books/3', ({ app }) => {
  app.get('/books/:book', (req, res) => res.send(req.originalUrl));
});
fine(
  'a capture that an earlier layer reads by another name',
  EXPRESS,
  'GET /books/3 => 200 3',
  ({ app }) => {
    app.use('/books/:key', (req, res, next) => next(void (res.locals.key = req.params.key)));
    app.get('/books/:book', (req, res) => res.send(res.locals.key));
  },
);
fine("a read in the app's own getter", EXPRESS, 'GET /books/3 => 200 3', ({ app }) => {
  Object.defineProperty(app.request, 'book', {
    get() {
      return this.params.book;
    },
  });
  app.get('/books/:book', (req, res) => res.send(req.book));
});
fine('a request that a middleware keeps', EXPRESS, 'GET /books/3 => 200 3', ({ app }) => {
  const current = {};
  app
    .use((req, res, next) => next(void (current.req = req)))
    .get('/books/:book', (req, res) => res.send(current.req.params.book));
});
fine('a param callback', KOA, 'GET /books/3 => 200 3', ({ router }) => {
  router.param('book', (book, ctx, next) => Object.assign(ctx.state, { book }) && next());
  router.get('/books/:book', (ctx) => (ctx.body = ctx.state.book));
});
hint('a page that routes in the browser', EXPRESS, 'GET /app/inbox => 200', ({ app }) => {
  app.get('/app/:screen', (req, res) => res.type('text').sendFile(__filename));
});
hint(
  'a route that is gone',
  EXPRESS,
  'GET /old/3 => 410',
  ({ app }) => void app.get('/old/:book', (req, res) => res.sendStatus(410)),
);

const loadBoat = (req, res, next, id) => next(void (req.boat = id));
const showBoat = (req, res) => res.json([req.boat]);

mistake(
  'a rename that loses its param() loader, behind unread code',
  EXPRESS,
  'GET /boats/7/edit => 200 [null]',
  /callback is for :id.*boat is never set/,
  ({ app }) => {
    app.param('id', loadBoat).get('/boats/:id', showBoat);
    app.get(
      '/boats/:key/edit',
      opaque((req, res, next) => next()),
      showBoat,
    );
  },
);
mistake(
  'a rename that loses its param() loader',
  KOA,
  'GET /boats/7/edit => 200 [null]',
  /callback is for :id/,
  ({ router }) => {
    const show = (ctx) => (ctx.body = [ctx.state.boat]);
    router.param('id', (id, ctx, next) => next(void (ctx.state.boat = id)));
    router.get('/boats/:id', show).get('/boats/:key/edit', show);
  },
);

for (const [stacks, path] of [
  [EXPRESS_4, '/boats/:id/:action?'],
  [EXPRESS_5, '/boats/:id{/:action}'],
])
  fine(
    'an optional capture that lets a loader match deeper paths',
    stacks,
    'GET /boats/7/edit => 200 ["7"]',
    ({ app }) => {
      app.get(path, (req, res, next) => loadBoat(req, res, next, req.params.id));
      app.get('/boats/:id/edit', showBoat);
    },
  );

const verify = (req, res, next) => next(void (res.locals.isVerified = req.params.token ?? false));
const page = (req, res) => res.type('text').sendFile(__filename);

mistake(
  "a rename behind a middleware's check, on a page",
  EXPRESS,
  'GET /verify/a => 200',
  /looks for req\.params\.token/,
  ({ app }) => {
    app.get('/verify/:key', verify, page);
  },
);
hint(
  'a page behind a middleware that also serves routes with no capture',
  EXPRESS,
  'GET /app/a => 200',
  ({ app }) => {
    app.get('/app', verify, page).get('/app/:screen', verify, page);
  },
);

fine("a capture that a logger's own format reads", EXPRESS, 'GET /books/3 => 200', ({ app }) => {
  app.use(require('morgan')((tokens, req) => req.params.book, { stream: { write() {} } }));
  app.get('/books/:book', hello);
});

for (const path of ['/shop/:words/:id', '/shop/:id/of/:slug'])
  hint(
    `words for people in ${path}`,
    EXPRESS_5,
    `GET ${path.replace(/:\w+/g, '2')} => 200 2`,
    ({ app }) => {
      app.get(path, (req, res) => res.send(req.params.id));
    },
  );
