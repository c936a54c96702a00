// Made-up patterns and values, through the real frameworks.
import http from 'node:http';
import fc from 'fast-check';
import request from 'supertest';
import { named, ReverseError, routeTable } from '../src';
import { ALL, on } from './support/stacks';

/** Each part of a path, given a name for its captures. */
const PARTS = {
  any: [
    () => '/fixed',
    (n) => `/:${n}`,
    (n) => `/v-:${n}`,
    (n) => `/:${n}.json`,
    (n) => `/:${n}-:${n}b`,
  ],
  v0: [(n) => `/:${n}?`, (n) => `/:${n}([^/]+)`, (n) => `/:${n}(*)`],
  v6: [(n) => `/:${n}?`, (n) => `/:${n}([^/]+)`, (n) => `/:${n}+`],
  v8: [(n) => `{/:${n}}`, (n) => `{/opt/:${n}}`, (n) => `/*${n}`],
};

const value = fc.oneof(
  { weight: 3, arbitrary: fc.stringMatching(/^[a-z0-9]{1,6}$/) },
  {
    weight: 2,
    arbitrary: fc.string({
      unit: fc.constantFrom(...'ab-._~ /?#%&+\'"<\\é東🎈'),
      minLength: 1,
      maxLength: 5,
    }),
  },
  { weight: 1, arbitrary: fc.integer({ min: 0, max: 99 }) },
);

function appFor(stack, mount, path) {
  const { app, Router } = stack.make();
  if (stack.isKoa)
    app.use(
      new Router({ prefix: mount })
        .get(path, named('it'), (ctx) => (ctx.body = { ...ctx.params }))
        .routes(),
    );
  else
    app.use(
      mount,
      Router({ mergeParams: true }).get(path, named('it'), (req, res) => res.json(req.params)),
    );
  return app;
}

const asText = (params) =>
  Object.fromEntries(
    Object.entries(params).flatMap(([name, one]) =>
      /^\d/.test(name) || one === undefined ? [] : [[name, [one].flat().join('/')]],
    ),
  );

on(
  ALL,
  'a built URL gives its values back, and a resolved one can be built again',
  async ({ stack }) => {
    let [app, attempts, built] = [undefined, 0, 0];
    const server = http
      .createServer((req, res) => (stack.isKoa ? app.callback() : app)(req, res))
      .listen(0, '127.0.0.1');
    const paths = fc.array(fc.constantFrom(...PARTS.any, ...PARTS[stack.syntax]), {
      minLength: 1,
      maxLength: 3,
    });
    const property = fc.asyncProperty(
      fc.constantFrom('/m', '/m/:mount'),
      paths,
      fc.array(value, { minLength: 7, maxLength: 7 }),
      fc.boolean(),
      async (mount, parts, values, isFull) => {
        app = appFor(stack, mount, `/r${parts.map((part, index) => part(`p${index}`)).join('')}`);
        const { routes, url, reverse, resolve } = routeTable(app);
        const wanted = routes[0].params.filter(
          ({ name, optional }) => !/^\d/.test(name) && (isFull || !optional),
        );
        const params = Object.fromEntries(wanted.map(({ name }, index) => [name, values[index]]));
        attempts += 1;
        let first;
        try {
          first = url('it', params);
        } catch (error) {
          expect(error).toBeInstanceOf(ReverseError);
          expect(() => url('it', params)).toThrow(ReverseError);
          return;
        }
        built += 1;
        // The second call may do without the matchers.
        expect([url('it', params), reverse('it', params).url]).toEqual([first, first]);
        expect(new URL(first, 'http://site.test').pathname).toBe(first);
        expect(first).not.toMatch(/["'<>\s]/);
        expect(asText((await request(server).get(first).expect(200)).body)).toEqual(asText(params));
        const resolved = resolve('GET', first);
        expect(resolve('GET', url(resolved.route, resolved.params)).params).toEqual(
          resolved.params,
        );
      },
    );
    try {
      await fc.assert(property, { seed: 2026, numRuns: 120 });
    } finally {
      server.close();
    }
    expect(built / attempts).toBeGreaterThan(0.8);
  },
);
