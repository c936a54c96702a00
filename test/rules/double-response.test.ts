import { EventEmitter } from 'node:events';
import { audit } from '../../src';
import { casesFor, guarded, hello, koaHello } from '../support/rule-cases';
import { EXPRESS, KOA, on } from '../support/stacks';
import { store } from '../support/store';

const { mistake, fine, hint } = casesFor('double-response');
const ONE = EXPRESS.slice(-1);
const report = (error, req, res, next) => res.status(500).send('failed');
/** Keeps Express from closing the socket, so that the first reply arrives. */
const late = (error, req, res, next) => res.headersSent || next(error);

mistake(
  'a missing return',
  EXPRESS,
  'GET /a => 400',
  /when `!req.query.id` is true.*Cannot set headers.*Return/,
  ({ app }) => {
    app
      .get('/a', (req, res) => {
        if (!req.query.id) res.status(400).send('no id');
        res.send('found');
      })
      .use(late);
  },
);
mistake(
  'a missing return in a callback',
  ONE,
  'GET /a => 500',
  /res.sendStatus\(\) when `error`/,
  ({ app }) => {
    app.get('/a', (req, res) => {
      store.fail((error, row) => {
        if (error) res.sendStatus(500);
        res.json(row);
      });
    });
  },
);
mistake(
  'a missing return after next(error)',
  ONE,
  'GET /a => 500',
  /gives next\(\) an error/,
  ({ app }) => {
    app
      .get(
        '/a',
        guarded(async (req, res, next) => {
          if (!(await store.find())) next(new Error('absent'));
          res.send('found');
        }),
      )
      .use(report)
      .use(late);
  },
);
mistake('a return that leaves only a helper', ONE, 'GET /a => 400', /^requireId/, ({ app }) => {
  function requireId(req, res) {
    if (!req.query.id) return res.sendStatus(400);
  }
  app
    .get('/a', (req, res) => {
      requireId(req, res);
      res.send('found');
    })
    .use(late);
});
mistake(
  'a return that leaves only one link of a chain',
  ONE,
  'GET /a => 404',
  /sendStatus.*then calls res.json/,
  ({ app }) => {
    app
      .get('/a', (req, res, next) => {
        store
          .find()
          .then((row) => (row ? row.id : void res.sendStatus(404)))
          .then((id) => res.json(id))
          .catch(next);
      })
      .use(late);
  },
);
mistake(
  'a return that leaves only a round of forEach',
  ONE,
  'GET /a => 200 1',
  /then calls res.sendStatus/,
  ({ app }) => {
    app
      .get('/a', (req, res) => {
        store.rows.forEach((row) => {
          if (row.id !== req.query.id) return res.json(row.id);
        });
        res.sendStatus(404);
      })
      .use(late);
  },
);
mistake(
  'an answer in each round of a loop',
  ONE,
  'GET /a => 200 1',
  /again in the next round/,
  ({ app }) => {
    app
      .get('/a', (req, res) => {
        for (const row of store.rows) res.json(row.id);
      })
      .use(late);
  },
);
mistake('a case with no break', ONE, 'GET /a?as=json => 200 1', /res.json.*res.send/, ({ app }) => {
  app
    .get('/a', (req, res) => {
      switch (req.query.as) {
        case 'json':
          res.json(1);
        // falls through
        default:
          res.send('1');
      }
    })
    .use(late);
});
mistake(
  'two tests that the client can both meet',
  ONE,
  'GET /a?x=1&y=1 => 200 x',
  /Cannot set headers/,
  ({ app }) => {
    app
      .get('/a', (req, res) => {
        const { x, y } = req.query;
        if (x) res.send('x');
        if (y) res.send('y');
        if (!x && !y) res.send('neither');
      })
      .use(late);
  },
);
mistake(
  'an answer beside one in a callback',
  ONE,
  'GET /a => 200 saving',
  /res.send.*res.json/,
  ({ app }) => {
    app.get('/a', (req, res) => {
      store.save((error, row) => res.json(error ?? row));
      res.send('saving');
    });
  },
);
mistake('a header after the reply', ONE, 'GET /a => 200 ok', /then calls res.cookie/, ({ app }) => {
  app
    .get('/a', (req, res) => {
      res.send('ok');
      res.cookie('seen', '1');
    })
    .use(late);
});
mistake('sendStatus() taken for status()', ONE, 'GET /a => 201', /sendStatus.*json/, ({ app }) => {
  app.get('/a', (req, res) => res.sendStatus(201).json({})).use(late);
});
mistake(
  'a guard that refuses and passes on',
  EXPRESS,
  'GET /a => 401',
  /then calls next\(\), while hello answers too/,
  ({ app }) => {
    app.use((req, res, next) => {
      if (!req.headers.authorization) res.sendStatus(401);
      next();
    });
    app.get('/a', hello).use(late);
  },
);
mistake(
  'a reply and next() into the not-found page',
  ONE,
  'GET /a => 200 ok',
  /notFound answers too/,
  ({ app }) => {
    app.get('/a', (req, res, next) => {
      res.send('ok');
      next();
    });
    app
      .use(function notFound(req, res) {
        res.sendStatus(404);
      })
      .use(late);
  },
);

