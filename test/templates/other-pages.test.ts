// Links that no engine's view holds, and files that a static server hides or packs.
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { cli, project } from '../support/projects';
import { casesFor, hello, koaHello } from '../support/rule-cases';
import { linksIn } from '../support/sites';
import { EXPRESS_4, EXPRESS_5, NEW_KOA } from '../support/stacks';

const { mistake, fine } = casesFor('broken-link');

test('JSX views are read, with their constants and their forms', () => {
  const view = `const BOOKS = '/boks';
    module.exports = ({ id }) => <nav>
      <a href={'/books/' + id}>Good</a> <a href={\`\${BOOKS}/\${id}\`}>Bad</a>
      <form method="post" action="/basket" /> <form method="post" action="/logo.svg" />
      <Link href="/of-a-component" />
    </nav>;`;
  const links = linksIn({ 'views/a.jsx': view }, ({ app }) =>
    app.set('view engine', 'jsx').engine('jsx', hello),
  );
  expect(links.sort()).toEqual(['warning /boks/*', 'warning /logo.svg']);
});

describe('a file in a dot folder', () => {
  const serving =
    (options) =>
    ({ app, express }) => {
      app.use(express.static(project({ '.well-known/terms.txt': 'terms' }), options));
      app.get('/terms', (req, res) => res.redirect('/.well-known/terms.txt'));
    };
  const asked = 'GET /.well-known/terms.txt';

  mistake('that Express 5 hides', EXPRESS_5, `${asked} => 404`, /well-known/, serving({}));
  fine('that is allowed', EXPRESS_5, `${asked} => 200`, serving({ dotfiles: 'allow' }));
  fine('that Express 4 serves', EXPRESS_4, `${asked} => 200`, serving({}));
});

describe('a file that is there only in its packed form', () => {
  const serving =
    (options) =>
    ({ app, router }) => {
      const folder = project({ 'public/notes.txt.gz': gzipSync('notes') });
      app.use(require('koa-static')(path.join(folder, 'public'), options));
      router.get('/notes', (ctx) => ctx.redirect('/notes.txt'));
    };

  fine('that koa-static sends', NEW_KOA, 'GET /notes.txt => 200 notes', serving({}));
  mistake('with gzip off', NEW_KOA, 'GET /notes.txt => 404', /notes/, serving({ gzip: false }));
});

describe("Koa's router.url()", () => {
  mistake('with a misspelt name', NEW_KOA, 'GET /a => 200 false', /'home'/, ({ router }) => {
    router.get('home', '/', koaHello);
    router.get('/a', (ctx) => void (ctx.body = String(router.url('hoem') === '/')));
  });
  fine('with the name of a route', NEW_KOA, 'GET /a => 200 true', ({ router }) => {
    router.get('home', '/', koaHello);
    router.get('/a', (ctx) => void (ctx.body = String(router.url('home') === '/')));
  });
});

test("a presenter's link is broken once only an id takes its last word", () => {
  const folder = project({
    'views/task.ejs': '<a href="<%= task.hrefRun %>">',
    'present.js': 'module.exports = (task) => { task.hrefRun = `/${task.id}/run`; return task; };',
    'app.js': `const present = require('./present');
      const app = (module.exports = require('express')().set('view engine', 'ejs'));
      app.get('/:id/:rid', (req, res) => app.locals.load(req.params, (error, task) => {
        res.render('task', { task: present(task) });
      }));`,
  });
  expect(cli(folder).stdout).toMatch(/Only \/:id\/:rid takes \/\*\/run/);
});
