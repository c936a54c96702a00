// The public face of a route. Listing stays cheap because all but the method and path is worked out on first use.
import { inspect } from 'node:util';
import { inspecting } from '../../inspector/session';
import { EVERYWHERE } from '../patterns/pattern';
import { describeHandlers, type Handler, takesErrors } from './handlers';
import { capturesOfPlacement, labelOf, levelsOf } from './levels';
import { type Placement, type RoutePlacement, scopesAround } from './placements';
import { probe } from './probe';
import { sampleOf } from './samples';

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
export function middlewareBefore(placement: RoutePlacement): Placement[] {
  const scopes = scopesAround(placement.scope);
  const path = sampleOf(placement);
  const met =
    path === undefined
      ? scopes
          .toReversed()
          .flatMap(({ entries }) =>
            entries.filter(
              (entry) =>
                entry.kind === 'use' && entry.pattern.text === '/' && entry.order < placement.order,
            ),
          )
      : probe(scopes.at(-1) ?? placement.scope, {
          method: placement.method,
          path,
          before: placement,
        }).map((hit) => hit.placement);
  return met.filter((entry): entry is Placement => entry.kind === 'use');
}

const LAZY: {
  [Key in Exclude<keyof Route, 'method' | 'path'>]-?: (placement: RoutePlacement) => Route[Key];
} = {
  name: (placement) => labelOf(placement).name,
  regexps(placement) {
    // Koa's lists and routers are layers only here, and match nothing.
    const levels = levelsOf(placement).filter(
      ({ pattern }) => placement.scope.app.style === 'express' || pattern !== EVERYWHERE[0],
    );
    return levels.map(({ pattern }) => pattern.liveRegExp);
  },
  params: (placement) =>
    capturesOfPlacement(placement).map(({ name, optional }) => ({ name, optional })),
  defaults: (placement) => ({ ...labelOf(placement).defaults }),
  handlers: ({ scope, handlers }) => describeHandlers(scope.app, handlers),
  middleware(placement) {
    const { app } = placement.scope;
    return describeHandlers(
      app,
      middlewareBefore(placement)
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
  readonly #placement: RoutePlacement;
  #fields: Record<string, unknown> | undefined;

  /** Own and enumerable, so that a spread or `JSON.stringify` sees a plain object. */
  static readonly #accessors = Object.entries(LAZY).map(
    ([key, compute]): [string, PropertyDescriptor] => [
      key,
      {
        enumerable: true,
        get(this: LazyRoute): unknown {
          return ((this.#fields ??= {})[key] ??= inspecting(() => compute(this.#placement)));
        },
      },
    ],
  );

  constructor(placement: RoutePlacement) {
    this.method = placement.method;
    this.path = placement.path;
    this.#placement = placement;
    LazyRoute.#accessors.forEach(defineOnThis, this);
  }

  static placementOf(value: object): RoutePlacement | undefined {
    return #placement in value ? value.#placement : undefined;
  }

  [inspect.custom](): object {
    return { ...(this as object) };
  }
}

export function routeOf(placement: RoutePlacement): Route {
  return (placement.route ??= new LazyRoute(placement)) as Route;
}

export const placementOf = (route: object): RoutePlacement | undefined =>
  LazyRoute.placementOf(route);