fine('a helper whose result says that it answered', ONE, 'GET /a => 400', ({ app }) => {
  const hasId = (req, res) => {
    if (req.query.id) return true;
    res.sendStatus(400);
    return false;
  };
  const refuse = async (req, res) => {
    if (store.rows.includes(req.query.id)) return res.sendStatus(409);
  };
  app.get('/a', async (req, res) => {
    if (!hasId(req, res)) return;
    const refusal = await refuse(req, res);
    if (refusal) return;
    res.send('found');
  });
});
fine('a flag', ONE, 'GET /a => 200 1', ({ app }) => {
  app.get('/a', (req, res) => {
    let isSent = false;
    for (const row of store.rows) {
      if (!isSent && row.id) {
        res.json(row.id);
        isSent = true;
      }
    }
    if (!isSent) res.sendStatus(404);
  });
});
fine('a test of headersSent', ONE, 'GET /a => 200 saving', ({ app }) => {
  app.get('/a', (req, res) => {
    store.save((error) => {
      if (!res.headersSent) res.json(error);
    });
    res.send('saving');
  });
});
fine('tests that exclude each other', ONE, 'GET /a => 200 many', ({ app }) => {
  app.get('/a', (req, res) => {
    const { length } = store.rows;
    if (length > 1) res.send('many');
    if (length <= 1) res.send('few');
  });
});
fine('a timeout that is cleared', ONE, 'GET /a => 200 1', ({ app }) => {
  app.get('/a', (req, res) => {
    const timer = setTimeout(() => res.sendStatus(504), 5000);
    store.save((error, row) => {
      clearTimeout(timer);
      res.json(error ?? row.id);
    });
  });
});
fine("a stream's events", ONE, 'POST /a => 200 done', ({ app }) => {
  app.post('/a', (req, res) => {
    req
      .on('error', () => res.sendStatus(400))
      .on('end', () => res.send('done'))
      .resume();
  });
});
fine('a refusal and then a helper that throws', ONE, 'GET /a => 400', ({ app }) => {
  const stop = () => {
    throw new Error('stop');
  };
  app
    .get('/a', (req, res) => {
      if (!req.query.id) {
        res.sendStatus(400);
        stop();
      }
      res.send('found');
    })
    .use(late);
});
fine('a reply and next() into a logger', ONE, 'GET /a => 200 ok', ({ app }) => {
  app.get('/a', (req, res, next) => {
    res.send('ok');
    next();
  });
  app.use((req, res, next) => next()).use((req, res) => res.headersSent || res.sendStatus(404));
});
fine('a wrapper that sends a returned value', ONE, 'GET /a => 200 own', ({ app }) => {
  const sending = (fn) => (req, res, next) =>
    Promise.resolve(fn(req, res)).then((value) => value === undefined || res.json(value), next);
  app
    .get(
      '/a',
      sending((req, res) => void res.send('own')),
    )
    .get(
      '/b',
      sending(() => store.find()),
    );
});
hint('two tests that may go together', ONE, 'GET /a => 500', ({ app }) => {
  app.get('/a', (req, res) => {
    store.fail((error, row) => {
      if (error) res.sendStatus(500);
      if (row) res.json(row);
    });
  });
});

