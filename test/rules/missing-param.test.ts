import { audit, named } from '../../src';
import { casesFor, guarded, opaque } from '../support/rule-cases';
import { EXPRESS, EXPRESS_5, KOA, on } from '../support/stacks';

const { mistake, fine, hint } = casesFor('missing-param');

const showOrder = (req, res) => res.json([req.params.order_no]);
const orderOf = ({ params }) => params.order_no;

const SPELLINGS = {
  'a plain read': showOrder,
  'a wrapped handler': guarded(guarded(showOrder)),
  'a renamed destructuring': ({ params: { order_no: number } }, res) => res.json([number]),
  'a helper': (req, res) => res.json([orderOf(req)]),
  'a copy of the params': (req, res) => res.json([{ ...req.params }.order_no]),
  'a key that a factory was given': (
    (key) => (req, res) =>
      res.json([req.params[`${key}_no`]])
  )('order'),
  'a bound method': new (class {
    show(req, res) {
      res.json([this.load(req)]);
    }
    load(req) {
      return req.params.order_no;
    }
    bound = this.show.bind(this);
  })().bound,
  'an object that is made for each request': (() => {
    class Page {
      constructor(req) {
        this.req = req;
      }
      number() {
        return this.req.params.order_no;
      }
    }
    return (req, res) => res.json([new Page(req).number()]);
  })(),
  'a list of handlers': (
    (...steps) =>
    (req, res) =>
      steps.reduce((done, step) => done.then(() => step(req, res)), Promise.resolve())
  )(() => {}, showOrder),
  'a controller that a map holds under its class': (() => {
    class Orders {
      show = showOrder;
    }
    const services = new Map([[Orders, new Orders()]]);
    return (req, res) => services.get(Orders).show(req, res);
  })(),
  'a callback': (req, res) => setImmediate(() => res.json([req.params.order_no])),
  'a handler that is picked by a setting': (
    (settings) => (req, res) =>
      (settings.show ?? showOrder)(req, res)
  )({}),
};

for (const [spelling, handler] of Object.entries(SPELLINGS)) {
  mistake(
    `an old name in ${spelling}`,
    EXPRESS,
    'GET /orders/5 => 200 [null]',
    /Did you mean req\.params\.orderNo\?/,
    ({ app }) => {
      app.get('/orders/:orderNo', handler);
    },
  );
}

mistake(
  "a mount's capture in a router that does not merge",
  EXPRESS,
  'GET /orders/5/lines => 200 [null]',
  /mergeParams/,
  ({ app, Router }) => {
    app.use('/orders/:order_no', Router().get('/lines', showOrder));
  },
);
mistake(
  'a read in a middleware with no path',
  EXPRESS,
  'GET /orders => 200 [null]',
  /only the captures of its own path/,
  ({ app }) => {
    app.use(showOrder);
  },
);
mistake(
  'a wildcard that is read by number',
  EXPRESS_5,
  'GET /docs/a => 200 [null]',
  /req\.params\.page/,
  ({ app }) => {
    app.get('/docs/*page', (req, res) => res.json([req.params[0]]));
  },
);
mistake('an old name', KOA, 'GET /orders/5 => 200 [null]', /ctx\.params\.orderNo/, ({ router }) => {
  router.get('/orders/:orderNo', (ctx) => (ctx.body = [ctx.params.order_no]));
});
mistake(
  'a rename behind a guard that cannot be read',
  EXPRESS,
  'GET /orders/5 => 200 [null]',
  /orderNo/,
  ({ app }) => {
    app.get(
      '/orders/:orderNo',
      opaque((req, res, next) => next()),
      showOrder,
    );
  },
);

mistake(
  'a rename once, where a middleware has the same path',
  EXPRESS,
  'GET /orders/5 => 200 [null]',
  /only key/,
  ({ app }) => {
    app.get('/orders/:key', (req, res, next) => next()).get('/orders/:key', showOrder);
  },
);

const orOne = (page = 1) => page;
const TOLERANT = {
  'a fallback': (req, res) => res.json(req.params.page ?? 1),
  'a fallback after a conversion': (req, res) => res.json(Number(req.params.page) || 1),
  'a test after a conversion': (req, res) =>
    res.json(Number.isNaN(Number(req.params.page)) ? 1 : 2),
  "a helper's default": (req, res) => res.json(orOne(req.params.page)),
  'a test with in': (req, res) => res.json('page' in req.params ? req.params.page : 1),
  'a table with a default': (req, res) => res.json({ 2: 2 }[req.params.page] || 1),
  'a branch that is turned off': (
    (isPaged) => (req, res) =>
      res.json(isPaged ? req.params.page : 1)
  )(false),
  'a read after the answer': (req, res) => res.on('finish', () => String(req.params.page)).json(1),
};

for (const [spelling, handler] of Object.entries(TOLERANT)) {
  fine(spelling, EXPRESS, 'GET /orders => 200 1', ({ app }) => void app.get('/orders', handler));
}

fine('a default', EXPRESS, 'GET /orders/last => 200 [9]', ({ app }) => {
  app.get('/orders/last', named('last', { defaults: { order_no: 9 } }), showOrder);
});
fine('what a param callback adds', EXPRESS, 'GET /by-code/a => 200 ["A"]', ({ app }) => {
  app.param('code', (req, res, next, code) => {
    req.params.order_no = code.toUpperCase();
    next();
  });
  app.get('/by-code/:code', showOrder);
});
fine(
  'a handler that also serves a route with the capture',
  EXPRESS,
  'GET /orders => 200 [null]',
  ({ app }) => {
    app.get('/orders', showOrder).get('/orders/:order_no', showOrder);
  },
);
fine('a logger that reads after the router', KOA, 'GET /orders/5 => 200 5', ({ app, router }) => {
  app.use(async (ctx, next) => {
    await next();
    ctx.body = ctx.params.orderNo;
  });
  router.get('/orders/:orderNo', (ctx) => (ctx.body = 'replaced'));
});

