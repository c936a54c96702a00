// A compiled builder leaves the matchers out once they have confirmed it. These hold it against them.
import fc from 'fast-check';
import { named, ReverseError, routeTable } from '../src';
import { Pattern } from '../src/routes/patterns/pattern';
import { routeBuilderOf } from '../src/urls/route-builder';
import { levelsOf } from '../src/routes/table/levels';
import { Table } from '../src/routes/table/table';
import { addEcho, ALL, EXPRESS_5, on } from './support/stacks';

/** Parts of a path, in which N stands for a capture's name. Their text is drawn from the values' letters. */
const PARTS = {
  any: ['/a', '/ab', '/:N', '/:N', '/a-:N', '/:N.b', '/:N-:Nx', '/:N.:Nx', '/@:N', '/:N~ab', '/1'],
  v0: ['/:N?', '/:N.:Nx?', '/:N(\\d+)', '/:N(a|ab)?', '/:N([a-b.]+)', '/*', '/:N(*)', '/:N*'],
  v6: ['/:N?', '/:N.:Nx?', '/:N(\\d+)', '/:N(a|ab)?', '/:N([a-b.]+)', '/:N+', '/:N*', '/:N(.*)'],
  v8: ['{/:N}', '{/a}', '{/b/:N}', '{.:N}', '{.b}', '{-a}', '/*N', '{/*N}', '/*N.b', '{/}'],
};

const text = (letters) =>
  fc.string({ unit: fc.constantFrom(...letters), minLength: 1, maxLength: 3 });
const value = fc.oneof(
  { weight: 4, arbitrary: text('abA1z') },
  { weight: 3, arbitrary: text('ab1z.-~@/% é') },
  {
    weight: 2,
    arbitrary: fc.constantFrom('a', 'b', 'ab', 1, 12, '', '..', ['z', 'a'], ['b', 'z']),
  },
  { weight: 2, arbitrary: fc.constant(undefined) },
);

function appWith(stack, mount, paths) {
  const { app, Router } = stack.make();
  const router = stack.isKoa ? new Router({ prefix: mount }) : Router();
  router.get(paths.length > 1 ? paths : paths[0], named('it'), () => {});
  return stack.isKoa ? app.use(router.routes()) : app.use(mount, router);
}

function outcomeOf(url, params) {
  try {
    return url('it', params);
  } catch (error) {
    if (!(error instanceof ReverseError)) throw error;
    return error.message;
  }
}

on(ALL, 'a builder in use gives what a new one gets from the matchers', ({ stack }) => {
  const path = (most) =>
    fc.array(fc.constantFrom(...PARTS.any, ...PARTS[stack.syntax]), {
      minLength: 1,
      maxLength: most,
    });
  const spell = (parts, stem) => parts.map((part, at) => part.replaceAll('N', stem + at)).join('');
  const calls = fc.array(fc.array(value, { minLength: 8, maxLength: 8 }), { minLength: 15 });
  let built = 0;
  const property = fc.property(
    fc.oneof(fc.constant(['/m']), path(1)),
    fc.oneof(fc.tuple(path(3)), fc.tuple(path(3)), fc.tuple(path(2), path(2))),
    calls,
    (mount, paths, lists) => {
      let app;
      try {
        const declared = paths.map((parts) => spell(parts, 'p'));
        app = appWith(stack, spell(mount, 'm'), declared);
      } catch {
        return; // the framework refuses this path
      }
      const { url, routes } = routeTable(app);
      const names = routes.at(-1).params.map(({ name }) => name);
      const plain = names.map(() => 'zz');
      for (const values of [plain, plain.slice(1), plain.slice(0, -1), ...lists]) {
        const params = Object.fromEntries(names.map((name, at) => [name, values[at]]));
        const confirmed = outcomeOf(routeTable(app).url, params);
        if (outcomeOf(url, params) !== confirmed)
          throw new Error(`${routes.map((one) => one.path)} ${JSON.stringify(params)}`);
        if (confirmed.startsWith('/')) built += 1;
      }
    },
  );
  fc.assert(property, { seed: 7, numRuns: 40 });
  expect(built).toBeGreaterThan(100);
});

const USUAL = {
  v0: [
    ['/a/:id(\\d+)', { id: 7 }],
    ['/a/:id/:tab?', { id: 7, tab: 'posts' }],
    ['/a/*', { 0: 'docs/a page' }],
  ],
  v6: [
    ['/a/:id(\\d+)', { id: 7 }],
    ['/a/:id/:tab?', { id: 7 }],
    ['/a/:path(.*)', { path: 'docs/a page' }],
  ],
  v8: [
    ['/a/:id{/:tab}', { id: 7, tab: 'posts' }],
    ['/a{/*path}', { path: ['docs', 'a page'] }],
  ],
};

on(ALL, 'the usual links need the matchers only once', ({ stack }) => {
  const shapes = [
    ['/a/:id', { id: 'São Paulo', page: 2 }],
    ['/a/:id', [7]],
    // In koa-router 7, a capture after a dot may take slashes.
    ...(stack.name.endsWith('router 7')
      ? []
      : [['/a/:name.:format', { name: 'a-1', format: 'csv' }]]),
    ...USUAL[stack.syntax],
  ];
  for (const [path, params] of shapes) {
    const kit = { ...stack.make(), stack };
    addEcho(kit, path, named('it'));
    const { pattern } = levelsOf(new Table(kit.app).current.routes[0]).at(-1);
    let owner = Object.getPrototypeOf(pattern);
    while (!Object.hasOwn(owner, 'match') && owner !== Pattern.prototype)
      owner = Object.getPrototypeOf(owner);
    const match = jest.spyOn(owner, 'match');
    const { url } = routeTable(kit.app);
    const urls = new Set([1, 2, 3].map(() => url('it', params)));
    const { length } = match.mock.calls;
    match.mockRestore();
    expect([path, urls.size, length]).toEqual([path, 1, 1]);
  }
});

on([EXPRESS_5[1]], 'keeps a bounded number of builders, and none for query keys', ({ app }) => {
  const names = [...'abcdefghij'];
  app.get(new RegExp(`^/s${names.map((n) => `(?:/${n}(?<${n}>\\d))?`).join('')}$`), () => {});
  const builder = routeBuilderOf(new Table(app).current.routes[0]);
  for (let key = 0; key < 100; key++) builder.build({ a: 1, [`key${key}`]: 1 }, []);
  expect(builder.plans.size).toBe(1);
  for (let bits = 0; bits < 300; bits++) {
    const given = names.filter((_, at) => bits & (1 << at));
    expect(builder.build(Object.fromEntries(given.map((name) => [name, 1])), []).path).toBe(
      `/s${given.map((name) => `/${name}1`).join('')}`,
    );
  }
  expect(builder.plans.size).toBeLessThanOrEqual(64);
});
