import { AsyncLocalStorage } from 'node:async_hooks';
import { Readable } from 'node:stream';
import ts from 'typescript';
import { casesFor, fails, guarded, hello } from '../support/rule-cases';
import { EXPRESS, KOA } from '../support/stacks';
import { store } from '../support/store';

/** Known to the compiler only. */
declare const next: () => void;

const { mistake, fine, hint } = casesFor('no-response');
const [ONE, ONE_KOA] = [EXPRESS.slice(-1), KOA.slice(-1)];
const log = [];

mistake(
  'a status with no body',
  EXPRESS,
  'GET /a => hangs',
  /status when `!req.query.id` is true.*hangs/,
  ({ app }) => {
    app.get('/a', (req, res) => {
      if (!req.query.id) return res.status(400);
      res.send('found');
    });
  },
);
mistake('a status that a callback returns', ONE, 'GET /a => hangs', /sends nothing/, ({ app }) => {
  app.get('/a', (req, res) => {
    store.fail((error, row) => (error ? res.status(500) : res.json(row)));
  });
});
mistake('a returned value', ONE, 'GET /a => hangs', /returned value is not sent/, ({ app }) => {
  app.get(
    '/a',
    guarded(() => store.find()),
  );
});
mistake(
  'a catch block that only logs',
  ONE,
  'GET /a => hangs',
  /catches an error.*next\(error\)/,
  ({ app }) => {
    app.get('/a', async (req, res) => {
      try {
        res.json(await store.reject());
      } catch (error) {
        log.push(error);
      }
    });
  },
);
mistake('a catch() that only logs', ONE, 'GET /a => hangs', /catches an error/, ({ app }) => {
  app.get('/a', (req, res) => {
    store
      .reject()
      .then((row) => res.json(row))
      .catch((error) => log.push(error));
  });
});
mistake(
  "a callback's error that is only logged",
  ONE,
  'GET /a => hangs',
  /when `error` is true/,
  ({ app }) => {
    app.get('/a', (req, res) => {
      store.fail((error, row) => {
        if (error) log.push(error);
        else res.json(row);
      });
    });
  },
);
mistake('a success with no answer', ONE, 'GET /a?id=1 => hangs', /is false/, ({ app }) => {
  app.get('/a', async (req, res) => {
    if (!(await store.find(req.query.id))) return res.sendStatus(404);
    log.push('removed');
  });
});
mistake(
  'a test with no else that the client can fail',
  ONE,
  'GET /a => hangs',
  /Call next\(\)/,
  ({ app }) => {
    const withKey = (req, res, next) => {
      if (req.get('x-key') === 'open') next();
    };
    app.get('/a', withKey, hello);
  },
);
mistake('an error handler that only logs', ONE, 'GET /a => hangs', /neither answers/, ({ app }) => {
  app.get('/a', fails).use((error, req, res, next) => void log.push(error));
});

fine('a response that is kept', ONE, 'GET /a => 200 later', ({ app }) => {
  const waiting = new Set();
  app.get('/a', (req, res) => {
    waiting.add(res);
    setImmediate(() => waiting.forEach((one) => one.send('later')));
  });
});
fine('a stream', ONE, 'GET /a => 200 ab', ({ app }) => {
  app.get('/a', (req, res) => void Readable.from(['a', 'b']).pipe(res));
});
fine('a failure after the reply', ONE, 'GET /a => 200 ok', ({ app }) => {
  app.get('/a', async (req, res) => {
    try {
      res.send('ok');
      await store.reject();
    } catch (error) {
      log.push(error);
    }
  });
});
fine('a helper that throws again', ONE, 'GET /a => 500', ({ app }) => {
  const translate = (cause) => {
    throw new Error('failed', { cause });
  };
  app.get(
    '/a',
    guarded(async (req, res) => {
      try {
        res.json(await store.reject());
      } catch (error) {
        translate(error);
      }
    }),
  );
});
fine('a client that has gone', ONE, 'GET /a => 200 ok', ({ app }) => {
  app.get('/a', async (req, res) => {
    await store.find();
    if (req.socket.destroyed || res.headersSent) return;
    res.send('ok');
  });
});
fine('a callback that counts', ONE, 'GET /a => 200 both', ({ app }) => {
  app.get('/a', (req, res) => {
    let left = 2;
    const done = (error) => {
      if (--left > 0) return;
      res.send(error ?? 'both');
    };
    store.save(done);
    store.save(done);
  });
});
fine('a function that calls itself', ONE, 'GET /a => 200 done', ({ app }) => {
  app.get('/a', (req, res) => {
    const step = (left) =>
      left.length === 0 ? res.send('done') : store.save((error) => step(left.slice(1)));
    step(store.rows);
  });
});
hint('tests with no else, which may cover every value', ONE, 'GET /a => 200 one', ({ app }) => {
  app.get('/a', async (req, res) => {
    const { id } = await store.find(1);
    if (id === 1) res.send('one');
    else if (id === 2) res.send('two');
  });
});