const ONE = EXPRESS_5.slice(1);
const library = new Proxy(
  {},
  {
    get: (_, name) => (target) =>
      Object.assign(name === 'set' ? target.params : target, { order_no: 3 }),
  },
);
const SIGNS = {
  'replaces the params': (req) => (req.params = JSON.parse('{"order_no":3}')),
  'writes a param by a key that is not known': (req) => (req.params[req.query.key] = 3),
  'makes the params the target of a call': (req) => library.defaults(req.params, {}),
  'names the params in a string': (req) => library.set(req, 'params.order_no', 3),
};
for (const [sign, fill] of Object.entries(SIGNS))
  hint(`a read after code that ${sign}`, ONE, 'GET /mine?key=order_no => 200 [3]', ({ app }) => {
    app.get('/mine', (req, res, next) => next(void fill(req)), showOrder);
  });

describe('behind unread code with no such sign', () => {
  const tenantHook = (req, res, next) => req.app.get('hooks')[req.hostname](req, res, next);
  on(ONE, 'it is a warning that names the code, or has the level that was set', ({ app }) => {
    app.get('/orders/:key', tenantHook, showOrder);
    expect(audit(app)).toMatchObject([
      { severity: 'warning', message: expect.stringMatching(/presumes that tenantHook/) },
    ]);
    expect(audit(app, { rules: { 'missing-param': 'error' } })[0].severity).toBe('error');
  });
  on(ONE, 'a near spelling is still an error', ({ app }) => {
    expect(audit(app.get('/orders/:orderNo', tenantHook, showOrder))[0].severity).toBe('error');
  });
});

on(EXPRESS, 'points at the read itself', ({ app }) => {
  app.get('/orders/:orderNo', guarded(showOrder));
  const [{ location, route, param }] = audit(app);
  const line = require('node:fs').readFileSync(location.file, 'utf8').split('\n')[
    location.line - 1
  ];
  expect([location.file, route, param]).toEqual([
    __filename,
    { method: 'GET', path: '/orders/:orderNo' },
    'order_no',
  ]);
  expect(line.slice(location.column - 1)).toMatch(/^order_no\]/);
});

const LISTENS = {
  'on-finished': require('on-finished'),
  "Node's finished()": require('node:stream').finished,
  'unread code': (res, listener) => require('on-finished')(res, listener),
};
for (const [through, listen] of Object.entries(LISTENS))
  fine(
    `a read at the end of the response, through ${through}`,
    ONE,
    'GET /orders/5 => 200',
    ({ app }) => {
      app.use((req, res, next) => next(void listen(res, () => String(req.params.order_no))));
      app.get('/orders/:order_no', showOrder);
    },
  );

on(EXPRESS, "Node's printers lose nothing of the request", ({ app }) => {
  const { format, inspect } = require('node:util');
  app.get('/:key', (req, res) => res.send(inspect(req) + format('%o', req) + req.params.id));
  expect(audit(app)).toMatchObject([{ rule: 'missing-param', severity: 'error' }]);
});

mistake(
  'a read before the line that sets it',
  EXPRESS_5,
  'GET /rows/7 => 200 [null]',
  /params\.id/,
  ({ app }) => {
    app.get('/rows/:row', (req, res) => {
      const ids = [req.params.id];
      req.params.id = req.params.row;
      res.json(ids);
    });
  },
);

mistake(
  'an optional read whose twin route has the name',
  EXPRESS_5,
  'POST /pads/a => 200 none',
  /params\.name/,
  ({ app }) => {
    const save = (req, res) => res.set('x-from', req.originalUrl).send(req.params.name ?? 'none');
    app.put('/pads/:name', save).post('/pads/:label', save);
  },
);

mistake(
  'what the loader of another capture sets',
  KOA,
  'GET /b/7 => 200 [null]',
  /Call the capture :hull/,
  ({ router }) => {
    router.param('hull', (hull, ctx, next) => {
      ctx.params.ferry = { hull };
      return next();
    });
    const show = (ctx) => void (ctx.body = [ctx.params.ferry]);
    router.get('/b/:hull/crew', show).get('/b/:boat', show);
  },
);

fine('a pick between two names', EXPRESS_5, 'GET /docks/2/7 => 200', ({ app }) => {
  const open = (req, res, next) => {
    res.locals.dock = 'dockId' in req.params ? req.params.dockId : req.params.id;
    next();
  };
  app.get('/docks/:id', open, (req, res) => res.end());
  app.get('/docks/:dockId/:_slot', open, (req, res) => res.end());
});

fine(
  'a copy of the params that gets more keys',
  EXPRESS_5,
  'GET /docs/a => 200 a en',
  ({ app }) => {
    const usual = { lang: 'en' };
    app.get('/docs/:page', (req, res) => {
      const all = { ...req.params };
      for (const key of Object.keys(usual)) all[key] = usual[key];
      res.send(`${all.page} ${all.lang}`);
    });
  },
);

fine(
  'a read that the rights of this route rule out',
  EXPRESS_5,
  'GET /sums/1 => 302',
  ({ app }) => {
    const needs =
      (...rights) =>
      (req, res, next) => {
        if (rights.some((right) => ['edit'].includes(right))) res.locals.flag = req.params.flagName;
        next();
      };
    app.put('/flags/:flagName', needs('edit'), (req, res) => res.end());
    app.get('/sums/:name', needs('view'), (req, res) => res.redirect('https://example.com/'));
  },
);
