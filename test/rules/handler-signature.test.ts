import { casesFor, koaHello, opaque } from '../support/rule-cases';
import { EXPRESS, EXPRESS_4, EXPRESS_5, KOA, NEW_KOA } from '../support/stacks';

const { mistake, fine } = casesFor('handler-signature');

mistake(
  'swapped arguments',
  EXPRESS,
  'GET /a => 500',
  /first argument/,
  ({ app }) => void app.get('/a', (res, _req) => res.json(1)),
);
mistake(
  'a missing response',
  EXPRESS,
  'GET /a => 500',
  /second argument/,
  ({ app }) => void app.use((req, next) => next()),
);
mistake(
  "Koa's signature",
  EXPRESS,
  'GET /a => hangs',
  /Koa/,
  ({ app }) => void app.get('/a', koaHello),
);
mistake(
  'req.param for req.params',
  EXPRESS_4,
  'GET /a/1 => 200 [null]',
  /req\.params\.id/,
  ({ app }) => {
    app.get('/a/:id', (req, res) => res.json([req.param.id]));
  },
);
mistake(
  "Express's signature",
  KOA,
  'GET /a => 500',
  /\(ctx, next\)/,
  ({ router }) => void router.get('/a', (req, res) => res.send('x')),
);
mistake(
  'swapped arguments',
  KOA,
  'GET /a => 404',
  /other way round/,
  ({ router }) => void router.get('/a', (next, ctx) => (ctx.body = 'x')),
);
mistake('a generator', NEW_KOA, 'GET /a => 404', /generator/, ({ router }) => {
  router.get('/a', function* () {
    this.body = yield 'x';
  });
});
mistake(
  "a redirect to 'back'",
  NEW_KOA,
  'GET /a => 302 Redirecting to back',
  /ctx\.back\(\)/,
  ({ router }) => {
    router.get('/a', (ctx) => ctx.redirect('back'));
  },
);

const CHANGED = [
  ['req.param()', '500', (req, res) => res.json(req.param('q') ?? null)],
  ['res.sendfile()', '500', (req, res) => res.type('text').sendfile(__filename)],
  ['res.send() with a status', '200 204', (req, res) => res.send(204)],
  ['res.json() with a status', '200', (req, res) => res.json({}, 201)],
  ["res.redirect('back')", '302 Found. Redirecting to back', (req, res) => res.redirect('back')],
];
for (const [call, reply, handler] of CHANGED) {
  mistake(
    call,
    EXPRESS_5,
    `GET /a => ${reply}`,
    /Express 5/,
    ({ app }) => void app.get('/a', handler),
  );
  fine(
    call,
    EXPRESS_4,
    `GET /a => ${call.includes('back') ? 302 : 20}`,
    ({ app }) => void app.get('/a', handler),
  );
}

fine('a removed method that the app puts back', EXPRESS_5, 'GET /a => 200 x', ({ app }) => {
  app.request.param = () => 'x';
  app.get('/a', (req, res) => res.send(req.param('q')));
});
fine('a removed method that is asked for first', EXPRESS_5, 'GET /a => 200 x', ({ app }) => {
  app.get('/a', (req, res) => res.send(req.param ? req.param('q') : 'x'));
});
fine('a middleware for both frameworks', KOA, 'GET /a => 200 hello', ({ app, router }) => {
  app.use((first, second, third) => (third ? third() : second()));
  router.get('/a', koaHello);
});

const SLIPS = [
  [/Did you mean res\.status\(\)/, (req, res) => res.staus(201).end()],
  [/Did you mean res\.json\(\)/, (req, res) => res.status(201).jsno({})],
  [/Did you mean res\.sendStatus\(\)/, (req, res) => res.sendstatus(204)],
  [/Did you mean req\.query\?/, (req, res) => res.send(req.querry.q)],
  [/res\.status\.json is not a function/, (req, res) => res.status.json({})],
  [/res\.statusCode is not a function/, (req, res) => res.statusCode(204).end()],
];
for (const [says, handler] of SLIPS)
  mistake(
    String(handler),
    EXPRESS,
    'GET /a => 500',
    says,
    ({ app }) => void app.get('/a', handler),
  );

