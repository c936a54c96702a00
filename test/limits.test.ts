import mount from 'koa-mount';
import { audit, named, normalize, routeproof, routeTable } from '../src';
import { echo, hello, koaHello, loud } from './support/rule-cases';
import { ask, EXPRESS_4, EXPRESS_5, NEW_KOA, on } from './support/stacks';

const STACKS = [EXPRESS_4[1], EXPRESS_5[0]];
const nest = (levels, wrap, inner) => Array.from({ length: levels }).reduce(wrap, inner);

on(STACKS, 'too many routes are refused, and the app still runs', async ({ app, Router }) => {
  const warn = jest.fn();
  app.use(routeproof(app, { logger: { warn } })).get('/up', hello);
  app.use(nest(12, (inner) => Router().use(['/a', '/b', '/c'], inner), Router().get('/x', hello)));
  expect(() => audit(app)).toThrow(/limit of 100,000 routes/);
  expect(await ask(app, 'GET /up')).toBe('200 hello');
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/runs on without it: past the limit/)]]);
});

on(STACKS, 'routers that are nested too deep are refused', ({ app, Router }) => {
  app.use(nest(201, (inner) => Router().use(inner), Router()));
  expect(() => routeTable(app)).toThrow(/limit of 200 routers/);
});

on(NEW_KOA, 'Koa apps can be mounted 150 deep, and far deeper is refused', ({ Koa, router }) => {
  const mounted = (levels) =>
    nest(levels, (inner) => new Koa().use(mount('/a', inner)), new Koa().use(router.routes()));
  router.get('/x', koaHello);
  expect(routeTable(mounted(150)).routes[0].path).toBe(`${'/a'.repeat(150)}/x`);
  expect(() => routeTable(mounted(3000))).toThrow(/limit of 200 routers/);
});

on(STACKS, 'groups that are nested too deep are refused', ({ app }) => {
  app.get(new RegExp(`^/${'('.repeat(101)}a${')'.repeat(101)}$`), echo);
  expect(() => audit(app)).toThrow(/limit of 100 groups/);
});

on(STACKS, 'a pattern with too many forms to list can still be built', ({ app }) => {
  const pattern = new RegExp(
    `^/q${Array.from({ length: 40 }, (_, n) => `(?:;f${n}=(?<f${n}>\\w+))?`).join('')}$`,
  );
  app.get(pattern, named('query'), echo);
  const { url } = routeTable(app);
  expect([url('query', { f39: 'z', f2: 'a' }), url('query', ['a', 'b'])]).toEqual([
    '/q;f2=a;f39=z',
    '/q;f0=a;f1=b',
  ]);
  expect(() => normalize(pattern)).toThrow(/limit of 1,024 forms/);
  expect(() => normalize(/^(?:a{999}){999}$/)).toThrow(/limit of 2,048 repeated/);
});

on(STACKS, 'a handler that is too long or too deep counts as unread', ({ app }) => {
  const bodies = ['req.params.wrong;'.repeat(20_000), `req.params.wrong${' + 1'.repeat(2000)}`];
  bodies.forEach((body, index) => app.get(`/${index}/:key`, new Function('req', body)));
  expect(routeTable(app).routes.map(({ handlers }) => handlers[0].unread.reason)).toEqual(
    Array(2).fill(expect.stringContaining('too deep')),
  );
  expect(audit(app)).toEqual([]);
});

on(STACKS, 'a RegExp that backtracks is given up on', ({ app }) => {
  app.get(/^\/(\w+\s?)*$/, echo).get(`/${'word'.repeat(20)}-`, hello);
  expect(loud(audit(app))).toEqual([]);
});

on(EXPRESS_4, 'a path with many optional captures is given up on', ({ app }) => {
  app
    .get(`${Array.from({ length: 40 }, (_, n) => `/:p${n}?`).join('')}/end`, echo)
    .get('/a'.repeat(20), hello);
  expect(loud(audit(app))).toEqual([]);
});

test('a very long target gets a short error', () => {
  const { app } = STACKS[0].make();
  expect(() => routeTable(app.get('/a', hello)).url(`/${'x'.repeat(1e6)}`)).toThrow(/^.{1,300}$/);
});
