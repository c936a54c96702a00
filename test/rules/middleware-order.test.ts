import { casesFor, fails, hello, koaHello } from '../support/rule-cases';
import { EXPRESS, KOA, NEW_KOA } from '../support/stacks';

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
  /koaParse is registered after it/,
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
fine('an error catcher that comes first', KOA, 'GET /a => 200 sorry', ({ app, router }) => {
  app.use(koaCatch);
  router.get('/a', fails).get('/b', koaHello);
});
hint("an early handler for the parser's errors", EXPRESS, 'POST /a => 200', ({ app, express }) => {
  app.use(express.json(), (error, req, res, _next) => res.sendStatus(400)).post('/a', showBody);
});

const session = () =>
  require('express-session')({ secret: 'x', resave: false, saveUninitialized: false });
const showKind = (req, res) => res.send(Buffer.isBuffer(req.body) ? 'bytes' : typeof req.body);
const JSON_TYPE = { type: 'application/json' };

mistake(
  'several routes before several providers, once',
  EXPRESS,
  'GET /a => 500',
  /express-session and cookie-parser are registered after it.*GET \/b/,
  ({ app }) => {
    const show = (req, res) => res.send(req.session.id + req.cookies.theme);
    app.get('/a', show).get('/b', show).use(session(), require('cookie-parser')());
  },
);
mistake(
  'passport before the session',
  EXPRESS,
  'GET /a => 500',
  /passport needs req\.session/,
  ({ app }) => {
    app.use(new (require('passport').Passport)().session(), session()).get('/a', hello);
  },
);
mistake(
  'a user that is copied before it is loaded',
  EXPRESS,
  'GET /a => 200 [null]',
  /req\.user is undefined/,
  ({ app }) => {
    app.use((req, res, next) => {
      res.locals.user = req.user;
      next();
    });
    app.use((req, res, next) => {
      req.user = 'ann';
      next();
    });
    app.get('/a', (req, res) => res.json([res.locals.user]));
  },
);
mistake(
  "the app's own provider after the router",
  KOA,
  'GET /a => 500',
  /ctx\.state\.shop is undefined/,
  ({ app, router }) => {
    app.use(router.get('/a', (ctx) => (ctx.body = ctx.state.shop.name)).routes());
    app.use((ctx, next) => {
      ctx.state.shop = { name: 'x' };
      return next();
    });
  },
);
mistake(
  'a session that is written before its middleware',
  NEW_KOA,
  'GET /a => 200',
  /never saved/,
  ({ app, router }) => {
    app.keys = ['x'];
    app.use(router.get('/a', (ctx) => (ctx.body = ctx.session.seen = 'yes')).routes());
    app.use(require('koa-session').createSession(app));
  },
);
mistake(
  'CORS and headers after every route',
  EXPRESS,
  'GET /a => 200',
  /before cors and helmet.*Access-Control-Allow-Origin/,
  ({ app }) => {
    app
      .get('/a', hello)
      .use(require('cors')(), require('helmet')())
      .use((req, res) => res.sendStatus(404));
  },
);
mistake('CORS after the router', KOA, 'GET /a => 200', /before @koa\/cors/, ({ app, router }) => {
  app.use(router.get('/a', koaHello).routes()).use(require('@koa/cors')());
});
mistake(
  'raw() behind json()',
  EXPRESS,
  'POST /hook => 200 object',
  /req\.body is not a Buffer/,
  ({ app, express }) => {
    app.use(express.json()).post('/hook', express.raw(JSON_TYPE), showKind);
  },
);
mistake(
  'text() for all types behind json(), for a signature',
  EXPRESS,
  'POST /hook => 200 object',
  /not a string/,
  ({ app, express }) => {
    app.use(express.json()).post('/hook', express.text({ type: '*/*' }), (req, res) => {
      res.locals.signature = req.get('X-Hub-Signature');
      showKind(req, res);
    });
  },
);
mistake(
  'a higher limit behind json()',
  EXPRESS,
  'POST /a => 413',
  /entity too large/,
  ({ app, express }) => {
    app.use(express.json({ limit: 2 })).post('/a', express.json({ limit: '1mb' }), showBody);
  },
);
mistake(
  'verify behind json()',
  EXPRESS,
  'POST /a => 200 [null]',
  /verify function never runs/,
  ({ app, express }) => {
    app.use(express.json(), express.json({ verify: (req, res, bytes) => (req.rawBody = bytes) }));
    app.post('/a', (req, res) => res.json([req.rawBody]));
  },
);