const KOA_SLIPS = [
  ['500', /Did you mean ctx\.redirect\(\)/, (ctx) => ctx.redirct('/')],
  ['500', /Assign to ctx\.body/, (ctx) => ctx.json({})],
  ['404', /Did you mean ctx\.body/, (ctx) => void (ctx.bdoy = 'x')],
  ['500', /is ctx\.request\.body/, (ctx) => void (ctx.body = ctx.body.title)],
];
for (const [reply, says, handler] of KOA_SLIPS)
  mistake(
    String(handler),
    KOA,
    `POST /a => ${reply}`,
    says,
    ({ router }) => void router.post('/a', handler),
  );

mistake('a slip behind unread code', EXPRESS, 'GET /a => 500', /presumes that/, ({ app }) => {
  app.use(opaque((req, res, next) => next())).get('/a', (req, res) => res.rendr('a'));
});

const jsend = (req, res) => res.jsend('x');
fine('a near name that a middleware adds', EXPRESS, 'GET /a => 200 x', ({ app }) => {
  app
    .use((req, res, next) => {
      res.jsend = res.send;
      next();
    })
    .get('/a', jsend);
});
fine('a near name that is copied from an object', EXPRESS, 'GET /a => 200 x', ({ app }) => {
  const helpers = {
    jsend(text) {
      this.send(text);
    },
  };
  app
    .use((req, res, next) => {
      Object.assign(res, helpers);
      next();
    })
    .get('/a', jsend);
});
fine('a reply that an earlier handler has made', KOA, 'GET /a => 200 HELLO', ({ router }) => {
  router.get(
    '/a',
    (ctx, next) => (koaHello(ctx), next()),
    (ctx) => void (ctx.body = ctx.body.toUpperCase()),
  );
});
fine('a reply that is read back', KOA, 'GET /a => 200 hello!', ({ router }) => {
  router.get('/a', (ctx) => {
    koaHello(ctx);
    ctx.body += '!';
  });
});

const resolve = (to) => (to === 'back' ? '/a' : to);
const goBack = (req, res) => res.redirect('back');
const setQuery = (req, res) => {
  req.query = { q: 'x' };
  res.send(req.query.q);
};
const OPEN = { value: {}, writable: true, configurable: true };
const passing = (work) => (req, res, next) => (work(req, res), next());
const SHIMS = [
  [
    'redirect() on the prototype',
    '302 Found. Redirecting to /a',
    goBack,
    (app) => {
      const { redirect } = app.response;
      app.response.redirect = function (to) {
        redirect.call(this, resolve(to));
      };
    },
  ],
  [
    'location() on each response',
    '302 Found. Redirecting to /a',
    goBack,
    (app) =>
      app.use(
        passing((req, res) => {
          res.location = (to) => res.set('Location', resolve(to));
        }),
      ),
  ],
  [
    'send() with a status',
    '204',
    (req, res) => res.send(204),
    (app) => {
      const { send } = app.response;
      app.response.send = function (body) {
        return typeof body === 'number' ? this.sendStatus(body) : send.call(this, body);
      };
    },
  ],
  [
    'param() through defineProperty',
    '200 x',
    (req, res) => res.send(req.param('q')),
    (app) => app.use(passing((req) => Object.defineProperty(req, 'param', { value: () => 'x' }))),
  ],
  [
    'query on the prototype',
    '200 x',
    setQuery,
    (app) => Object.defineProperty(app.request, 'query', OPEN),
  ],
  [
    'query on each request',
    '200 x',
    setQuery,
    (app) => app.use(passing((req) => Object.defineProperty(req, 'query', OPEN))),
  ],
  [
    'query through defineProperties',
    '200 x',
    setQuery,
    (app) => app.use(passing((req) => Object.defineProperties(req, { query: OPEN }))),
  ],
  [
    'query through Reflect',
    '200 x',
    setQuery,
    (app) => app.use(passing((req) => Reflect.defineProperty(req, 'query', OPEN))),
  ],
];
for (const [name, reply, handler, shim] of SHIMS)
  fine(`a shim for ${name}`, EXPRESS_5, `GET /a => ${reply}`, ({ app }) => {
    shim(app);
    app.get('/a', handler);
  });
