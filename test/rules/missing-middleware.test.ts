import { audit } from '../../src';
import { cli, project } from '../support/projects';
import { casesFor, guarded, hello, koaHello, loud, opaque } from '../support/rule-cases';
import { client, EXPRESS, EXPRESS_4, EXPRESS_5, KOA, NEW_KOA, on } from '../support/stacks';

const { mistake, fine, hint } = casesFor('missing-middleware');

const multer = require('multer');
const flash = require('connect-flash');
const { Passport } = require('passport');
const session = () =>
  require('express-session')({ secret: 'x', resave: false, saveUninitialized: false });

const LATEST = EXPRESS_5.slice(-1);
const title = (req, res) => res.send(req.body.title);
const koaTitle = (ctx) => void (ctx.body = ctx.request.body.title);
const tell = (error, req, res, _next) => res.status(500).send(error.message);

mistake(
  'a body with no parser',
  EXPRESS,
  'POST /a => 500',
  /req\.body is undefined.*express\.json\(\)/,
  ({ app }) => void app.post('/a', title),
);
mistake(
  'a body with no parser',
  KOA,
  'POST /a => 500',
  /ctx\.request\.body is undefined.*@koa\/bodyparser/,
  ({ router }) => void router.post('/a', koaTitle),
);
mistake(
  'a body that is only handed on',
  LATEST,
  'POST /a => 200 [null]',
  /body parser/,
  ({ app }) => void app.post('/a', (req, res) => res.json([req.body])),
);
mistake(
  'a body that a helper reads behind a wrapper',
  LATEST,
  'POST /a => 500',
  /^titleOf uses/,
  ({ app }) => {
    const titleOf = ({ body }) => body.title;
    app.post(
      '/a',
      require('express-async-handler')(async (req, res) => res.send(titleOf(req))),
    );
  },
);
mistake('a body that is only cleaned', LATEST, 'POST /a => 200 ', /body parser/, ({ app }) => {
  app
    .use((req, res, next) => {
      req.body = req.body ?? {};
      next();
    })
    .post('/a', title);
});
mistake(
  'a parser on another router only',
  EXPRESS,
  'POST /b/a => 500',
  /Only other requests pass the json\(\)/,
  ({ app, express, Router }) => {
    app
      .use('/c', Router().use(express.json()).post('/a', title))
      .use('/b', Router().post('/a', title));
  },
);
mistake(
  'a parser on another router only',
  KOA,
  'POST /b => 500',
  /Only other requests/,
  ({ app, Router }) => {
    app.use(new Router().use(require('koa-bodyparser')()).post('/a', koaTitle).routes());
    app.use(new Router().post('/b', koaTitle).routes());
  },
);
mistake(
  'a field of a body that stays text',
  EXPRESS,
  'POST /a => 200 ',
  /leaves the body as a string/,
  ({ app, express }) => void app.post('/a', express.text({ type: '*/*' }), title),
);

const USES = [
  ['req.session', /express-session/, (req, res) => req.session.destroy(() => res.end())],
  ['req.cookies', /cookie-parser/, (req, res) => res.send(req.cookies[req.query.name])],
  ['req.signedCookies', /cookie-parser/, (req, res) => res.send(req.signedCookies.id)],
  ['req.file', /multer/, (req, res) => res.send(req.file.path)],
  ['req.files', /express-fileupload/, (req, res) => res.send(req.files.map(String))],
  [
    'req.flash()',
    /req\.flash is not a function.*connect-flash/,
    (req, res) => res.send(req.flash('x')),
  ],
  ['req.csrfToken()', /csurf/, (req, res) => res.send(req.csrfToken())],
  ['req.checkBody()', /express-validator/, (req, res) => res.send(req.checkBody('title'))],
  ['req.isAuthenticated()', /passport\.initialize/, (req, res) => res.send(req.isAuthenticated())],
];
for (const [use, says, handler] of USES)
  mistake(`${use} with nothing to give it`, LATEST, 'POST /a => 500', says, ({ app }) => {
    app.use(require('helmet')(), require('compression')()).post('/a', handler);
  });

