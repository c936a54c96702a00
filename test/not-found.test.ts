import { routeproof } from '../src';
import { LIMITS } from '../src/base/errors/limits';
import { NotFound } from '../src/middleware/not-found';
import { Table } from '../src/routes/table/table';
import { hello } from './support/rule-cases';
import { addEcho, ALL, ask, EXPRESS, EXPRESS_5, on } from './support/stacks';

/** Mounts the middleware as it is in `env`, and gives the lines that explain a 404. */
function watch(app, options = {}, env = 'development') {
  const lines = [];
  const logger = { warn: (line) => line.includes('no route takes') && lines.push(line) };
  process.env.NODE_ENV = env;
  app.use(routeproof(app, { logger, ...options }));
  process.env.NODE_ENV = 'test';
  return lines;
}

for (const [kind, request, says] of [
  ['a typo', 'GET /api/membrs/7', 'GET /api/members/:id (segment 2 is membrs, not members)'],
  ['another method', 'DELETE /api/members/7', 'the method is GET, not DELETE'],
  ['a missing mount', 'GET /members/7', 'the URL lacks /api at its start'],
  ['a mount too many', 'GET /v1/api/members/7', 'the route is not mounted under /v1'],
])
  on(ALL, `explains ${kind} once, and leaves the reply`, async (kit) => {
    const lines = watch(kit.app);
    addEcho(kit, '/api/members/:id');
    for (const one of [request, request, `${request}8`])
      expect(await ask(kit.app, one)).toMatch(/^404 /);
    expect(lines).toEqual([expect.stringContaining(says)]);
  });

on(ALL, 'says nothing of a URL that is near no route', async (kit) => {
  const lines = watch(kit.app);
  for (const path of ['/', '/a', '/about', '/:a/:b/:c']) addEcho(kit, path);
  for (const path of ['/favicon.ico', '/b', '/x/y', '/%zz']) await ask(kit.app, `GET ${path}`);
  expect(lines).toEqual([]);
});

on(EXPRESS, "leaves a route's own 404, and looks past a not-found page", async ({ app, stack }) => {
  const lines = watch(app);
  const notFound = (req, res) => res.sendStatus(404);
  app.get('/books/:id', notFound).post('/books/:id', hello);
  app.all(stack.syntax === 'v8' ? '/{*rest}' : '*', notFound);
  await ask(app, 'GET /books/7');
  expect(lines).toEqual([]);
  await ask(app, 'GET /boks/7');
  expect(lines).toEqual([expect.stringContaining('boks, not books')]);
});

on(EXPRESS, 'explains within a mounted app', async ({ app, express }) => {
  const inner = express();
  const lines = watch(inner);
  await ask(app.use('/shop', inner.get('/basket', hello)), 'GET /shop/baskt');
  expect(lines).toEqual([expect.stringMatching(/'\/shop\/baskt'.*GET \/basket/)]);
});

test.each([
  [{ explain: false }, 'development'],
  [{ audit: false }, 'development'],
  [{}, 'production'],
  [{}, 'test'],
])('is off with %j in %s', async (options, env) => {
  const { app } = EXPRESS_5[0].make();
  const lines = watch(app, options, env);
  await ask(app.get('/members', hello), 'GET /membrs');
  expect(lines).toEqual([]);
});

test("keeps a visitor's URL text, and bounds its lines and its memory", () => {
  const { app } = EXPRESS_5[0].make();
  const lines = [];
  const table = new Table(app.get('/members/:id', hello));
  const notFound = new NotFound(table, { logger: { warn: (line) => lines.push(line) } });
  const miss = (path) => notFound.explain('GET', path, path);
  miss('/\x1b[2J\n/members/7');
  expect(lines).toEqual([expect.stringContaining('\\u001b[2J\\u000a')]);
  for (let n = 0; n < 2000; n++) miss(`/far${n}`);
  for (let n = 0; n < 100_000; n++) miss(`/v${n}/members/7`);
  expect(lines).toHaveLength(LIMITS.explained);
  expect(lines.at(-1)).toMatch(/No more of these/);
  expect(notFound.tried.size).toBeLessThanOrEqual(LIMITS.explained);
});