mistake(
  'a refusal that is replaced',
  KOA,
  'GET /a => 400 found',
  /sets ctx.body when.*always replaced/,
  ({ router }) => {
    router.get('/a', (ctx) => {
      if (!ctx.query.id) {
        ctx.status = 400;
        ctx.body = 'no id';
      }
      ctx.body = 'found';
    });
  },
);
mistake(
  'a guard that refuses and passes on',
  KOA.slice(-1),
  'GET /a => 401 hello',
  /sets ctx.status.*calls next/,
  ({ app, router }) => {
    app.use(async (ctx, next) => {
      if (!ctx.get('authorization')) ctx.status = 401;
      await next();
    });
    router.get('/a', koaHello);
  },
);
fine(
  'a status for a shared body, and a default',
  KOA.slice(-1),
  'GET /a => 400 rows',
  ({ router }) => {
    router.get('/a', (ctx) => {
      if (!ctx.query.id) ctx.status = 400;
      ctx.body = 'none';
      if (store.rows.length > 0) ctx.body = 'rows';
    });
  },
);

on(ONE, 'shows the branch and the second answer', ({ app }) => {
  app.get('/a', (req, res) => {
    if (req.query.x)
      // Each of the three is on a line of its own.
      res.send('x');
    res.send('y');
  });
  const [{ location, related }] = audit(app);
  expect(related.map((other) => other.location.line - location.line)).toEqual([-2, 1]);
});

const soon = (done) =>
  void setTimeout(
    () =>
      Promise.resolve()
        .then(done)
        .catch(() => {}),
    2,
  );
const SECOND_ANSWERS = [
  [
    'a callback that takes no error',
    /Keep one/,
    (req, res) => {
      soon(() => res.send('second'));
      res.send('first');
    },
  ],
  [
    "a stream's end",
    /Keep one/,
    (req, res) => {
      const lines = new EventEmitter().on('end', () => res.send('second'));
      res.send('first');
      lines.emit('end');
    },
  ],
  [
    'the code after a forEach that returns',
    /leaves only the helper or callback/,
    (req, res) => {
      store.rows.forEach((row) => {
        if (row.id === 1) return res.status(200).send('first');
      });
      res.send('second');
    },
  ],
  [
    'the next link of a chain',
    /leaves only the helper or callback/,
    (req, res, next) => {
      store
        .find()
        .then((row) => {
          if (!row) return res.send('first');
        })
        .then(() => res.send('second'))
        .catch(next);
    },
  ],
] as const;
for (const [what, says, handler] of SECOND_ANSWERS)
  mistake(`a second answer in ${what}`, ONE, 'GET /a => 200 first', says, ({ app }) => {
    app.get('/a', handler).use(late);
  });