for (const role of ['context', 'response'])
  fine(
    `a shim for 'back' on the ${role}`,
    NEW_KOA,
    'GET /a => 302 Redirecting to /a',
    ({ app, router }) => {
      const { redirect } = app[role];
      app[role].redirect = function (to) {
        redirect.call(this, resolve(to));
      };
      router.get('/a', (ctx) => ctx.redirect('back'));
    },
  );
mistake(
  'an old call behind a wrapper that is no shim',
  EXPRESS_5,
  'GET /a => 302 Found. Redirecting to back',
  /presumes/,
  ({ app }) => {
    const { redirect } = app.response;
    app.response.redirect = function (to) {
      redirect.call(this, to);
    };
    app.get('/a', goBack);
  },
);

fine(
  "the router's own validator as a param() callback",
  NEW_KOA.slice(-1),
  'GET /1 => 200 1',
  ({ router, Router }) => {
    router.param('id', Router.createParameterValidationMiddleware('id', /^\d+$/));
    router.get('/:id', (ctx) => (ctx.body = ctx.params.id));
  },
);

fine('a reply that is merged, wrapped or logged', KOA, 'POST /a => 200', ({ app, router }) => {
  app.use((ctx, next) => ((ctx.state.seen = [ctx.body]), next()));
  router.post('/a', (ctx) => void (ctx.body = { ...ctx.body, ok: true }));
});
mistake(
  'the reply handed on as what was posted',
  KOA,
  'POST /a => 200 [null]',
  /ctx\.request\.body/,
  ({ app, router }) => {
    app.use((ctx, next) => {
      if (!ctx.query.no) return next();
      ctx.status = 400;
      ctx.body = 'no';
    });
    router.post('/a', (ctx) => void (ctx.body = [ctx.body]));
  },
);

mistake('next before the response', EXPRESS, 'GET /a => 500', /response before next/, ({ app }) => {
  app.get('/a', (req, next, res) => res.send('a'));
});
mistake('this as the context', KOA, 'GET /a => 500', /Koa 1/, ({ router }) => {
  router.get('/a', function () {
    this.body = 'a';
  });
});
mistake("a call of the response's status", KOA, 'GET /a => 500', /property/, ({ router }) => {
  router.get('/a', (ctx) => {
    ctx.response.status(204);
  });
});

const showPage = (req, res) => res.json([req.query.page]);
const keepQuery = (req, res, next) => {
  Object.defineProperty(req, 'query', { value: req.query, writable: true });
  next();
};
const QUERY_WRITERS = {
  'an assignment': (req, res, next) => ((req.query.page = 'x'), next()),
  'Object.assign()': (req, res, next) => (Object.assign(req.query, { page: 'x' }), next()),
  'a variable': ({ query }, res, next) => ((query.page = 'x'), next()),
  'a sanitizer': require('express-validator').query('page').default('x'),
};
for (const [name, write] of Object.entries(QUERY_WRITERS)) {
  mistake(
    `a write into the query by ${name}`,
    EXPRESS_5,
    'GET /a => 200 [null]',
    /changes req\.query\.page.*is lost/,
    ({ app }) => void app.get('/a', write, showPage),
  );
  fine(
    `a write into a query that is kept, by ${name}`,
    EXPRESS_5,
    'GET /a => 200 ["x"]',
    ({ app }) => void app.use(keepQuery).get('/a', write, showPage),
  );
  fine(
    `a write into the query by ${name}`,
    EXPRESS_4,
    'GET /a => 200 ["x"]',
    ({ app }) => void app.get('/a', write, showPage),
  );
}
mistake(
  'a default that its own handler loses',
  EXPRESS_5,
  'GET /a => 200 [null]',
  /is lost/,
  ({ app }) => {
    app.get('/a', (req, res) => {
      req.query.page ??= 1;
      res.json([req.query.page]);
    });
  },
);
mistake(
  'hpp, which then cleans nothing',
  EXPRESS_5,
  'GET /a?page=1&page=2 => 200 [["1","2"]]',
  /^hpp changes req\.query/,
  ({ app }) => void app.use(require('hpp')()).get('/a', showPage),
);
for (const name of ['express-mongo-sanitize', 'xss-clean'])
  mistake(
    name,
    EXPRESS_5,
    'GET /a => 500',
    /Cannot set property query/,
    ({ app }) => void app.use(require(name)()).get('/a', showPage),
  );
