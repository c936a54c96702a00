// Picks, among the routes that a target stands for, the one that fits the given values best.
import { isFn } from '../inspector/peek';
import { kindOf } from '../base/errors/arguments';
import { displayName } from '../routes/table/handlers';
import type { Unfolded } from '../routes/table/placements';
import { ReverseError } from './error';
import type { Refused } from './plan';
import { kinshipOf } from './position';
import { type Built, type RouteBuilder, routeBuilderOf } from './route-builder';
import type { Surroundings } from './surroundings';
import { targetsOf } from './targets';
import type { Values } from './template';

const NOTHING_LENT: Values = [];

export function nameOfTarget(target: unknown): string {
  if (typeof target === 'string') return target.slice(0, 200);
  if (isFn(target)) return displayName(target);
  const path = (target as { path?: unknown } | null | undefined)?.path;
  return typeof path === 'string' ? path : kindOf(target);
}

export function unknownTarget(unfolded: Unfolded, target: unknown): ReverseError {
  const name = nameOfTarget(target);
  if (typeof target === 'string') {
    const problem = `no route has this ${target.startsWith('/') ? 'declared path' : 'name'}`;
    return new ReverseError(name, problem, [], targetsOf(unfolded).suggest(target));
  }
  if (isFn(target)) return new ReverseError(name, 'no route has this handler');
  const isRoute = name !== kindOf(target);
  return new ReverseError(
    name,
    isRoute
      ? 'the app has no such route'
      : 'a target is a name, a declared path, a handler or a Route',
  );
}

/** Finding the request's own route takes a dispatch, which a route that has all its values can do without. */
function attempt(route: RouteBuilder, params: object, around: Surroundings): Built | Refused {
  const mayFollowLent = Array.isArray(params) && params.length < route.template.captures.length;
  const alone = mayFollowLent ? undefined : route.build(params, NOTHING_LENT);
  if (alone && (alone.path !== undefined || alone.missing.length === 0)) return alone;
  const { lent } = kinshipOf(route.template, around.position());
  const built = route.build(params, lent);
  const defaults = built.path === undefined && built.missing.length > 0 && around.defaults();
  return defaults ? route.build(params, withDefaults(route, lent, defaults)) : built;
}

/** An optional capture is not lacking, so it takes no default. */
const withDefaults = ({ template }: RouteBuilder, lent: Values, defaults: object): Values =>
  template.captures.map(({ name, optional }, index) => {
    const isOffered = !optional && Object.hasOwn(defaults, name);
    const offered: unknown = isOffered ? Reflect.get(defaults, name) : undefined;
    return lent[index] ?? offered ?? undefined;
  });

function isEmpty(params: object): boolean {
  for (const _key in params) return false;
  return true;
}

const countOf = ({ form, bound }: Built): number => form.usedNames.length + bound.length;

/** The most values used, and then the most mounts shared with the request. */
function isBetter(built: Built, best: Built, around: Surroundings): boolean {
  const depthOf = ({ route }: Built): number => kinshipOf(route.template, around.position()).depth;
  return (countOf(built) - countOf(best) || depthOf(built) - depthOf(best)) > 0;
}

export class Choice {
  private readonly first: RouteBuilder;
  /** Routes that differ only in their method give the same URL, so the first that fits will do. */
  private readonly areAlike: boolean;
  /** With no capture and no value, what is compiled is the path itself. */
  private readonly constant: Built | undefined;

  private constructor(private readonly routes: readonly RouteBuilder[]) {
    this.first = routes[0] as RouteBuilder;
    const { placement, defaults } = this.first.template;
    this.areAlike = routes.every(
      ({ template }) =>
        template.placement.path === placement.path && template.defaults === defaults,
    );
    const bare =
      this.areAlike && this.first.template.captures.length === 0
        ? this.first.build({}, NOTHING_LENT)
        : undefined;
    this.constant = bare?.path === undefined ? undefined : bare;
  }

  static of(unfolded: Unfolded, target: unknown): Choice | undefined {
    const placements = targetsOf(unfolded).find(target);
    return placements.length > 0 ? new Choice(placements.map(routeBuilderOf)) : undefined;
  }

  best(params: object, around: Surroundings): Built | undefined {
    return this.constant && isEmpty(params) ? this.constant : this.bestOfAll(params, around);
  }

  private bestOfAll(params: object, around: Surroundings): Built | undefined {
    const built = attempt(this.first, params, around);
    const best = built.path === undefined ? undefined : built;
    return best && this.areAlike ? best : this.bestOfRest(best, params, around);
  }

  private bestOfRest(
    first: Built | undefined,
    params: object,
    around: Surroundings,
  ): Built | undefined {
    let best = first;
    for (let index = 1; index < this.routes.length; index++) {
      const built = attempt(this.routes[index] as RouteBuilder, params, around);
      if (built.path !== undefined && (!best || isBetter(built, best, around))) best = built;
    }
    return best;
  }

  /** Why `best` gave nothing. */
  refusal(target: unknown, params: object, around: Surroundings): ReverseError {
    const candidates = this.routes.flatMap((route) => {
      const refused = attempt(route, params, around);
      if (refused.path !== undefined) return [];
      const { method, path } = route.template.placement;
      return [{ method, path, reason: refused.reason, missing: [...refused.missing] }];
    });
    const problem = this.routes.length > 1 ? 'none of its routes fits' : 'its route does not fit';
    return new ReverseError(nameOfTarget(target), problem, candidates);
  }
}
