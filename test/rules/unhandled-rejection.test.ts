import asyncHandler from 'express-async-handler';
import ts from 'typescript';
import { audit } from '../../src';
import { reportOn } from '../../src/checks/audit/audit';
import { node, project } from '../support/projects';
import { casesFor, guarded, loud } from '../support/rule-cases';
import { EXPRESS_4, EXPRESS_5, on } from '../support/stacks';
import { store } from '../support/store';

const { fine, hint } = casesFor('unhandled-rejection');
const show = async (req, res) => {
  if (!req.query.id) throw new Error('no id');
  res.json(await store.find(req.query.id));
};

// A real rejection ends the process, so it gets one of its own.
test('finds a throw that ends the process', () => {
  const folder = project({
    'app.js': `const app = require('express-4.22')();
      app.use(require('routeproof').routeproof(app));
      app.get('/a', async (req, res) => { if (!req.query.id) throw new Error('no id'); res.end(); });
      app.use((error, req, res, next) => res.sendStatus(500));
      const server = app.listen(0, '127.0.0.1', () => fetch('http://127.0.0.1:' + server.address().port + '/a'));`,
  });
  const { status, stderr } = node(folder, ['app.js']);
  expect(stderr).toMatch(/warning {2}unhandled-rejection[^]*Express 4 ignores[^]*Error: no id/);
  expect(status).toBe(1);
});

on(
  EXPRESS_4,
  'finds it in helpers, wrappers that drop the promise, and compiled code',
  ({ app }) => {
    const dropping = (fn) => (req, res, next) => void fn(req, res, next);
    const source =
      'return async (req, res) => { if (!req.query.id) throw new Error(); res.end(await 1); }';
    async function requireId(req) {
      if (!req.query.id) throw new Error('no id');
    }
    app.get('/helper', async (req, res) => res.end(await requireId(req)));
    app.get('/dropped', dropping(show));
    app.get('/compiled', new Function(ts.transpile(source, { target: ts.ScriptTarget.ES2016 }))());
    app.get('/chain', (req, res) => {
      store.find().then((row) => {
        if (!row) throw new Error('absent');
        res.json(row);
      });
    });
    expect(loud(audit(app)).map(({ rule, route }) => `${rule} ${route.path}`)).toEqual(
      ['/helper', '/dropped', '/compiled', '/chain'].map((path) => `unhandled-rejection ${path}`),
    );
  },
);

fine(
  'a framework that catches it',
  EXPRESS_5,
  'GET /a => 500',
  ({ app }) => void app.get('/a', show),
);
fine('wrappers that catch it', EXPRESS_4, 'GET /c => 500', ({ app }) => {
  const testing = (fn) => (req, res, next) => {
    const result = fn(req, res, next);
    if (result && result.catch) result.catch(next);
  };
  app.get('/a', guarded(show)).get('/b', asyncHandler(show)).get('/c', testing(show));
});
fine('a throw into its own catch', EXPRESS_4, 'GET /a => 400', ({ app }) => {
  app.get('/a', async (req, res) => {
    try {
      await show(req, res);
    } catch {
      res.sendStatus(400);
    }
  });
});
hint('a bare await', EXPRESS_4, 'GET /a => 200', ({ app }) => {
  app.get('/a', async (req, res) => res.json(await store.find(1)));
});

on(EXPRESS_4.slice(-1), 'counts the bare awaits in one note', ({ app }) => {
  app.get('/a', async (req, res) => res.json(await store.find(1)));
  app.get('/b', async (req, res) => res.send(await store.find(2)));
  app.get('/c', guarded(show));
  expect(reportOn(app, {}).notes).toEqual([expect.stringContaining('2 async handlers')]);
});

fine('a promise that is given to a helper', EXPRESS_4.slice(-1), 'GET /a => 400', ({ app }) => {
  const settle = (promise) =>
    promise.then(
      (value) => [null, value],
      (error) => [error],
    );
  const load = async (req) => {
    if (!req.query.id) throw new Error('no id');
  };
  app.get('/a', async (req, res) => {
    const [error] = await settle(load(req));
    await Promise.allSettled([load(req)]);
    res.sendStatus(error ? 400 : 200);
  });
});
hint(
  'a throw for a case that cannot occur',
  EXPRESS_4.slice(-1),
  'GET /a => 200 off',
  ({ app }) => {
    app.get('/a', async (req, res) => {
      switch (req.query.on ? 'on' : 'off') {
        case 'on':
          return res.send('on');
        case 'off':
          return res.send('off');
        default:
          throw new Error('unreachable');
      }
    });
  },
);

const loadDraft = async (id) => {
  if (id !== '1') throw new Error('no draft');
  return id;
};

on(
  [...EXPRESS_4, ...EXPRESS_5],
  "finds a chain with no catch for the app's own throw",
  ({ app }) => {
    app.get('/first', (req, res) => void loadDraft(req.query.id).then((draft) => res.json(draft)));
    app.get('/inside', (req, res) => {
      store
        .find()
        .then((id) => loadDraft(id))
        .then((draft) => res.json(draft));
    });
    app.get('/named', (req, res) => {
      store
        .find()
        .then(loadDraft)
        .then((draft) => res.json(draft));
    });
    app.get(
      '/caught',
      (req, res, next) => void loadDraft(1).then((draft) => res.json(draft), next),
    );
    app.get('/safe', (req, res) => void store.find().then((row) => res.json(row)));
    expect(loud(audit(app)).map(({ route, message }) => [route.path, message])).toEqual(
      ['/first', '/inside', '/named'].map((path) => [
        path,
        expect.stringMatching(/what loadDraft throws/),
      ]),
    );
  },
);

on(EXPRESS_4, 'finds findById() of a capture that nothing checks', ({ app }) => {
  // Of a Mongoose model, only the type of its ids is looked at.
  const modelWith = (instance) => ({
    schema: { paths: { _id: { instance } } },
    findById: store.find,
  });
  const [Boat, Tag] = [modelWith('ObjectId'), modelWith('String')];
  const checkId = (req, res, next) => (req.params.id.length === 24 ? next() : res.sendStatus(404));
  app.get('/boats/:id', async (req, res) => res.json(await Boat.findById(req.params.id).lean()));
  app.get('/tags/:id', async (req, res) => res.json(await Tag.findById(req.params.id)));
  app.get('/checked/:id', checkId, async (req, res) =>
    res.json(await Boat.findById(req.params.id)),
  );
  app.get('/again/:id', async (req, res, next) => {
    try {
      await Boat.findById(req.params.id);
    } catch (error) {
      return next(error);
    }
    res.json(await Boat.findById(req.params.id));
  });
  app.get('/fixed/:id([0-9a-f]{24})', async (req, res) =>
    res.send(await Boat.findById(req.params.id)),
  );
  expect(loud(audit(app)).map(({ route, message }) => [route.path, message])).toEqual([
    [
      '/boats/:id',
      expect.stringMatching(/findById\(req\.params\.id\), which fails for any malformed id/),
    ],
  ]);
});
