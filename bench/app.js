// A generated Express 4 app: routers of 40 routes with 0, 1 or 3 captures, a third of them wrapped, and one mistake.
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const express = require('express-4.22');

const PER_ROUTER = 40;
const SHAPES = [[], ['key'], ['shop', 'aisle', 'key']];

function describeRoutes(count) {
  return Array.from({ length: count }, (_, index) => {
    const captures = SHAPES[index % SHAPES.length];
    const mount = `/part${Math.floor(index / PER_ROUTER)}`;
    return {
      index,
      name: `r${index}`,
      captures,
      mount,
      path: `/thing${index}${captures.map((name) => `/${name}s/:${name}`).join('')}`,
    };
  });
}

const CHORES = [
  `if (req.query.draft && !req.user) return res.sendStatus(401);`,
  `rows.sort((a, b) => a.rank - b.rank || a.id - b.id);`,
  `res.vary('Accept').set('Cache-Control', rows.length > 50 ? 'no-store' : 'max-age=60');`,
  `for (const row of rows) { delete row.secret; row.label = row.name ?? 'none'; }`,
  `try { await db.count('views', req.ip); } catch (error) { console.error(error.message); }`,
  `{ const { fields = 'all' } = req.query; res.locals.fields = String(fields).split(','); }`,
  `if (req.accepts('csv') === 'csv') { res.type('csv').send(rows.join()); return; }`,
];

/** `distinct` handlers each do five chores in an order of their own, so no reading serves two. */
function sourceOf({ index, captures }, distinct, isWrong) {
  const where = captures
    .map((name) => `${name}: req.params.${name}${isWrong ? '_old' : ''}`)
    .join(', ');
  const digits = distinct ? [...index.toString(CHORES.length).padStart(5, '0')] : [];
  return `async function handle${index}(req, res) {
    const rows = await db.query('table${index}', { ${where} }, Number(req.query.limit ?? 20));
    if (rows.length === 0) return res.status(404).send('Nothing here');
    ${digits.map((digit) => CHORES[digit]).join('\n    ')}
    res.json({ rows, table: ${index} });
  }`;
}

/** Writes the handlers to files and loads them now. The function that it returns only registers them. */
function prepareApp(count, { distinct = false, named = () => (req, res, next) => next() } = {}) {
  const routes = describeRoutes(count);
  const wrong = routes.findLast(({ captures }) => captures.length === 1);
  const handlers = [];
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'routeproof-bench-'));
  process.once('exit', () => fs.rmSync(folder, { recursive: true }));
  for (let first = 0; first < count; first += PER_ROUTER) {
    const sources = routes
      .slice(first, first + PER_ROUTER)
      .map((route) => sourceOf(route, distinct, route === wrong));
    const file = path.join(folder, `${first}.js`);
    fs.writeFileSync(file, `const db = {};\nmodule.exports = [${sources.join(',\n')}];`);
    handlers.push(...require(file));
  }
  const wrap = (handler) => (req, res, next) => handler(req, res).catch(next);
  return () => {
    const app = express();
    let router;
    for (const { index, name, mount, path: declared } of routes) {
      if (index % PER_ROUTER === 0) app.use(mount, (router = express.Router()));
      router.get(declared, named(name), index % 9 < 3 ? wrap(handlers[index]) : handlers[index]);
    }
    return app;
  };
}

module.exports = { describeRoutes, prepareApp };