mistake(
  'a handler that sets nothing',
  KOA,
  'GET /a => 404',
  /404 Not Found.*ctx.body/,
  ({ router }) => {
    router.get('/a', () => store.find());
  },
);
mistake(
  'a handler that sets only its refusal',
  ONE_KOA,
  'GET /a?id=1 => 404',
  /404 Not Found/,
  ({ router }) => {
    router.get('/a', async (ctx) => {
      if (!ctx.query.id) ctx.throw(400);
      await store.find();
    });
  },
);
mistake(
  'a catch block that only logs',
  ONE_KOA,
  'GET /a => 404',
  /Throw it again/,
  ({ router }) => {
    router.get('/a', async (ctx) => {
      try {
        ctx.body = await store.reject();
      } catch (error) {
        log.push(error);
      }
    });
  },
);
fine('silence as the way to say not found', ONE_KOA, 'GET /a => 404', ({ router }) => {
  router.get('/a', async (ctx) => {
    const row = await store.find();
    if (!row) return;
    ctx.body = row;
  });
});
fine(
  'a middleware that sends what the handler left',
  ONE_KOA,
  'GET /a => 200 kept',
  ({ app, router }) => {
    app.use((ctx, next) => next().then(() => (ctx.body = ctx.state.result)));
    router.get('/a', (ctx) => void (ctx.state.result = 'kept'));
  },
);

fine(
  'a return on the empty result of a chain whose catch answers',
  EXPRESS,
  'GET /a => 404',
  ({ app }) => {
    app.get('/a', async (req, res) => {
      const found = await store.reject().catch(() => void res.sendStatus(404));
      if (!found) return;
      res.json(found);
    });
  },
);

hint('an empty function behind a sign-in that redirects', ONE, 'GET /a => 302', ({ app }) => {
  const passport = new (require('passport').Passport)().use('away', {
    authenticate() {
      this.redirect('https://accounts.example');
    },
  });
  app.get('/a', passport.authenticate('away'), () => {});
});

const SILENT = [
  [
    'a callback that answers only success',
    /`!error` is false.*in that case too\.$/,
    (req, res) => {
      store.fail((error, row) => {
        if (!error) res.json(row);
      });
    },
  ],
  [
    'a search that answers only a hit',
    /`row` is false/,
    (req, res) => {
      const row = store.rows.find(({ id }) => id === 3);
      if (row) res.json(row);
    },
  ],
  [
    'a method that is not called',
    /sends nothing/,
    (req, res) => {
      // eslint-disable-next-line @typescript-eslint/no-unused-expressions -- that is the mistake
      res.status(204).end;
    },
  ],
  [
    'a head with no end',
    /writeHead.*never ends/,
    (req, res) => {
      res.writeHead(204);
    },
  ],
  [
    'a handler that returns nothing',
    /or the like\.$/,
    (req, res) => {
      res.type('text');
    },
  ],
] as const;
for (const [what, says, handler] of SILENT)
  mistake(what, ONE, 'GET /a => hangs', says, ({ app }) => void app.get('/a', handler));
mistake(
  'an error handler for one kind of error',
  ONE,
  'GET /a => hangs',
  /next\(error\)/,
  ({ app }) => {
    app.get('/a', fails).use((error, req, res, next) => {
      if (error.name === 'Denied') res.sendStatus(401);
    });
  },
);
mistake('a param() callback without next()', EXPRESS, 'GET /1 => hangs', /Call next/, ({ app }) => {
  app.param('id', (req, res, next, id) => {
    req.row = { id };
  });
  app.get('/:id', (req, res) => res.json(req.row));
});
mistake('a next that is not declared', ONE, 'GET /a => 500', /next is not defined/, ({ app }) => {
  app.get('/a', (req, res) => {
    if (!req.query.a) return next();
    res.end();
  });
});