const KOA_USES = [
  ['ctx.session', /koa-session/, (ctx) => (ctx.body = ctx.session.id)],
  ['ctx.render()', /koa-views/, (ctx) => ctx.render('home')],
  ['ctx.request.files', /multipart/, (ctx) => (ctx.body = ctx.request.files.photo)],
  ['ctx.login()', /koa-passport/, (ctx) => ctx.login({})],
];
for (const [use, says, handler] of KOA_USES)
  mistake(
    `${use} with nothing to give it`,
    NEW_KOA,
    'POST /a => 500',
    says,
    ({ router }) => void router.post('/a', handler),
  );

mistake('req.files behind single()', LATEST, 'POST /a => 500', /array\(\)/, ({ app }) => {
  app.post('/a', multer().single('photo'), (req, res) => res.send(req.files.photo));
});
mistake(
  'flash with no session',
  EXPRESS,
  'GET /a => 500 req.flash() requires sessions',
  /requires sessions.*express-session/,
  ({ app }) => {
    app
      .use(flash())
      .get('/a', (req, res) => res.send(req.flash('x')))
      .use(tell);
  },
);
mistake(
  'passport with no session',
  EXPRESS,
  'GET /a => 500 Login sessions require',
  /Login sessions require/,
  ({ app }) => {
    app.use(new Passport().session()).get('/a', hello).use(tell);
  },
);
mistake(
  'a sign-in with no session',
  LATEST,
  'GET /a => 500 Login sessions require',
  /Login sessions require/,
  ({ app }) => {
    const passport = new Passport().use('all', {
      authenticate() {
        this.success({});
      },
    });
    app
      .get('/a', passport.authenticate('all', { successRedirect: '/b' }))
      .get('/b', hello)
      .use(tell);
  },
);
mistake(
  'csurf with no cookies',
  LATEST,
  'GET /a => 500 misconfigured csrf',
  /misconfigured csrf.*cookie-parser/,
  ({ app }) => {
    app
      .use(require('csurf')({ cookie: true }))
      .get('/a', hello)
      .use(tell);
  },
);
mistake('a body behind unread code', LATEST, 'POST /a => 500', /presumes that/, ({ app }) => {
  app.use(opaque((req, res, next) => next())).post('/a', title);
});

fine('a sign-in that keeps no session', LATEST, 'GET /a => 200', ({ app }) => {
  const passport = new Passport().use('all', {
    authenticate() {
      this.success({});
    },
  });
  app.get('/a', passport.authenticate('all', { session: false }), hello);
});
fine('flash that is mounted before the session', EXPRESS, 'GET /a => 200 []', ({ app }) => {
  app.use(flash(), session()).get('/a', (req, res) => res.json(req.flash('x')));
});
fine(
  'a parser in a route that passes on',
  EXPRESS,
  'POST /a => 200 x',
  ({ app, express }) => void app.all('/a', express.json()).post('/a', title),
);
fine(
  'a parser that leaks from an earlier router',
  EXPRESS,
  'POST /a => 200 x',
  ({ app, express, Router }) => void app.use(Router().use(express.json())).post('/a', title),
);
fine('a parser that a wrapper calls', EXPRESS, 'POST /a => 200 x', ({ app, express }) => {
  app
    .use((req, res, next) => (req.path === '/hook' ? next() : express.json()(req, res, next)))
    .post('/a', title);
});
fine('a body that is made of the query', LATEST, 'POST /a?title=q => 200 q', ({ app }) => {
  app
    .use((req, res, next) => {
      req.body = { ...req.body, ...req.query };
      next();
    })
    .post('/a', title);
});
fine('a member that a param() callback gives', EXPRESS, 'GET /1 => 200 1', ({ app }) => {
  app.param('id', (req, res, next, id) => {
    req.session = { id };
    next();
  });
  app.get('/:id', (req, res) => res.send(req.session.id));
});
fine('a member on the prototype', EXPRESS, 'GET /a => 200 x', ({ app }) => {
  app.request.flash = () => 'x';
  app.get('/a', (req, res) => res.send(req.flash()));
});
fine('a member on the prototype', KOA, 'GET /a => 200 x', ({ app, router }) => {
  app.context.render = function () {
    this.body = 'x';
  };
  router.get('/a', (ctx) => ctx.render('home'));
});
fine('an adapter that hands on whatever is there', LATEST, 'POST /a => 200', ({ app, express }) => {
  const adapt = (run) => (req, res) =>
    res.json(run({ body: req.body, file: req.file, session: req.session }));
  app
    .post(
      '/a',
      adapt(() => 1),
    )
    .post(
      '/b',
      express.json(),
      adapt(({ body }) => body),
    );
});
fine('a feature that is turned off', LATEST, 'GET /a => 200', ({ app }) => {
  const features = { sessions: false };
  app.get('/a', (req, res) => res.send(features.sessions ? req.session.id : 'none'));
});
hint(
  'an optional read',
  LATEST,
  'GET /a => 200 guest',
  ({ app }) => void app.get('/a', (req, res) => res.send(req.session?.name ?? 'guest')),
);
hint(
  'a parser for one value of a capture',
  LATEST,
  'POST /v2/a => 200 x',
  ({ app, express }) => void app.use('/v2', express.json()).post('/:_version/a', title),
);
hint('unread code that is called a parser', LATEST, 'POST /a => 200 x', ({ app, express }) => {
  const hidden = new Map().set('POST', new Proxy({}, { get: () => express.json() }));
  const parseBody = (req, res, next) => hidden.get('POST').any(req, res, next);
  app.use(parseBody).post('/a', title);
});