fine('raw() on its path before json()', EXPRESS, 'POST /hook => 200 bytes', ({ app, express }) => {
  app
    .use('/hook', express.raw(JSON_TYPE))
    .use(express.json())
    .post('/hook', express.raw(JSON_TYPE), showKind);
});
fine(
  'a json() that leaves one path out',
  EXPRESS,
  'POST /hook => 200 bytes',
  ({ app, express }) => {
    const json = express.json();
    app.use((req, res, next) => (req.path === '/hook' ? next() : json(req, res, next)));
    app.post('/hook', express.raw(JSON_TYPE), showKind);
  },
);
fine(
  'parsers for other types, and one twice',
  EXPRESS,
  'POST /a => 200 object',
  ({ app, express }) => {
    app.use(express.json(), express.text({ type: '*/*' })).post('/a', express.json(), showKind);
  },
);
fine('CORS for the static files after the routes', EXPRESS, 'GET /a => 200', ({ app, express }) => {
  app.get('/a', hello).use(require('cors')(), express.static(__dirname));
});
hint(
  'CORS after a health check alone',
  EXPRESS,
  'GET /health => 200',
  ({ app }) => void app.get('/health', hello).use(require('cors')()),
);

const note = (req) => req.body.title;
const AT_THE_END = {
  "res.on('finish')": (req, res, next) => (res.on('finish', () => note(req)), next()),
  "res.once('close')": (req, res, next) => (res.once('close', () => note(req)), next()),
  'on-finished': ((onFinished) => (req, res, next) => (onFinished(res, () => note(req)), next()))(
    require('on-finished'),
  ),
  'stream.finished': ((stream) => (req, res, next) => (
    stream.finished(res, () => note(req)),
    next()
  ))(require('node:stream')),
  'a morgan format': require('morgan')((tokens, req) => note(req), { stream: { write() {} } }),
  'a morgan token': require('morgan').token('title', note)(':title', { stream: { write() {} } }),
  'a wrapped end()': (req, res, next) => {
    const { end } = res;
    res.end = (...args) => (note(req), end.apply(res, args));
    next();
  },
};
for (const [name, logger] of Object.entries(AT_THE_END))
  fine(`a read at the end, by ${name}`, EXPRESS.slice(-1), 'POST /a => 200', ({ app, express }) => {
    app.use(logger, express.json()).post('/a', showBody);
  });
fine('a read after next()', KOA, 'POST /a => 200 x', ({ app, router }) => {
  app
    .use(async (ctx, next) => {
      await next();
      ctx.body = ctx.request.body.title;
    })
    .use(koaParse);
  router.post('/a', koaHello);
});

mistake(
  'passport.session() after the guard',
  EXPRESS,
  'GET /a => 401',
  /req\.user is undefined/,
  ({ app }) => {
    const passport = new (require('passport').Passport)();
    app.use(session(), passport.initialize());
    app
      .get('/a', (req, res) => res.sendStatus(req.isAuthenticated() ? 200 : 401))
      .use(passport.session());
  },
);
mistake(
  'a check of the body before the upload middleware',
  EXPRESS,
  'POST /a => 200',
  /multipart form/,
  ({ app, express }) => {
    const hasTitle = (req, res, next) => (req.body.title ? next() : res.sendStatus(400));
    app.use(express.json()).post('/a', hasTitle, require('multer')().single('photo'), hello);
  },
);
mistake(
  'CORS between the API and the front page',
  EXPRESS,
  'PUT /api => 200',
  /before cors/,
  ({ app, express }) => {
    app.put('/api', hello).use(require('cors')(), express.static(__dirname)).get('/', hello);
  },
);
mistake(
  'values for the views after the routes',
  EXPRESS,
  'GET /a => 200 undefined',
  /views lack its values/,
  ({ app }) => {
    app.engine('ts', (file, { shop }, done) => done(null, String(shop)));
    app.get('/a', (req, res) => res.render(__filename));
    app.use((req, res, next) => {
      res.locals.shop = 'x';
      next();
    });
  },
);
fine(
  'a public page before the guard that loads the user',
  EXPRESS,
  'GET /a => 200 [null]',
  ({ app }) => {
    app.get('/a', (req, res) => res.json([req.user]));
    app.use((req, res, next) => {
      req.user = req.get('x-user');
      return req.user ? next() : res.sendStatus(401);
    });
    app.get('/b', (req, res) => res.json([req.user]));
  },
);
mistake(
  'every late parser at once',
  EXPRESS,
  'POST /a => 200 [null]',
  /json\(\) body parser and the urlencoded\(\) body parser are registered after it/,
  ({ app, express }) => {
    app.post('/a', showBody).use(express.json(), express.urlencoded({ extended: false }));
  },
);