const orNotFound = (res) => (row) => {
  if (row) return row;
  res.sendStatus(404);
  return null;
};
const sendRow = (res) => (row) => {
  if (row) return res.json(row);
  return null;
};
fine('a chain that skips its answer after a 404', ONE, 'GET /a => 404', ({ app }) => {
  app.get('/a', (req, res, next) =>
    store.find().then(orNotFound(res)).then(sendRow(res)).catch(next),
  );
});
fine('values that an earlier handler refuses', ONE, 'GET /a => 400', ({ app }) => {
  const check = (req, res, next) =>
    ['x', 'y'].includes(req.query.as) ? next() : res.sendStatus(400);
  app.get('/a', check, (req, res) => {
    if (req.query.as === 'x') res.send('x');
    else if (req.query.as === 'y') res.send('y');
  });
});
fine('a client that has gone', ONE, 'GET /a => 200', ({ app }) => {
  app.get('/a', async (req, res) => {
    const work = new AbortController();
    try {
      const row = await store.find(1);
      if (work.signal.aborted) return;
      res.json(row);
    } catch (error) {
      if (error.name === 'AbortError') return;
      res.sendStatus(500);
    }
  });
});
fine('an error handler that takes every Error', ONE, 'GET /a => 503', ({ app }) => {
  app.get('/a', fails).use((error, req, res, next) => {
    if (error instanceof Error) res.sendStatus(503);
  });
});
fine('an error handler that logs behind one that answers', ONE, 'GET /a => 503', ({ app }) => {
  app.get('/a', fails);
  app.use((error, req, res, next) => {
    res.sendStatus(503);
    next(error);
  });
  app.use((error, req, res, next) => {
    log.push(error);
  });
});
hint('a response that is kept in a store', ONE, 'GET /a => 200 kept', ({ app }) => {
  const current = new AsyncLocalStorage<{ send(text: string): void }>();
  const say = (text) => current.getStore().send(text);
  app
    .use((req, res, next) => current.run(res, next))
    .get('/a', () => {
      say('kept');
    });
});
fine('a logger behind all the routes', ONE_KOA, 'GET /b => 404', ({ app, router }) => {
  app.use(
    router
      .get('/a', (ctx) => {
        ctx.body = 'a';
      })
      .routes(),
  );
  app.use((ctx) => {
    log.push(ctx.url);
  });
});
fine('a state machine that sends the result', ONE_KOA, 'GET /a => 200 made', ({ app, router }) => {
  const { outputText } = ts.transpileModule(
    `app.use(async (ctx, next) => { await next(); ctx.body = ctx.state.text; });
    router.get('/a', (ctx) => { ctx.state.text = 'made'; });
    router.get('/b', async (ctx) => { throw new Error('not yet'); });`,
    { compilerOptions: { target: ts.ScriptTarget.ES5 } },
  );
  new Function('app', 'router', outputText)(app, router);
});

fine('a catch for the work after the reply', ONE, 'GET /a => 200', ({ app }) => {
  app.get('/a', async (req, res) => {
    try {
      req.socket.setKeepAlive(true);
      res.json('started');
      await store.find();
    } catch (error) {
      store.lastError = error;
    }
  });
});

fine(
  'a field that is set to one of the values that are answered',
  ONE,
  'GET /a?by=odd => 200',
  ({ app }) => {
    app.get('/a', (req, res) => {
      const { query } = req;
      query.by = query.by === 'name' ? 'name' : 'date';
      if (query.by === 'name') res.send('names');
      else if (query.by === 'date') res.send('dates');
    });
  },
);

fine('the awaited forEach of a stream', ONE, 'GET /a => 422', ({ app }) => {
  app.get('/a', async (req, res) => {
    try {
      const rows = Readable.from([1]);
      await rows.forEach(async () => {
        if (await store.find()) throw new Error('taken');
        throw new Error('absent');
      });
      res.end();
    } catch {
      res.sendStatus(422);
    }
  });
});
