import { expressjwt } from 'express-jwt';
import { Passport } from 'passport';
import { audit } from '../../src';
import { casesFor, guarded, hello, koaHello } from '../support/rule-cases';
import { ask, EXPRESS, EXPRESS_5, KOA, NEW_KOA, on } from '../support/stacks';

const ONE = EXPRESS_5.slice(1);
const { mistake, fine, hint } = casesFor('missing-guard');

const requireRole = (role) => (req, res, next) =>
  req.get('x-role') === role ? next() : res.sendStatus(403);
const staffOnly = requireRole('staff');
const koaStaffOnly = (ctx, next) => (ctx.get('x-role') === 'staff' ? next() : ctx.throw(403));
const guarding = (use, except = []) => ({
  options: { guards: [{ path: '/staff*', use, except }] },
});
/** A guard that comes too late is also a middleware that no request reaches. */
const guardingAlone = (use) => ({
  options: { ...guarding(use).options, rules: { 'unused-middleware': 'off' } },
});

mistake(
  'a guard on another path',
  EXPRESS,
  'GET /staff/pay => 200',
  /\/staff\/pay reaches/,
  ({ app }) => {
    app.use('/staff/rota', staffOnly).get('/staff/rota', hello).get('/staff/pay', hello);
    return guarding(staffOnly);
  },
);
mistake('a guard after the handler', EXPRESS, 'GET /staff => 200', /without passing/, ({ app }) => {
  app.get('/staff', hello, staffOnly);
  return guardingAlone(staffOnly);
});
mistake(
  'a guard of the same factory for another role',
  EXPRESS,
  'GET /staff => 403',
  /without passing/,
  ({ app }) => {
    app.get('/staff', requireRole('guest'), hello);
    return guarding(staffOnly);
  },
);
mistake(
  'a guard that letter case gets around',
  EXPRESS,
  'GET /STAFF/PAY => 200',
  /letter case/,
  ({ app }) => {
    app.use(/^\/staff/, staffOnly).get('/staff/pay', hello);
    return guarding(staffOnly);
  },
);
mistake('a route before its guard', KOA, 'GET /staff/pay => 200', /koaStaffOnly/, ({ router }) => {
  router.get('/staff/pay', koaHello).use('/staff', koaStaffOnly);
  return guardingAlone(koaStaffOnly);
});

fine(
  'a wrapped guard, an equal guard and an exception',
  EXPRESS,
  'GET /staff/pay => 403',
  ({ app }) => {
    app
      .get('/staff/login', hello)
      .get('/staff/pay', guarded(staffOnly), hello)
      .get('/staff/rota', requireRole('staff'), hello);
    return guarding(staffOnly, ['/staff/login']);
  },
);
mistake(
  "a router's own guard, whose prefix it matches by letter case",
  NEW_KOA.slice(1),
  'GET /STAFF/PAY => 200',
  /letter case/,
  ({ app, Router }) => {
    app.use(new Router({ prefix: '/staff' }).use(koaStaffOnly).get('/pay', koaHello).routes());
    return guarding(koaStaffOnly);
  },
);
fine('a guard in the router', KOA, 'GET /staff/pay => 403', ({ router }) => {
  router.use(koaStaffOnly).get('/staff/pay', koaHello);
  return guarding(koaStaffOnly);
});
mistake('a guarded path with no route', EXPRESS, 'GET /a => 200', /checks nothing/, ({ app }) => {
  app.get('/a', hello);
  return guarding(staffOnly);
});

const findingsOf = (app, guard) =>
  audit(app, guard && { guards: [{ path: '/*', ...guard }] }).filter(
    ({ rule }) => rule === 'missing-guard',
  );
const openIn = (app, guard) =>
  findingsOf(app, guard).map(({ severity, route }) => `${severity} ${route.method} ${route.path}`);
const passOn = (req, res, next) => next();

describe('by method', () => {
  on(EXPRESS, 'reads are public and writes are guarded', ({ app }) => {
    app.route('/a').all(passOn).get(hello).put(staffOnly, hello).delete(hello);
    app.post('/b', staffOnly).all('/b', hello).all('/c', hello);
    const methods = ['put', 'POST', 'DELETE'];
    expect(findingsOf(app, { use: staffOnly, methods }).map(({ message }) => message)).toEqual([
      expect.stringMatching(/^A request for \/a /),
      expect.stringMatching(/^A PUT request for \/b /),
      expect.stringMatching(/^A PUT request for \/c /),
    ]);
    expect(openIn(app, { use: staffOnly, methods: ['POST'] })).toEqual(['error ALL /c']);
    expect(openIn(app, { use: staffOnly, except: ['get /a*', '/b', 'GET /c'] })).toEqual([
      'error DELETE /a',
      'error ALL /c',
    ]);
  });
  on(KOA, 'the same holds in a router', ({ app, router }) => {
    router.get('/a', koaHello).put('/a', koaStaffOnly, koaHello).post('/a', koaHello);
    app.use(router.routes());
    for (const narrowed of [{ methods: ['PUT', 'POST'] }, { except: ['GET /a'] }])
      expect(openIn(app, { use: koaStaffOnly, ...narrowed })).toEqual(['error POST /a']);
  });
  on(ONE, 'a wrong list is refused', ({ app }) => {
    expect(() => openIn(app, { use: staffOnly, methods: ['PSOT'] })).toThrow(/mean POST/);
    for (const methods of ['POST', []])
      expect(() => openIn(app, { use: staffOnly, methods })).toThrow(/must be a list/);
  });
});

