// An arrow function's `this`, and the methods that an app adds to its requests.
import { Session } from 'node:inspector';
import { audit, routeTable } from '../src';
import { node, project } from './support/projects';
import { ask, EXPRESS_5, KOA } from './support/stacks';

const make = () => EXPRESS_5[1].make();
const lastOf = (app) => routeTable(app).routes.map(({ handlers }) => handlers.at(-1));
const paramsOf = (app) => lastOf(app).map((one) => (one.readInFull ? one.params.join() : 'unread'));

/** How often `work` has the heap searched. */
function searchesIn(work) {
  const post = jest.spyOn(Session.prototype, 'post');
  work();
  const count = post.mock.calls.filter(([method]) => method === 'Runtime.queryObjects').length;
  post.mockRestore();
  return count;
}

describe("an arrow function's this", () => {
  const { app, Router } = make();
  // Compiled by the engine alone, so that the private members and fields stay as they are written.
  const kinds = new Function(
    'app',
    'Router',
    `
    class Plain {
      constructor() { this.view = { show(req, res) { res.send(req.params.nested); } }; }
      field = (req, res) => this.show(req, res);
      mount() {
        app.get('/method/:a', (req, res) => this.show(req, res));
        app.get('/field/:a', this.field);
        app.get('/nested/:nested', (req, res) => this.view.show(req, res));
        app.get('/private/:secret', (req, res) => this.#show(req, res));
        app.get('/private-field/:kept', (req, res) => this.#kept.show(req, res));
        app.get('/private-getter/:a', (req, res) => this.#found(req, res));
      }
      #kept = { show(req, res) { res.send(req.params.kept); } };
      #show(req, res) { res.send(req.params.secret); }
      get #found() { app.locals.ranGetter = true; return this.show; }
      show(req, res) { res.send(req.params.a); }
      static mount() { app.get('/static/:fixed', (req, res) => this.show(req, res)); }
      static show(req, res) { res.send(req.params.fixed); }
    }
    new Plain().mount();
    Plain.mount();

    class Base {
      mount() { app.get('/override/:child', (req, res) => this.answer(req, res)); }
      answer(req, res) { res.send(req.params.base); }
    }
    new (class extends Base {
      answer(req, res) { res.send(req.params.child); }
      more(req, res) { super.answer(req, res); }
      mount() {
        super.mount();
        app.get('/super/:base', (req, res) => this.more(req, res));
        app.get('/arrow-super/:base', (req, res) => super.answer(req, res));
      }
    })().mount();

    function Old() {}
    Old.prototype.mount = function () { app.get('/old/:old', (req, res) => this.show(req, res)); };
    Old.prototype.show = function (req, res) { res.send(req.params.old); };
    new Old().mount();

    ({
      mount() { app.get('/literal/:literal', (req, res) => this.show(req, res)); },
      show(req, res) { res.send(req.params.literal); },
    }).mount();

    class Shared {
      mount(path) {
        app.get('/differs' + path, (req, res) => this.own(req, res));
        app.get('/agrees' + path, (req, res) => this.common(req, res));
      }
      common(req, res) { res.send(req.params.x); }
    }
    new (class extends Shared { own(req, res) { res.send(req.params.x); } })().mount('/:x');
    new (class extends Shared { own(req, res) { res.send(req.params.y); } })().mount('/:x/:y');

    class Routed {
      constructor(path) { this.router = Router().get(path, (req, res) => this.own(req, res)); }
    }
    app.use(new (class extends Routed { own(req, res) { res.send(req.params.p); } })('/p/:p').router);
    app.use(new (class extends Routed { own(req, res) { res.send(req.params.q); } })('/q/:q').router);

    new (class {
      show(req, res) { res.send(req.params.wrong); }
      mount() {
        const other = { show(req, res) { res.send(req.params.right); } };
        (function () { app.get('/rebound/:right', (req, res) => this.show(req, res)); }).call(other);
      }
    })().mount();
    `,
  );
  kinds(app, Router);

  test('is followed wherever it is certain, with one search of the heap', async () => {
    let read;
    const paths = routeTable(app).routes.map(({ path }) => path);
    expect(searchesIn(() => (audit(app), (read = paramsOf(app))))).toBe(1);
    expect(app.locals.ranGetter).toBeUndefined();
    expect(Object.fromEntries(paths.map((path, index) => [path, read[index]]))).toEqual({
      '/method/:a': 'a',
      '/field/:a': 'a',
      '/nested/:nested': 'nested',
      '/private/:secret': 'secret',
      '/private-field/:kept': 'kept',
      '/private-getter/:a': 'unread',
      '/static/:fixed': 'fixed',
      '/override/:child': 'child',
      '/super/:base': 'base',
      '/arrow-super/:base': 'base',
      '/old/:old': 'old',
      '/literal/:literal': 'literal',
      '/differs/:x': 'unread',
      '/agrees/:x': 'x',
      '/differs/:x/:y': 'unread',
      '/agrees/:x/:y': 'x',
      '/p/:p': 'p',
      '/q/:q': 'q',
      '/rebound/:right': 'unread',
    });
    for (const path of paths)
      expect(await ask(app, `GET ${path.replaceAll(/:\w+/g, '7')}`)).toBe('200 7');
  });

  class Tickets {
    show = (req, res) => this.reply(req, res);
    count = (req, res) => res.json(this.find(req.params.id));
    reply(req, res) {
      res.send(req.params.id);
    }
    find(id) {
      return id;
    }
  }

  test('costs no search unless it gets the request', () => {
    const { app } = make();
    app.get('/t/:id', new Tickets().count);
    expect(searchesIn(() => audit(app))).toBe(0);
  });

  test('costs no search for url(), or in production', () => {
    const { app } = make();
    const { show } = new Tickets();
    app.use('/all', new Tickets().show).get('/t/:id', (req, res, next) => show(req, res, next));
    expect(searchesIn(() => expect(routeTable(app).url(show, { id: 7 })).toBe('/t/7'))).toBe(0);
    const environment = jest.replaceProperty(process.env, 'NODE_ENV', 'production');
    expect(searchesIn(() => audit(app))).toBe(0);
    environment.restore();
  });
});