on(LATEST, 'many routes make one finding, whose place in a baseline is fixed', ({ app }) => {
  for (const path of ['/a', '/b', '/c', '/d', '/e']) app.post(path, title);
  expect(audit(app)).toMatchObject([
    {
      route: { method: 'USE', path: '/' },
      param: 'body',
      message: expect.stringContaining('POST /d and 1 more'),
    },
  ]);
  expect(audit(app, { ignore: [{ path: '/a' }] })).toHaveLength(1);
  expect(audit(app, { ignore: ['/a', '/b', '/c', '/d', '/e'].map((path) => ({ path })) })).toEqual(
    [],
  );
});

on(EXPRESS, 'what is around an app or a router may parse for it', ({ app, express, Router }) => {
  express().use(express.json(), app.post('/a', title));
  expect(loud([...audit(app), ...audit(Router().post('/a', title))])).toEqual([]);
});

on(LATEST, 'a serverless host parses bodies, and keeps no sessions', ({ app }) => {
  app.post('/a', title).get('/b', (req, res) => res.send(req.session.id));
  process.env.FUNCTION_TARGET = 'app';
  const findings = loud(audit(app));
  delete process.env.FUNCTION_TARGET;
  expect(findings.map(({ param }) => param)).toEqual(['session']);
});

const requireFile = (req, res) =>
  req.file ? res.send(req.file.path) : res.status(400).send('no file');
mistake(
  'a check that refuses every request',
  EXPRESS,
  'POST /a => 400',
  /multer/,
  ({ app }) => void app.post('/a', requireFile),
);
mistake('a check that refuses every request', KOA, 'POST /a => 400', /bodyparser/, ({ router }) => {
  router.post('/a', (ctx) => {
    if (!ctx.request.body) ctx.throw(400);
    ctx.body = ctx.request.body;
  });
});
mistake(
  'a validator with no parser',
  LATEST,
  'POST /a => 200',
  /express-validator needs req\.body/,
  ({ app }) => {
    app.post('/a', require('express-validator').body('title').notEmpty(), hello);
  },
);
mistake(
  'a guard with no passport.session(), once',
  LATEST,
  'GET /a => 401',
  /req\.user is undefined.*passport\.session\(\)/,
  ({ app }) => {
    const passport = new Passport().use('all', {
      authenticate() {
        this.success({});
      },
    });
    const guard = (req, res, next) => (req.isAuthenticated() ? next() : res.sendStatus(401));
    app.use(session(), passport.initialize()).post('/in', passport.authenticate('all'), hello);
    app.get('/a', guard, (req, res) => res.send(req.user.name)).get('/b', guard, hello);
  },
);

const uploads = multer();
const { promisify } = require('node:util');
const UPLOADERS = {
  'made for each request': (req, res, next) => multer().single('photo')(req, res, next),
  'made into a promise': (req, res, next) =>
    promisify(uploads.single('photo'))(req, res).then(next),
  'in a router of its own': require('express').Router().use(uploads.single('photo')),
};
for (const [name, uploader] of Object.entries(UPLOADERS))
  fine(
    `an upload middleware that is ${name}`,
    LATEST,
    'POST /a => 400',
    ({ app }) => void app.post('/a', uploader, requireFile),
  );