const passport = new Passport().use('token', {
  authenticate() {
    this.fail(401);
  },
});
const check = (role, req, res, next) => (req.get('x-role') === role ? next() : res.sendStatus(403));
const byRule = (rule) => (req, res, next) => (rule.role === req.get('x') ? next() : res.end());
const jwt = (more) => expressjwt({ secret: 'made up', algorithms: ['HS256'], ...more });

describe('a factory counts for all that it makes', () => {
  const FACTORIES = {
    plain: requireRole,
    wrapping: (role) => guarded((req, res, next) => check(role, req, res, next)),
    'wrapping another': (role) => guarded(requireRole(role)),
    binding: (role) => check.bind(null, role),
    delegating: (role) => byRule({ role }),
    listing: (role) => [passOn, requireRole(role)],
    'around a package': () => passport.authenticate('token', { session: false }),
  };
  for (const [title, use] of Object.entries(FACTORIES))
    on(ONE, title, ({ app }) => {
      app.get('/a', use('a'), hello).use('/b', use('b')).get('/b', hello);
      app.get('/open', guarded(passOn), passOn, guarded(hello));
      expect(openIn(app, { use })).toEqual(['error GET /open']);
    });
  on(ONE, 'called for each request', ({ app }) => {
    app.get('/a', (req, res, next) => requireRole(req.query.as)(req, res, next), hello);
    expect(openIn(app.get('/open', hello), { use: requireRole })).toEqual(['error GET /open']);
  });
  on(ONE, "a package's own", ({ app }) => {
    app.use(passport.initialize(), passport.session());
    app.get('/a', passport.authenticate('token'), hello).get('/b', jwt(), hello);
    expect(openIn(app, { use: passport.authenticate })).toEqual(['error GET /b']);
    expect(openIn(app, { use: expressjwt })).toEqual(['error GET /a']);
  });
  on(ONE, 'a middleware that hands over to a shared helper is none', ({ app }) => {
    const use = (req, res, next) => check('staff', req, res, next);
    app.get('/a', (req, res, next) => check('guest', req, res, next), hello);
    expect(openIn(app, { use })).toEqual(['error GET /a']);
  });
});

describe('a guard that is made twice', () => {
  class Role {
    constructor(name) {
      this.name = name;
    }
    check(req, res, next) {
      return req.get('x') === this.name ? next() : res.end();
    }
  }
  const MAKERS = {
    passport: (value) => passport.authenticate('token', { session: false, scope: [value] }),
    'express-jwt': (value) => jwt({ audience: new RegExp(value), getToken: (req) => req.query.t }),
    'a key in a buffer': (value) => jwt({ secret: Buffer.from(value) }),
    'nested options': (value) => byRule({ any: [{ of: new Set([value]) }], since: new Date(0) }),
    'a bound method': (value) => Role.prototype.check.bind(new Role(value)),
    'options in a circle': (value) => {
      const rule = { value };
      return byRule(Object.assign(rule, { rule }));
    },
    'a getter': (value) =>
      byRule({
        get role() {
          throw new Error(`ran the getter of ${value}`);
        },
      }),
  };
  for (const [title, make] of Object.entries(MAKERS))
    on(ONE, `counts only with equal options: ${title}`, ({ app }) => {
      app.get('/same', make('a'), hello).get('/other', make('b'), hello);
      expect(openIn(app, { use: make('a') })).toEqual(['error GET /other']);
    });
  hint('options that cannot be compared', ONE, 'GET /staff => 200', ({ app }) => {
    app.get('/staff', byRule(new Proxy({}, {})), hello);
    return guarding(byRule(new Proxy({}, {})));
  });
  on(ONE, 'guards with no name are spoken of once', ({ app }) => {
    const messageFor = (use) => findingsOf(app, { use })[0].message;
    app.get('/a', hello);
    expect(messageFor(['a', 'b'].map(requireRole))).toMatch(/without passing requireRole\./);
    const nameless = [(req, res, next) => next(), (req, res, next) => next(req.error)];
    expect(messageFor(nameless)).toMatch(/without passing any of its guards\./);
  });
});

