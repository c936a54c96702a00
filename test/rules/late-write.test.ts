import session from 'express-session';
import { casesFor } from '../support/rule-cases';
import { EXPRESS, KOA } from '../support/stacks';
import { store } from '../support/store';

const { mistake, fine } = casesFor('late-write');
const [ONE, ONE_KOA] = [EXPRESS.slice(-1), KOA.slice(-1)];
const sessions = () => session({ secret: 'test', resave: false, saveUninitialized: false });

mistake(
  'a promise that is dropped',
  KOA,
  'GET /a => 404',
  /nothing waits for.*404 Not Found/,
  ({ router }) => {
    router.get('/a', async (ctx) => {
      store.find(1).then((row) => (ctx.body = row));
    });
  },
);
mistake('a callback', ONE_KOA, 'GET /a => 404', /wrap a callback/, ({ router }) => {
  router.get('/a', async (ctx, next) => {
    store.save((error, row) => (ctx.body = error ?? row));
    await next();
  });
});
mistake('a timer', ONE_KOA, 'GET /a => 404', /nothing waits/, ({ router }) => {
  router.get('/a', (ctx) => void setTimeout(() => (ctx.body = 'late'), 5));
});
mistake('an async helper with no await', ONE_KOA, 'GET /a => 404', /^show/, ({ router }) => {
  async function show(ctx) {
    ctx.body = await store.find(1);
  }
  router.get('/a', (ctx) => {
    show(ctx);
  });
});
mistake('async rounds of forEach', ONE_KOA, 'GET /a => 404', /nothing waits/, ({ router }) => {
  router.get('/a', async (ctx) => {
    await store.rows.forEach(async ({ id }) => (ctx.body = await store.find(id)));
  });
});
mistake(
  'an async render() with no await',
  ONE_KOA,
  'GET /a => 404',
  /render|nothing waits/,
  ({ app, router }) => {
    app.context.render = async function render() {
      this.body = await store.find(1);
    };
    router.get('/a', (ctx) => {
      ctx.render('home');
    });
  },
);

fine(
  'a callback inside a promise that is awaited',
  ONE_KOA,
  'GET /a => 200 {"id":1}',
  ({ router }) => {
    router.get('/a', async (ctx) => {
      await new Promise((resolve) => {
        store.save((error, row) => resolve((ctx.body = error ?? row)));
      });
    });
  },
);
fine('a promise that is awaited later', ONE_KOA, 'GET /a => 200 {"id":1}', ({ router }) => {
  router.get('/a', async (ctx) => {
    const shown = store.find(1).then((row) => (ctx.body = row));
    await Promise.all([shown]);
  });
});
fine(
  'an async helper that sets the body before it waits',
  ONE_KOA,
  'GET /a => 200 queued',
  ({ router }) => {
    const queue = async (ctx) => {
      ctx.body = 'queued';
      await store.find();
    };
    router.get('/a', (ctx) => void queue(ctx));
  },
);

mistake(
  'a session that is changed after the reply',
  EXPRESS,
  'GET /a => 302',
  /change is lost/,
  ({ app }) => {
    app.use(sessions()).get('/a', (req, res) => {
      res.redirect('https://shop.example/');
      req.session.seen = true;
    });
  },
);
mistake(
  'a session that is changed in a callback',
  ONE,
  'GET /a => 200',
  /change is lost/,
  ({ app }) => {
    app.use(sessions()).get('/a', (req, res) => {
      store.save((error, row) => (req.session.row = error ?? row));
      res.send('saving');
    });
  },
);
fine('a session that is changed while the reply waits', ONE, 'GET /a => 200', ({ app }) => {
  app.use(sessions()).get('/a', (req, res) => {
    store.save((error, row) => res.json(error ?? row));
    req.session.seen = true;
  });
});
fine('a session that is saved again', ONE, 'GET /a => 200', ({ app }) => {
  app.use(sessions()).get('/a', (req, res) => {
    res.send('ok');
    req.session.seen = true;
    req.session.save();
  });
});

const soon = (done) => {
  setTimeout(done, 20);
};
const atOnce = (done) => done(null, 'checked');
const LATE = [
  [
    'a callback that takes no error',
    (ctx) => {
      soon(() => {
        ctx.body = 'late';
      });
    },
  ],
  [
    'an await of a call that gives no promise',
    async (ctx) => {
      await soon((error) => {
        ctx.body = error ?? 'late';
      });
    },
  ],
  [
    'an await of a timer',
    async (ctx) => {
      await setTimeout(() => {
        ctx.body = 'late';
      }, 20);
    },
  ],
  [
    'a status alone',
    (ctx) => {
      store.find().then(() => {
        ctx.status = 204;
      });
    },
  ],
] as const;
for (const [what, handler] of LATE)
  mistake(
    what,
    ONE_KOA,
    'GET /a => 404',
    /nothing waits/,
    ({ router }) => void router.get('/a', handler),
  );
fine('a function that calls back at once', ONE_KOA, 'GET /a => 200 checked', ({ router }) => {
  router.get('/a', (ctx) => {
    atOnce((error, text) => {
      ctx.body = error ?? text;
    });
  });
});
fine('a timeout that is cleared after next()', ONE_KOA, 'GET /a => 200 a', ({ app, router }) => {
  app.use(async (ctx, next) => {
    const timer = setTimeout(() => {
      ctx.body = 'too slow';
    }, 5000);
    await next();
    clearTimeout(timer);
  });
  router.get('/a', (ctx) => {
    ctx.body = 'a';
  });
});
