import { casesFor, fails, guarded, hello } from '../support/rule-cases';
import { EXPRESS } from '../support/stacks';

const { mistake, fine, hint } = casesFor('handler-arity');

const apologise = (error, req, res, _next) => res.status(500).send('sorry');

mistake('a handler with a fourth parameter', EXPRESS, 'GET /a => 404', /skips it/, ({ app }) => {
  app.get('/a', (req, res, next, _store) => res.send('hello'));
});
mistake(
  'a middleware with a fourth parameter and short names',
  EXPRESS,
  'GET /a => 200 hello',
  /skips it/,
  ({ app }) => {
    app.use((a, b, c, _d) => b.sendStatus(401)).get('/a', hello);
  },
);
mistake(
  'an error handler with no next',
  EXPRESS,
  'GET /a => 500 <!DOCTYPE',
  /length is 3/,
  ({ app }) => {
    app.get('/a', fails).use((a, b, c) => c.status(500).send('sorry'));
  },
);
mistake(
  'an error handler in a wrapper of three',
  EXPRESS,
  'GET /a => 500 <!DOCTYPE',
  /apologise .* wrapper/,
  ({ app }) => {
    app.get('/a', fails).use(guarded(apologise));
  },
);
mistake('five parameters', EXPRESS, 'GET /a => 500 <!DOCTYPE', /never runs/, ({ app }) => {
  app.get('/a', fails).use((error, req, res, next, _log) => res.send('sorry'));
});

fine(
  'an error handler',
  EXPRESS,
  'GET /a => 500 sorry',
  ({ app }) => void app.get('/a', fails).use(apologise),
);
fine(
  "an error handler at a route's end",
  EXPRESS,
  'GET /a => 500 sorry',
  ({ app }) => void app.get('/a', fails, apologise),
);
fine('a fourth argument that a wrapper supplies', EXPRESS, 'GET /a => 200 store', ({ app }) => {
  const withStore = (handler) => (req, res, next) => handler(req, res, next, 'store');
  app.get(
    '/a',
    withStore((req, res, next, store) => res.send(store)),
  );
});

mistake(
  'an error handler with two swapped arguments',
  EXPRESS,
  'GET /a => 500 <!DOCTYPE',
  /two swapped arguments/,
  ({ app }) => {
    app.get('/a', fails).use((err, res, req, _next) => res.status(503).send(err.message));
  },
);
fine('swapped names that are never used', EXPRESS, 'GET /a => 500', ({ app }) => {
  app.get('/a', fails).use((err, res, req, next) => next(err));
});

hint(
  'a handler that works, though its first parameter is named error',
  EXPRESS,
  'GET / => 200',
  ({ app }) => {
    app.get('/', (error, res) => res.send(error.path));
  },
);
mistake(
  'an error handler that lacks the response',
  EXPRESS,
  'GET / => 500',
  /its length is 3/,
  ({ app }) => {
    app.use((err, req, next) => (err ? next(err) : next())).get('/', hello);
  },
);