test('a collection after a private member is read does not abort the process', () => {
  const folder = project({
    'app.js': `
      const app = require('express')();
      class Bound {
        #show(req, res) { res.send(req.params.found); }
        show(req, res) { this.#show(req, res); }
        foreign(req, res) { this.#show(req, res); }
      }
      class Arrows {
        show = (req, res) => this.reply(req, res);
        reply(req, res) { res.send(req.params.searched); }
      }
      const bound = new Bound();
      app.get('/found/:id', bound.show.bind(bound));
      app.get('/absent/:id', bound.foreign.bind({}));
      app.get('/searched/:id', new Arrows().show); // the search of the heap collects
      const findings = require('routeproof').audit(app);
      gc();
      console.log(findings.flatMap(({ param, severity }) => (severity === 'error' ? param : [])).join());`,
  });
  expect(node(folder, ['--expose-gc', 'app.js'])).toMatchObject({
    status: 0,
    output: 'found,searched\n',
  });
});

describe('an added method', () => {
  test('is read where it is called, from a middleware or a prototype', async () => {
    const { app } = make();
    function shared(this: { params }) {
      return this.params.shared;
    }
    app.request.inherited = function () {
      return this.params.inherited;
    };
    app.use((req, res, next) => {
      req.closedOver = () => req.params.closed;
      req.shared = shared;
      req.mystery = req.app.get('made at run time') ?? (() => '7');
      res.reply = function (key) {
        this.send(this.req.params[key]);
      };
      next();
    });
    app.get('/a/:closed', (req, res) => res.send(req.closedOver()));
    app.get('/b/:shared', (req, res) => res.send(req.shared()));
    app.get('/c/:inherited', (req, res) => res.send(req.inherited()));
    app.get('/d/:key', (req, res) => res.reply('key'));
    app.get('/e/:any', (req, res) => res.send(req.mystery()));
    expect(paramsOf(app)).toEqual(['closed', 'shared', 'inherited', 'key', 'unread']);
    for (const path of 'abcde') expect(await ask(app, `GET /${path}/7`)).toBe('200 7');
  });

  test("is read on Koa's context", async () => {
    const { app, router } = KOA.at(-1).make();
    app.context.ticket = function () {
      return this.params.id;
    };
    app.use(router.get('/t/:id', (ctx) => (ctx.body = ctx.ticket())).routes());
    expect(paramsOf(app)).toEqual(['id']);
    expect(await ask(app, 'GET /t/7')).toBe('200 7');
  });
});
