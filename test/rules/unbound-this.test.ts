import { runInNewContext } from 'node:vm';
import ts from 'typescript';
import { casesFor, guarded } from '../support/rule-cases';
import { EXPRESS, KOA } from '../support/stacks';

const { mistake, fine } = casesFor('unbound-this');
const ONE = EXPRESS.slice(-1);

class Shelf {
  title = 'poems';
  #count = 2;
  show(req, res) {
    res.send(this.title);
  }
  count(req, res) {
    res.json(this.#count);
  }
  showInKoa(ctx) {
    ctx.body = this.title;
  }
}

mistake(
  'a method without its object',
  EXPRESS,
  'GET /a => 500',
  /show uses this.title.*bind/,
  ({ app }) => {
    app.get('/a', new Shelf().show);
  },
);
mistake('a method without its object', KOA, 'GET /a => 500', /this.title/, ({ router }) => {
  router.get('/a', new Shelf().showInKoa);
});
mistake('a method inside a wrapper', ONE, 'GET /a => 500', /this.title/, ({ app }) => {
  app.get('/a', guarded(new Shelf().show));
});
mistake('a private field', ONE, 'GET /a => 500', /this.#count/, ({ app }) => {
  app.get('/a', new Shelf().count);
});
mistake('a compiled async method', ONE, 'GET /a => 500', /this.find/, ({ app }) => {
  const source = 'new (class { async show(req, res) { res.json(await this.find()); } })()';
  const compiled = ts.transpile(source, { target: ts.ScriptTarget.ES2016 });
  app.get('/a', runInNewContext(compiled, {}, '/app/compiled.js').show);
});

fine('a method that is bound, or called on its object', ONE, 'GET /c => 200 poems', ({ app }) => {
  const shelf = new Shelf();
  const on = (object, name) => (req, res) => object[name](req, res);
  app
    .get('/a', shelf.show.bind(shelf))
    .get('/b', guarded(shelf.show.bind(shelf)))
    .get('/c', on(shelf, 'show'));
});
fine('a function that asks whether it has an object', ONE, 'GET /a => 200 none', ({ app }) => {
  app.get('/a', function show(req, res) {
    res.send(this?.title ?? 'none');
  });
});

mistake('a method as a param() callback', ONE, 'GET /1 => 500', /this\.rows/, ({ app }) => {
  class Loader {
    rows = { 1: 'fern' };
    load(req, res, next, id) {
      req.row = this.rows[id];
      next();
    }
  }
  app.param('id', new Loader().load).get('/:id', (req, res) => res.send(req.row));
});