fine('the first leg of a sign-in elsewhere', LATEST, 'GET /a => 302', ({ app }) => {
  const passport = new Passport().use('away', {
    authenticate() {
      this.redirect('https://id.example');
    },
  });
  app.get('/a', passport.authenticate('away'));
});
fine('a body that is read with for await', LATEST, 'POST /a => 200 x', ({ app }) => {
  app.use(async (req, res, next) => {
    if (req.body) return next();
    let text = '';
    for await (const part of req) text += part;
    req.body = JSON.parse(text);
    next();
  });
  app.post('/a', title);
});
fine('defaults and merges', LATEST, 'POST /a => 200', ({ app }) => {
  app.post('/a', ({ cookies = {}, query, body }, res) =>
    res.json({ ...query, ...body, id: cookies.id }),
  );
});
fine(
  'a handler that only requests with a file get to',
  LATEST,
  'POST /a => 200 hello',
  ({ app }) => {
    app.post(
      '/a',
      (req, res, next) => next(req.file ? undefined : 'route'),
      (req, res) => res.send(req.file.path),
    );
    app.post('/a', hello);
  },
);

fine("a member on a sub-app's prototype", EXPRESS, 'GET /a => 200 x', ({ app, express }) => {
  const inner = express();
  inner.request.flash = () => 'x';
  app.use(inner.get('/a', (req, res) => res.send(req.flash())));
});

const FORMS = [
  ['action="/a"', 'json', /express\.urlencoded\(\)/],
  ['', 'json', /express\.urlencoded\(\)/],
  ['action="/a" enctype="multipart/form-data"', 'urlencoded', /multer/],
  ['action="/a"', 'urlencoded', undefined],
];
for (const [attributes, parser, says] of FORMS)
  on(
    LATEST,
    `a form with ${attributes || 'no action'}, behind ${parser}()`,
    async ({ app, express }) => {
      const views = project({
        'form.ejs': `<form method="post" ${attributes}><input name="title"><button>Go</button></form>`,
      });
      app.set('views', views).use(express[parser]());
      app.get('/a', (req, res) => res.render('form.ejs')).post('/a', title);
      const posting = client(app).post('/a');
      const { text } = await (attributes.includes('multipart')
        ? posting.field('title', 'sent')
        : posting.send('title=sent'));
      expect(text === 'sent').toBe(!says);
      expect(loud(audit(app)).map(({ message }) => message)).toEqual(
        says ? [expect.stringMatching(says)] : [],
      );
    },
  );

on(
  LATEST,
  'leaves a form whose parser is loaded at its first request',
  async ({ app, express }) => {
    const views = project({
      'form.ejs':
        '<form method="post" action="/a" enctype="multipart/form-data"><input name="title"></form>',
    });
    const upload = (req, res, next) => require('multer')().none()(req, res, next);
    app.set('views', views).use(express.urlencoded());
    app.get('/a', (req, res) => res.render('form.ejs')).post('/a', upload, title);
    expect(loud(audit(app))).toEqual([]);
    expect((await client(app).post('/a').field('title', 'sent')).text).toBe('sent');
  },
);

on(LATEST, 'leaves a form that a script sends as JSON', ({ app, express }) => {
  const views = project({
    'form.ejs': '<form method="post" action="/a" onsubmit="send(); return false"></form>',
  });
  app
    .set('views', views)
    .use(express.json())
    .get('/a', (req, res) => res.render('form.ejs'))
    .post('/a', title);
  expect(loud(audit(app))).toEqual([]);
});