mistake('a loop whose every branch answers', ONE, 'GET /a => 200', /next round/, ({ app }) => {
  app
    .get('/a', (req, res) => {
      const say = (text) => res.send(text);
      for (const row of store.rows) {
        if (row.id === 1) say('found');
        else say('missing');
      }
    })
    .use(late);
});
mistake(
  'a param() callback that refuses and passes on',
  EXPRESS,
  'GET /x => 404',
  /calls next/,
  ({ app }) => {
    app.param('id', (req, res, next, id) => {
      if (id !== '1') res.sendStatus(404);
      next();
    });
    app.get('/:id', (req, res) => res.send(req.params.id)).use(late);
  },
);
fine("a listener for the socket's timeout", ONE, 'GET /a => 200 hello', ({ app }) => {
  app.use((req, res, next) => {
    res.setTimeout(5000, () => res.sendStatus(408));
    next();
  });
  app.get('/a', hello);
});
fine('a deferred callback that may be skipped', ONE, 'GET /a => 200 done', ({ app }) => {
  const ifBusy = (done) => {
    if (store.rows.length > 9) setTimeout(done, 1);
  };
  app.get('/a', (req, res) => {
    ifBusy(() => res.sendStatus(503));
    res.send('done');
  });
});
fine('a body that is set only for preflights', KOA, 'GET /a => 200 hello', ({ app, router }) => {
  app.use(async (ctx, next) => {
    if (ctx.method === 'OPTIONS') ctx.body = '';
    await next();
  });
  router.get('/a', koaHello);
});

mistake(
  'a body chained on sendStatus()',
  EXPRESS,
  'GET /a => 500',
  /call status\(\) in its place/,
  ({ app }) =>
    void app
      .get('/a', (req, res) => res.sendStatus(500).json({}))
      .use((error, req, res, _next) => res.end()),
);

mistake('a second writeHead()', ONE, 'GET /a => 200', /Cannot write headers/, ({ app }) => {
  app.get('/a', (req, res) => {
    if (req.query.bad) res.writeHead(400);
    res.writeHead(200).end();
  });
});

mistake('end() with data after the reply', ONE, 'GET /a => 200', /write after end/, ({ app }) => {
  app.get('/a', (req, res) => {
    res.on('error', () => {}).json({});
    res.end('done');
  });
});

mistake('next() twice', KOA, 'GET /a => 500', /called multiple times/, ({ app, router }) => {
  app.silent = true;
  app.use(async (ctx, next) => {
    if (!ctx.query.skip) await next();
    await next();
  });
  router.get('/a', koaHello);
});

mistake(
  'next() beside a reply that is still to come',
  ONE,
  'GET /a => 404',
  /its own 404/,
  ({ app }) => {
    const slowly = () => new Promise((done) => setTimeout(done, 30));
    app.get('/a', (req, res, next) => {
      slowly()
        .then(() => res.send('late'))
        .catch(() => {});
      next();
    });
  },
);

mistake(
  'a shared handler on the route where it harms',
  ONE,
  'GET /b => 200',
  /hello answers too/,
  ({ app }) => {
    const greet = (req, res, next) => {
      res.send('hi');
      next();
    };
    app.get('/a', greet, () => {});
    app.get('/b', greet, hello);
    app.use(late);
  },
);

mistake('a second write in a helper', ONE, 'GET /a => 400', /Return after the first/, ({ app }) => {
  const stamp = (res) => void res.cookie('seen', 'yes');
  app.get('/a', (req, res) => {
    if (!req.query.ticket) res.sendStatus(400);
    stamp(res);
    res.end();
  });
  app.use(late);
});

const series = {
  map(items, each, done) {
    Promise.all(items.map((item) => new Promise((resolve) => each(item, resolve)))).then(
      (all) => done(null, all),
      done,
    );
  },
};
fine("the last callback of a library's map()", EXPRESS, 'GET /a => 200 [2,4]', ({ app }) => {
  app.get('/a', (req, res) => {
    series.map(
      [1, 2],
      (item, give) => give(item * 2),
      (error, all) => (error ? res.sendStatus(500) : res.json(all)),
    );
  });
  app.get('/b', (req, res) => {
    req.app.locals.library.map(
      req.query.items,
      (item, give) => give(null, item),
      (error, all) => (error ? res.sendStatus(500) : res.json(all)),
    );
  });
});
