// A generated Express 4 app: routers of 40 routes with 0, 1 or 3 captures, a third of them wrapped, and one mistake.
const vm = require('node:vm');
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

/** `distinct` handlers each call a method of their own, so that no reading of one serves for another. */
function sourceOf({ index, captures }, distinct, isWrong) {
  const where = captures
    .map((name) => `${name}: req.params.${name}${isWrong ? '_old' : ''}`)
    .join(', ');
  return `async function handle${index}(req, res) {
    const rows = await db.query${distinct ? index : ''}('table${index}', { ${where} }, Number(req.query.limit ?? 20));
    if (rows.length === 0) return res.status(404).send('Nothing here');
    res.json({ rows, table: ${index} });
  }`;
}

/** Compiles the handlers now. The function that it returns only registers them. */
function prepareApp(count, { distinct = false, named = () => (req, res, next) => next() } = {}) {
  const routes = describeRoutes(count);
  const wrong = routes.findLast(({ captures }) => captures.length === 1);
  const handlers = [];
  for (let first = 0; first < count; first += PER_ROUTER) {
    const sources = routes
      .slice(first, first + PER_ROUTER)
      .map((route) => sourceOf(route, distinct, route === wrong));
    handlers.push(
      ...vm.compileFunction(`return [${sources.join(',\n')}]`, ['db'], {
        filename: `${__dirname}/generated-${first}.js`,
      })({}),
    );
  }
  const wrap = (handler) => (req, res, next) => handler(req, res).catch(next);
  return () => {
    const app = express();
    let router;
    for (const { index, name, mount, path } of routes) {
      if (index % PER_ROUTER === 0) app.use(mount, (router = express.Router()));
      router.get(path, named(name), index % 9 < 3 ? wrap(handlers[index]) : handlers[index]);
    }
    return app;
  };
}

module.exports = { describeRoutes, prepareApp };
