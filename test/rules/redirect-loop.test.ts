import { casesFor, hello, koaHello } from '../support/rule-cases';
import { EXPRESS, EXPRESS_5, KOA } from '../support/stacks';

const { mistake, fine, hint } = casesFor('redirect-loop');
const ONE = EXPRESS_5.slice(-1);
const LOOPS = 'GET /in => 302 Found. Redirecting to /in';

const session = () =>
  require('express-session')({ secret: 's', resave: false, saveUninitialized: false });
const guard = (req, res, next) => (req.user ? next() : res.redirect('/in'));

mistake(
  'a guard in front of its own page',
  EXPRESS,
  LOOPS,
  /guard redirects to \/in.*TOO_MANY_REDIRECTS.*before this/,
  ({ app }) => {
    app.use(guard).get('/in', hello);
  },
);
mistake('a guard on its own page', ONE, LOOPS, /Take the check off/, ({ app }) => {
  app.get('/', guard, hello).get('/in', guard, hello);
});
mistake('a guard that remembers the way back', ONE, LOOPS, /to \/in/, ({ app }) => {
  app.use(session(), (req, res, next) => {
    if (req.session.member) return next();
    req.session.returnTo = req.originalUrl;
    res.redirect(`/in?from=${encodeURIComponent(req.originalUrl)}`);
  });
  app.get('/in', hello);
});
mistake('an exception that misses the path', ONE, LOOPS, /to \/in/, ({ app }) => {
  app
    .use((req, res, next) => (req.user || req.path === '/login' ? next() : res.redirect('/in')))
    .get('/in', hello);
});
mistake('an exception that forgets the mount', ONE, 'GET /a/in => 302', /to \/a\/in/, ({ app }) => {
  app
    .use('/a', (req, res, next) =>
      req.user || req.path === '/a/in' ? next() : res.redirect('/a/in'),
    )
    .get('/a/in', hello);
});
mistake(
  'a ring of two',
  ONE,
  'GET /b => 302 Found. Redirecting to /a',
  /\/b, which leads to \/a.*every visitor/,
  ({ app }) => {
    app.get('/a', (req, res) => res.redirect('/b')).get('/b', (req, res) => res.redirect('/a'));
  },
);
mistake('a fallback to a page that is not there', ONE, LOOPS, /every visitor/, ({ app }) => {
  app.get('/', hello).use((req, res) => res.redirect('/in'));
});
mistake("Koa's guard", KOA, 'GET /in => 302', /to \/in/, ({ app, router }) => {
  app.use((ctx, next) => (ctx.state.user ? next() : ctx.redirect('/in')));
  router.get('/in', koaHello);
});

const OPEN = ['/in', '/up'];
for (const check of [
  (req) => req.path === '/in',
  (req) => req.originalUrl.startsWith('/in'),
  (req) => /^\/(in|up)/.test(req.url),
  (req) => OPEN.includes(req.path),
  (req) => ['/in'].indexOf(req.path) !== -1,
  (req) => OPEN.some((path) => req.path.endsWith(path)),
  (req) => req.method === 'GET',
])
  fine(`a guard that lets it through by ${check}`, ONE, 'GET /in => 200', ({ app }) => {
    app
      .use((req, res, next) => (req.user || check(req) ? next() : res.redirect('/in')))
      .get('/in', hello);
  });

fine(
  'a page before the guard, and a POST that redirects to its own path',
  EXPRESS,
  'GET /in => 200',
  ({ app }) => {
    app
      .get('/in', hello)
      .post('/in', (req, res) => res.redirect('/in'))
      .use(guard);
  },
);
fine('a guard that an earlier middleware tells of open paths', ONE, 'GET /in => 200', ({ app }) => {
  app.use((req, res, next) => next(void (res.locals.isOpen = req.path === '/in')));
  app.use((req, res, next) => (res.locals.isOpen ? next() : res.redirect('/in'))).get('/in', hello);
});
const onlyFor = (roles) => (req, res, next) =>
  req.user || roles.includes('guest') ? next() : res.redirect('/in');
fine('a guard whose list of roles lets guests in', ONE, 'GET /in => 200', ({ app }) => {
  app.get('/', onlyFor(['member']), hello).get('/in', onlyFor(['guest']), hello);
});
mistake('a guard whose list lacks them', ONE, 'GET /in => 302', /too many redirects/, ({ app }) => {
  app.get('/in', onlyFor(['member']), hello);
});
fine('two guards that exclude each other', ONE, 'GET /in => 200', ({ app }) => {
  app
    .get('/', guard, hello)
    .get('/in', (req, res, next) => (req.user ? res.redirect('/') : next()), hello);
});
fine('a redirect that adds or drops a query', ONE, 'GET /a?page=1 => 200', ({ app }) => {
  app.get('/a', (req, res) => (req.query.page ? res.send('a') : res.redirect('/a?page=1')));
  app.get('/b', (req, res) => (req.query.clear ? res.redirect('/b') : res.send('b')));
});
fine('a redirect that has changed what it tests', ONE, 'GET /a => 302', ({ app }) => {
  app.use(session());
  app.get('/a', (req, res) => {
    if (req.session.seen) return res.send('a');
    req.session.seen = true;
    res.redirect('/a');
  });
  app.get('/b', (req, res) =>
    req.headers.cookie ? res.send('b') : res.cookie('b', 1).redirect('/b'),
  );
});
fine('a redirect to a default param', ONE, 'GET /p/1 => 200', ({ app }) => {
  app.get('/p/:page', (req, res) =>
    Number(req.params.page) > 0 ? res.send('p') : res.redirect('/p/1'),
  );
});
fine(
  'a page that a static folder serves first',
  ONE,
  'GET /redirect-loop.test.ts => 200',
  ({ app, express }) => {
    app.use(express.static(__dirname), (req, res) => res.redirect('/redirect-loop.test.ts'));
  },
);
fine('a guard that unless() keeps off its page', ONE, 'GET /in => 200', ({ app }) => {
  app.use(require('express-unless').unless.call(guard, { path: ['/in'] })).get('/in', hello);
});
hint('a retry after a failure', ONE, 'GET /a => 200', ({ app }) => {
  app.get('/a', async (req, res) => {
    try {
      res.send(await Promise.resolve('a'));
    } catch {
      res.redirect('/a');
    }
  });
});
