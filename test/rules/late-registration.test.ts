import { casesFor, hello, koaHello } from '../support/rule-cases';
import { EXPRESS, KOA } from '../support/stacks';

const { mistake, fine, hint } = casesFor('late-registration');
const ONE = EXPRESS.slice(-1);

mistake(
  'a route inside a handler',
  EXPRESS,
  'GET /b => 404',
  /the route \/b.*404 until then/,
  ({ app }) => {
    app.get('/a', (req, res) => {
      app.get('/b', hello);
      res.send('a');
    });
  },
);
mistake('a route inside a handler', KOA, 'GET /b => 404', /the route \/b/, ({ router }) => {
  router.get('/a', (ctx) => {
    router.get('/b', koaHello);
    ctx.body = 'a';
  });
});
mistake(
  "a middleware on the request's app",
  ONE,
  'GET /files/x => 404',
  /a middleware at \/files/,
  ({ app }) => {
    app.get('/a', (req, res) => {
      req.app.use('/files', hello);
      res.send('a');
    });
  },
);

fine('a path that the request gives', ONE, 'GET /a?name=b => 200', ({ app }) => {
  app.get('/a', (req, res) => {
    app.get(`/${req.query.name}`, hello);
    res.send('added');
  });
});
fine(
  "a client's get(), and a router that is made for the request",
  ONE,
  'GET /a/b => 200 hello',
  ({ app, Router }) => {
    const client = { get: (path, done) => done() };
    app.use('/a', (req, res, next) =>
      client.get('/status', () => Router().get('/b', hello)(req, res, next)),
    );
  },
);
hint('a set-up that runs once', ONE, 'GET /a => 200 hello', ({ app }) => {
  let isReady = false;
  app.use((req, res, next) => {
    if (!isReady) app.get('/a', hello);
    isReady = true;
    next();
  });
});