fine(
  'a copy of the query, and matchedData()',
  EXPRESS_5,
  'GET /a?page=2 => 200 [2,1]',
  ({ app }) => {
    const { query, matchedData } = require('express-validator');
    app.get('/a', query('page').toInt(), (req, res) => {
      const filter = req.query;
      filter.size = 1;
      res.json([matchedData(req).page, filter.size]);
    });
  },
);

mistake('res.body', EXPRESS, 'POST /a => 500', /body is req\.body/, ({ app, express }) => {
  app.use(express.json()).post('/a', (req, res) => res.send(res.body.title));
});
fine('a res.body that the app sets', EXPRESS, 'POST /a => 200 x', ({ app }) => {
  app.post(
    '/a',
    (req, res, next) => next(void (res.body = 'x')),
    (req, res) => res.send(res.body),
  );
});
fine('a log of both bodies', EXPRESS, 'POST /a => 200', ({ app, express }) => {
  app.use(express.json()).post('/a', (req, res) => res.json([req.body, res.body]));
});

/* eslint-disable no-prototype-builtins */
const hasId = (req, res) => res.json(req.params.hasOwnProperty('id'));
const hasPage = (req, res) => res.json(req.query.hasOwnProperty('page'));
/* eslint-enable no-prototype-builtins */
mistake(
  'a method of the params',
  EXPRESS_5,
  'GET /1 => 500',
  /Object\.hasOwn\(req\.params/,
  ({ app }) => void app.get('/:id', hasId),
);
mistake(
  'a method of the query',
  EXPRESS_5,
  'GET /a => 500',
  /Object\.hasOwn\(req\.query/,
  ({ app }) => void app.get('/a', hasPage),
);
fine('params and a query with their prototypes', EXPRESS_4, 'GET /1 => 200 true', ({ app }) => {
  app.get('/a', hasPage).get('/:id', hasId);
});
fine('merged params, and an extended query', EXPRESS_5, 'GET /1 => 200 true', ({ app, Router }) => {
  app.set('query parser', 'extended').get('/a', hasPage);
  app.use(Router({ mergeParams: true }).get('/:id', hasId));
});

describe('logout() with a callback', () => {
  const { prototype } = require('node:http').IncomingMessage;
  const before = Object.keys(prototype);
  afterAll(() => {
    for (const key of Object.keys(prototype)) if (!before.includes(key)) delete prototype[key];
  });
  const leave = (req, res) => req.logout(() => res.send('out'));
  const stacks = EXPRESS_4.slice(0, 1);
  fine('passport 0.7', stacks, 'GET /a => 200 out', ({ app }) => {
    const session = require('express-session')({
      secret: 'x',
      resave: true,
      saveUninitialized: true,
    });
    app.use(session, new (require('passport').Passport)().initialize()).get('/a', leave);
  });
  mistake('passport 0.4', stacks, 'GET /a => hangs', /passport 0\.4\.\d never calls/, ({ app }) => {
    app.use(new (require('passport-0.4').Passport)().initialize()).get('/a', leave);
  });
});

fine(
  "a helper that a socket's code gives the request second",
  EXPRESS.slice(-1),
  'GET /a => 404',
  ({ app }) => {
    const refuse = (req, res) => {
      try {
        res.sendStatus(404);
      } catch {
        req.close();
      }
    };
    app.get('/a', (req, res, next) => {
      if (!req.ws) return next();
      refuse(req.ws, req);
      req.socket.end();
    });
  },
);