describe("the app's own members", () => {
  function signedIn(req, res, next) {
    if (!req.get('x-account')) return res.sendStatus(401);
    req.account = { id: req.get('x-account') };
    next();
  }
  function recognise(req, res, next) {
    if (req.get('x-account')) req.account = { id: req.get('x-account') };
    next();
  }
  const membersOnly = (req, res, next) => (req.account ? next() : res.sendStatus(401));
  const showId = (req, res) => res.send(req.account.id);

  mistake(
    'a route that lacks the guard',
    EXPRESS,
    'GET /b => 500',
    /^showId uses req\.account.*Other routes get it from signedIn/,
    ({ app }) => void app.get('/a', guarded(signedIn), hello).get('/b', showId),
  );
  for (const show of [
    (req, res) => res.send(req.params.id || req.account.id),
    (req, res) => res.send(req.params.id ? req.params.id : req.account.id),
  ]) {
    fine(
      `a fallback for a param that is there: ${show}`,
      LATEST,
      'GET /b/7 => 200 7',
      ({ app }) => {
        app.get('/a', signedIn, hello).get('/b/:id', show);
      },
    );
    mistake(
      `a fallback for one that may not be: ${show}`,
      LATEST,
      'GET /b => 500',
      /signedIn/,
      ({ app }) => {
        app.get('/a', signedIn, hello).get('/b{/:id}', show);
      },
    );
  }
  mistake(
    'a member that is only handed on',
    LATEST,
    'GET /b => 200 [null]',
    /signedIn/,
    ({ app }) => {
      app.get('/a', signedIn, hello).get('/b', (req, res) => res.json([req.account]));
    },
  );
  mistake(
    'two members that one guard leads to, once',
    LATEST,
    'GET /b => 500',
    /req\.account/,
    ({ app }) => {
      const plan = (req, res, next) => next(void (req.plan = req.account.id));
      const show = (req, res) => res.send(req.plan + req.account.id);
      app.get('/a', signedIn, plan, show).get('/b', plan, show);
    },
  );
  mistake('a middleware that only improves it', LATEST, 'GET /b => 500', /signedIn/, ({ app }) => {
    const enrich = (req, res, next) => next(void (req.account = { id: req.account.id, more: 1 }));
    app.get('/a', signedIn, enrich, hello).get('/b', enrich, hello);
  });
  mistake('a test that comes too late', LATEST, 'GET /b => 500', /signedIn/, ({ app }) => {
    app
      .get('/a', signedIn, hello)
      .get('/b', (req, res) => res.json([req.account.id, req.account?.id]));
  });
  mistake(
    'a route that lacks the guard',
    KOA,
    'GET /b => 500',
    /ctx\.state\.shop/,
    ({ router }) => {
      const shopOf = (ctx, next) => ((ctx.state.shop = { name: 'x' }), next());
      router.get('/a', shopOf, koaHello).get('/b', (ctx) => (ctx.body = ctx.state.shop.name));
    },
  );
  mistake(
    'a loader with no guard',
    EXPRESS,
    'GET /b => 500',
    /recognise sets it only for some requests.*Other routes use membersOnly/,
    ({ app }) => void app.use(recognise).get('/a', membersOnly, showId).get('/b', showId),
  );
  mistake(
    'a loader with only a validator behind it',
    LATEST,
    'GET /b?page=1 => 500',
    /only for some/,
    ({ app }) => {
      const hasPage = (req, res, next) => (req.query.page ? next() : res.sendStatus(400));
      app.use(recognise).get('/a', membersOnly, showId).get('/b', hasPage, showId);
    },
  );
  mistake(
    'passport.session() with no guard',
    LATEST,
    'GET /a => 500',
    /passport\.session\(\) sets it only/,
    ({ app }) => {
      app.use(session(), new Passport().session()).get('/a', (req, res) => res.send(req.user.name));
    },
  );
  mistake(
    'a token that is optional',
    LATEST,
    'GET /a => 500',
    /express-jwt sets it only/,
    ({ app }) => {
      const options = { secret: 'x', algorithms: ['HS256'], credentialsRequired: false };
      app.get('/a', require('express-jwt').expressjwt(options), (req, res) =>
        res.send(req.auth.id),
      );
    },
  );
  mistake(
    'a user in an app with no passport',
    LATEST,
    'GET /a => 500',
    /^(?!.*passport).*req\.user/i,
    ({ app }) => {
      app.get('/a', (req, res) => res.send(req.user.name));
    },
  );
  mistake(
    'a user that passport keeps elsewhere',
    LATEST,
    'GET /a => 500',
    /req\.user/,
    ({ app }) => {
      app.use(new Passport().initialize({ userProperty: 'member' }));
      app.get('/a', (req, res) => req.login({}, { session: false }, () => res.send(req.user.name)));
    },
  );

  mistake(
    'passport.session() in a wrapper',
    LATEST,
    'GET /a => 500',
    /only for some requests/,
    ({ app }) => {
      const restore = new Passport().session();
      app.use(session(), (req, res, next) =>
        req.path === '/logo' ? next() : restore(req, res, next),
      );
      app.get('/a', (req, res) => res.send(req.user.name));
    },
  );

  fine('a user that logIn() sets', LATEST, 'GET /a => 200 x', ({ app }) => {
    app.use(new Passport().initialize());
    app.get('/a', (req, res) =>
      req.logIn({ name: 'x' }, { session: false }, () => res.send(req.user.name)),
    );
  });
  fine('a loader for a read that is tested', LATEST, 'GET /b => 200 guest', ({ app }) => {
    app.use(recognise).get('/a', membersOnly, showId);
    app.get('/b', (req, res) => res.send(req.account?.id ?? 'guest'));
  });
  fine('guards that test what the loader goes by', LATEST, 'GET /b => 401', ({ app }) => {
    const hasHeader = (req, res, next) => (req.get('x-account') ? next() : res.sendStatus(401));
    app.get('/a', recognise, membersOnly, showId);
    app.get('/b', hasHeader, recognise, showId).get('/c', recognise, hasHeader, showId);
  });
  fine('a loader that has a fallback', LATEST, 'GET /b => 200 guest', ({ app }) => {
    app.use((req, res, next) => {
      if (req.get('x-account')) req.account = { id: 'member' };
      else req.account = { id: 'guest' };
      next();
    });
    app.get('/a', membersOnly, showId).get('/b', showId);
  });
  fine('one handler for members and for guests', LATEST, 'GET /b => 200', ({ app }) => {
    const list = (req, res) => res.json([req.account, req.path === '/a' ? req.account.id : 0]);
    app.get('/a', signedIn, list).get('/b', list);
  });
  fine('a last middleware that sends what routes leave', LATEST, 'GET /a => 200 x', ({ app }) => {
    app.get('/a', (req, res, next) => next(void (res.locals.page = { text: 'x' })));
    app.use((req, res) => res.send(res.locals.page.text));
  });
  fine('a state that is replaced whole', NEW_KOA, 'GET /b => 200 x', ({ app, router }) => {
    app.use((ctx, next) => ((ctx.state = { shop: { name: 'x' } }), next()));
    const shopOf = (ctx, next) => ((ctx.state.shop = { name: 'y' }), next());
    router.get('/a', shopOf, koaHello).get('/b', (ctx) => (ctx.body = ctx.state.shop.name));
  });
});

