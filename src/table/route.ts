// The public face of a route. Listing stays cheap because all but the method and path is worked out on first use.
import { inspect } from 'node:util';
import { inspecting } from '../closures/session';
import { EVERYWHERE } from '../patterns/pattern';
import { describeHandlers, type Handler, takesErrors } from './handlers';
import { probe } from './probe';
import { sampleOf } from './samples';
import { capturesOfStep, labelOf, linksOf } from './shape';
import { type RouteStep, scopesAround, type Step } from './steps';

export interface Route {
  /** Upper case, or `ALL`. */
  readonly method: string;
  /** Its mounts and its own path, as declared. */
  readonly path: string;
  readonly name?: string;
  /** One for each layer, outermost first. */
  readonly regexps: RegExp[];
  /** Every capture of the full path; unnamed ones are '0', '1', ... */
  readonly params: { name: string; optional: boolean }[];
  readonly defaults: Record<string, unknown>;
  readonly handlers: Handler[];
  /** What `use()` runs before the handlers, in order. */
  readonly middleware: Handler[];
}

/** The middleware on the way to a route. */
export function middlewareBefore(step: RouteStep): Step[] {
  const scopes = scopesAround(step.scope);
  const path = sampleOf(step);
  const met =
    path === undefined
      ? scopes
          .toReversed()
          .flatMap(({ entries }) =>
            entries.filter(
              (entry) =>
                entry.kind === 'use' && entry.pattern.text === '/' && entry.order < step.order,
            ),
          )
      : probe(scopes.at(-1) ?? step.scope, { method: step.method, path, before: step }).map(
          (hit) => hit.step,
        );
  return met.filter((entry): entry is Step => entry.kind === 'use');
}

const LAZY: {
  [Key in Exclude<keyof Route, 'method' | 'path'>]-?: (step: RouteStep) => Route[Key];
} = {
  name: (step) => labelOf(step).name,
  regexps(step) {
    // Koa's lists and routers are layers only here, and match nothing.
    const links = linksOf(step).filter(
      ({ pattern }) => step.scope.app.style === 'express' || pattern !== EVERYWHERE[0],
    );
    return links.map(({ pattern }) => pattern.liveRegExp);
  },
  params: (step) => capturesOfStep(step).map(({ name, optional }) => ({ name, optional })),
  defaults: (step) => ({ ...labelOf(step).defaults }),
  handlers: ({ scope, handlers }) => describeHandlers(scope.app, handlers),
  middleware(step) {
    const { app } = step.scope;
    return describeHandlers(
      app,
      middlewareBefore(step)
        .flatMap(({ handlers }) => handlers)
        .filter((fn) => !takesErrors(app, fn)),
    );
  },
};

function defineOnThis(this: object, accessor: [string, PropertyDescriptor]): void {
  Object.defineProperty(this, accessor[0], accessor[1]);
}

class LazyRoute {
  readonly method: string;
  readonly path: string;
  readonly #step: RouteStep;
  #fields: Record<string, unknown> | undefined;

  /** Own and enumerable, so that a spread or `JSON.stringify` sees a plain object. */
  static readonly #accessors = Object.entries(LAZY).map(
    ([key, compute]): [string, PropertyDescriptor] => [
      key,
      {
        enumerable: true,
        get(this: LazyRoute): unknown {
          return ((this.#fields ??= {})[key] ??= inspecting(() => compute(this.#step)));
        },
      },
    ],
  );

  constructor(step: RouteStep) {
    this.method = step.method;
    this.path = step.path;
    this.#step = step;
    LazyRoute.#accessors.forEach(defineOnThis, this);
  }

  static stepOf(value: object): RouteStep | undefined {
    return #step in value ? value.#step : undefined;
  }

  [inspect.custom](): object {
    return { ...(this as object) };
  }
}

export function routeOf(step: RouteStep): Route {
  return (step.route ??= new LazyRoute(step)) as Route;
}

export const stepOf = (route: object): RouteStep | undefined => LazyRoute.stepOf(route);