describe('unread code', () => {
  const viaRequest = (req, res, next) => req.app.get('step')(req, res, next);
  on(ONE, 'leaves a warning that names it', ({ app }) => {
    const [finding] = findingsOf(app.get('/a', viaRequest, hello), { use: staffOnly });
    expect(finding.severity).toBe('warning');
    expect(finding.message).toContain('viaRequest');
  });
  on(ONE, 'leaves a hint where it has the guard', ({ app }) => {
    const steps = { all: [staffOnly] };
    app.get('/a', (req, res, next) => req.app.get('run')(steps, req, res, next), hello);
    expect(openIn(app, { use: staffOnly })).toEqual(['hint GET /a']);
  });
});

describe('a wrapper that skips the guard', () => {
  const OPEN = ['/open'];
  const isOpen = (req) => OPEN.some((path) => req.path.startsWith(path));
  const WRAPPERS = {
    'by a list': (guard) => (req, res, next) =>
      OPEN.includes(req.path) ? next() : guard(req, res, next),
    'by a helper': (guard) => (req, res, next) => {
      if (isOpen(req)) return next();
      guard(req, res, next);
    },
    'by a RegExp': (guard) => (req, res, next) => {
      const { originalUrl, method } = req;
      if (method !== 'GET' || !/^\/api\/open/.test(originalUrl)) guard(req, res, next);
      else next();
    },
    'express-unless': (guard) => guard.unless({ path: [{ url: /open$/, methods: ['GET'] }] }),
    'express-unless, twice': (guard) => guard.unless({ path: '/api/open' }).unless({ ext: '.js' }),
  };
  for (const [title, wrap] of Object.entries(WRAPPERS))
    on([EXPRESS[1], ...ONE], title, async ({ app }) => {
      const use = jwt();
      app.use('/api', wrap(use)).get('/api/open', hello).get('/api/shut', hello);
      expect(openIn(app, { use })).toEqual(['warning GET /api/open']);
      expect(findingsOf(app, { use })[0].message).toMatch(/express-jwt\. Its wrapper skips/);
      expect(openIn(app, { use, except: ['/api/open'] })).toEqual([]);
      expect(await ask(app, 'GET /api/open')).toBe('200 hello');
      expect(await ask(app, 'GET /api/shut')).toMatch(/^401/);
    });
  mistake('a test that letter case gets past', ONE, 'GET /STAFF => 200', /spelling/, ({ app }) => {
    app.use((req, res, next) =>
      req.path.startsWith('/staff') ? staffOnly(req, res, next) : next(),
    );
    app.get('/staff', hello);
    return guarding(staffOnly);
  });
  mistake('koa-unless', NEW_KOA, 'GET /staff/a => 200', /skips/, ({ app, router }) => {
    const use = require('koa-jwt')({ secret: 'made up' });
    app.use(use.unless({ path: [/^\/staff\/a/] }));
    router.get('/staff/a', koaHello).get('/staff/b', koaHello);
    return guarding(use);
  });
  mistake('a test of the context', NEW_KOA, 'GET /staff/a => 200', /skips/, ({ app, router }) => {
    app.use(async (ctx, next) => {
      if (ctx.path === '/staff/a') await next();
      else await koaStaffOnly(ctx, next);
    });
    router.get('/staff/a', koaHello).get('/staff/b', koaHello);
    return guarding(koaStaffOnly);
  });
  fine('a skip that the path does not decide', ONE, 'GET /staff => 200', ({ app }) => {
    const settings = { isOff: true };
    app.use((req, res, next) => (settings.isOff ? next() : staffOnly(req, res, next)));
    app.get('/staff', hello);
    return guarding(staffOnly);
  });
});

describe('with no option', () => {
  const validate = (req, res, next) => (req.query.title ? next() : res.sendStatus(422));
  const withPosts = (app, before, last = []) =>
    app
      .get('/api/posts', hello)
      .post('/api/posts', before('write'), hello)
      .put('/api/posts/:id', before('edit'), hello)
      .delete('/api/posts/:id', ...last, hello)
      .post('/api/contact', hello);

  on(EXPRESS, 'the one writing route without the guard of its siblings gets a hint', ({ app }) => {
    expect(openIn(withPosts(app, requireRole))).toEqual(['hint DELETE /api/posts/:id']);
  });
  const QUIET = {
    'siblings that share a validator': (app) => withPosts(app, () => validate),
    'a guard of its own': (app) => withPosts(app, requireRole, [jwt()]),
    'two open routes': (app) => withPosts(app, requireRole).patch('/api/posts/:id', hello),
    'a guard that is mounted before it': (app) =>
      withPosts(app.use('/api', staffOnly), () => staffOnly),
  };
  for (const [title, fill] of Object.entries(QUIET))
    on(ONE, `there is none for ${title}`, ({ app }) => expect(openIn(fill(app))).toEqual([]));
});

fine(
  'a guard that all() puts between the methods of a route',
  EXPRESS,
  'PUT /staff => 403',
  ({ app }) => {
    app
      .route('/staff')
      .get(hello)
      .all(staffOnly)
      .put((req, res) => res.end());
    return guarding(staffOnly, ['GET /staff']);
  },
);
