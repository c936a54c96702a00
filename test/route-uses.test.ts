// Who uses a route: in `list --verbose` and on the route page.
import fs from 'node:fs';
import path from 'node:path';
import { cli, node, project } from './support/projects';

const folder = project({
  'package.json': '{}',
  'app.js': `const app = require('express')().set('view engine', 'ejs');
    app.use(require('routeproof').routeproof(app, { page: true }));
    app.get('/boats/:id', require('routeproof').named('boat'), (req, res) => res.render('boat', req.params));
    app.put('/boats/:id', (req, res) => res.redirect('/boats/' + req.params.id));
    app.get('/tides', (req, res) => res.json([]));
    module.exports = app;`,
  'views/boat.ejs': `<a href="/boats/1">a</a>\n<a href="<%= url('boat', { id }) %>">b</a>`,
  'client/boats.ts': "fetch(`/boats/${id}`);\nfetch(`/boats/${id}`, { method: 'PUT' });",
});

test('the JSON gives the callers and links of each route', () => {
  const { routes } = JSON.parse(cli(folder, 'list', '--verbose', '--format', 'json').stdout);
  const places = (all) => all.map(({ file, line }) => `${path.basename(file)}:${line}`);
  expect(routes.map(({ callers, links }) => [places(callers), places(links)])).toEqual([
    [['boats.ts:1'], ['app.js:4', 'boat.ejs:1', 'boat.ejs:2']],
    [['boats.ts:2'], []],
    [[], []],
  ]);
});

test('the text shows them only with --verbose', () => {
  expect(cli(folder, 'list', '--verbose').stdout).toMatch(
    /called from +client.boats\.ts:1:1\n +linked from +app\.js:4/,
  );
  expect(cli(folder, 'list').stdout).not.toContain('boats.ts');
});

test('the page shows them, and the TypeScript parser waits for it', () => {
  const visit = `const app = require('./app');
    const hasParser = () => Object.keys(require.cache).some((file) => /@babel.parser/.test(file));
    require('routeproof').audit(app);
    console.log('parser', hasParser());
    require('supertest')(app).get('/__routes').then(({ text }) => console.log(text, 'parser', hasParser()));`;
  fs.writeFileSync(path.join(folder, 'visit.js'), visit);
  expect(node(folder, ['visit.js']).stdout).toMatch(
    /parser false[^]*<h3>Callers<\/h3>.*boats\.ts:1.*<h3>Links<\/h3>.*boat\.ejs:2[^]*parser true/,
  );
});