describe('a body that the parser skips', () => {
  mistake("a GET's", EXPRESS_5, 'GET /a => 500', /GET with no body.*query/, ({ app, express }) => {
    app.use(express.json()).get('/a', title);
  });
  fine(
    "a GET's",
    EXPRESS_4,
    'GET /a => 200',
    ({ app, express }) => void app.use(express.json()).get('/a', title),
  );
  fine('one with a default', EXPRESS_5, 'GET /a => 200', ({ app, express }) => {
    app.use(express.json(), (req, res, next) => next(void (req.body ??= {}))).get('/a', title);
  });
  const PARSERS = { bodyParser: '@koa/bodyparser', koaBody: 'koa-body' };
  for (const [maker, name] of Object.entries(PARSERS)) {
    mistake(
      `a DELETE's, behind ${name}`,
      NEW_KOA,
      'DELETE /a => 500',
      /Add DELETE to its parsedMethods/,
      ({ app, router }) => {
        app.use(require(name)[maker]());
        router.delete('/a', koaTitle);
      },
    );
    on(NEW_KOA, `leaves a DELETE that ${name} is told to parse`, async ({ app, router }) => {
      app.use(require(name)[maker]({ parsedMethods: ['DELETE'] }));
      app.use(router.delete('/a', koaTitle).routes());
      expect((await client(app).delete('/a').send({ title: 'x' })).text).toBe('x');
      expect(loud(audit(app))).toEqual([]);
    });
  }
});

test('a module that is loaded at each request is a sign only by its own name', () => {
  const severityWith = (name) => {
    const folder = project({
      'app.js': `const app = (module.exports = require('express')());
        app.use((req, res, next) => { require('${name}')(req, res); next(); });
        const signIn = (req, res, next) => { if (!req.query.key) return res.sendStatus(401); req.user = {}; next(); };
        app.get('/a', signIn, (req, res) => res.send(req.user.id));
        app.get('/b', (req, res) => res.send(req.user.name));`,
    });
    const { findings } = JSON.parse(cli(folder, '--hints', '--format', 'json').stdout);
    return findings.map(({ severity, rule }) => `${severity} ${rule}`);
  };
  expect(severityWith('./banners')).toEqual(['warning missing-middleware']);
  expect(severityWith('./auth')).toEqual(['hint missing-middleware']);
});
