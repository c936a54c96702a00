// Builds one route's paths. What depends only on which values are there is compiled once for each such set.
import { cached, cachedUpTo } from '../base/cache';
import { take } from '../base/lists';
import { isPlainObject } from '../base/plain-object';
import { LIMITS } from '../base/errors/limits';
import type { Anchor } from '../routes/frameworks/snapshot';
import { anchorOf } from '../routes/table/anchors';
import type { RoutePlacement } from '../routes/table/placements';
import { counted } from '../base/text/phrases';
import { textOf } from './encoding';
import type { FormWriter } from './form-writer';
import { mostPlaces, placings } from './forms';
import { type Plan, planFor, type Refused } from './plan';
import { type Template, templateOf, type Values } from './template';

export type Pair = [key: string, value: unknown];

/** A route with many optional captures has more sets of them than could be kept. */
const MOST_PLANS = 64;
/** Up to here, a digit in base 3 for each capture makes a small integer. */
const MOST_DIGITS = 18;
const NONE: readonly never[] = [];
const NO_VALUES: unknown[] = [];

const present = (value: unknown): unknown => value ?? undefined;

function isEqual(given: unknown, bound: unknown): boolean {
  try {
    return given === bound || textOf(given) === textOf(bound);
  } catch {
    return false;
  }
}

/** Tells apart the sets of captures that are given, fallen back on and absent. */
function keyOf(count: number, given: Values, values: Values): number | string {
  let key: number | string = count > MOST_DIGITS ? '' : 0;
  for (let index = 0; index < count; index++) {
    const digit = given[index] !== undefined ? 1 : values[index] !== undefined ? 2 : 0;
    key = typeof key === 'number' ? key * 3 + digit : key + digit;
  }
  return key;
}

/** A class, since V8 would take a literal for long-lived from the few that are kept. */
export class Built {
  declare readonly route: RouteBuilder;
  declare readonly anchor: Anchor;
  declare readonly path: string;
  declare readonly form: FormWriter;
  declare readonly values: Values;
  /** The given values that equal a default. */
  declare bound: readonly Pair[];
  declare unmatched: readonly Pair[];

  constructor(route: RouteBuilder, path: string, form: FormWriter, values: Values) {
    this.path = path;
    this.anchor = route.anchor;
    this.unmatched = this.bound = NONE;
    this.route = route;
    this.form = form;
    this.values = values;
  }
}

export class RouteBuilder {
  readonly template: Template;
  readonly anchor: Anchor;
  private readonly names: string[];
  private readonly count: number;
  private readonly defaults: Values;
  private readonly plans = new Map<number | string, Plan>();
  private lastKey: number | string = -1;
  private lastForm: FormWriter | undefined;
  private placings: Map<number, number[][]> | undefined;

  constructor(placement: RoutePlacement) {
    const { captures, defaults } = (this.template = templateOf(placement));
    this.anchor = anchorOf(placement);
    // As keys of an object, names compare with other keys by identity, and not letter by letter.
    this.names = captures.flatMap(({ name }) => Object.keys({ [name]: true }));
    this.count = captures.length;
    const own = this.names.map((name) =>
      Object.hasOwn(defaults, name) ? present(defaults[name]) : undefined,
    );
    this.defaults = own.some((value) => value !== undefined) ? own : NONE;
  }

  /** `lent` holds the current request's values for the mounts that it shares with this route. */
  build(params: object, lent: Values): Built | Refused {
    const fallbacks = lent.length === 0 ? this.defaults : this.withFallbacks(this.defaults, lent);
    return Array.isArray(params)
      ? this.byPosition(params, fallbacks, lent)
      : this.byName(params as Record<string, unknown>, fallbacks);
  }

  private fill(given: Values, fallbacks: Values): Built | Refused {
    const values = fallbacks === NONE ? given : this.withFallbacks(given, fallbacks);
    const key = keyOf(this.count, given, values);
    const form = key === this.lastKey ? this.lastForm : this.planOf(key, given, values).first;
    const path = form?.writeProven(values);
    if (form && path !== undefined) return new Built(this, path, form, values);
    const filled = this.planOf(key, given, values).fill(values);
    return filled.path === undefined ? filled : new Built(this, filled.path, filled.form, values);
  }

  private withFallbacks(given: Values, fallbacks: Values): Values {
    return this.names.map((_, index) => given[index] ?? fallbacks[index]);
  }

  private planOf(key: number | string, given: Values, values: Values): Plan {
    const plan = this.plans.get(key) ?? this.newPlan(key, given, values);
    this.lastKey = key;
    this.lastForm = plan.first;
    return plan;
  }

  private newPlan(key: number | string, given: Values, values: Values): Plan {
    return cachedUpTo(MOST_PLANS, this.plans, key, () => planFor(this.template, given, values));
  }

  private byName(params: Record<string, unknown>, fallbacks: Values): Built | Refused {
    const { names, count } = this;
    const given = count === 0 ? NO_VALUES : new Array<unknown>(count);
    let found = 0;
    let hasOthers = false;
    for (const key in params) {
      if (!Object.prototype.hasOwnProperty.call(params, key)) continue;
      let isCapture = false;
      for (let index = 0; index < count; index++) {
        if (names[index] !== key) continue;
        isCapture = true;
        if ((given[index] = present(params[key])) !== undefined) found += 1;
      }
      hasOthers ||= !isCapture;
    }
    // A class instance only supplies captures, so a model's fields never leak into a link.
    if ((hasOthers || found < count) && !isPlainObject(params))
      return this.byFields(params, fallbacks);
    const built = this.fill(given, fallbacks);
    if (built.path === undefined || (!hasOthers && built.form.usedCount === found)) return built;
    return isPlainObject(params) ? this.withRest(built, params) : built;
  }

  private byFields(model: Record<string, unknown>, fallbacks: Values): Built | Refused {
    const given = this.names.map((name) => present(model[name]));
    return this.fill(given, fallbacks);
  }

  private withRest(built: Built, params: Record<string, unknown>): Built | Refused {
    const { defaults } = this.template;
    const unmatched: Pair[] = [];
    for (const key in params) {
      if (!Object.prototype.hasOwnProperty.call(params, key)) continue;
      const value = params[key];
      if (value === undefined || value === null || built.form.usedNames.includes(key)) continue;
      if (!Object.hasOwn(defaults, key)) unmatched.push([key, value]);
      else if (isEqual(value, defaults[key])) built.bound = [...built.bound, [key, value]];
      else {
        const reason = `it binds ${key} to ${String(defaults[key])}, and another value was given`;
        return { reason, missing: [] };
      }
    }
    built.unmatched = unmatched;
    return built;
  }

  /** Which captures the positional values may be meant for, the likeliest first. */
  private placesFor(values: Values, lent: Values): number[][] {
    const { captures, pieces } = this.template;
    const { length } = values;
    const known = cachedUpTo(MOST_PLANS, (this.placings ??= new Map()), length, () => [
      ...take(placings(pieces, length), LIMITS.urlAttempts),
    ]) as number[][];
    if (length > captures.length) return known;
    const inOrder = values.map((_, index) => index);
    // A gap stands for a capture, so with gaps the values line up with all the captures. Without, they
    // may at last be all that a match gave, nested captures too, or the first few of them.
    const places = values.includes(undefined) ? [inOrder, ...known] : [...known, inOrder];
    // Where the current mount lends the first values, the given ones may be meant for the rest.
    const skipped = captures.findIndex((_, index) => lent[index] === undefined);
    const fitsAfterLent = skipped > 0 && length <= captures.length - skipped;
    return fitsAfterLent ? [inOrder.map((index) => index + skipped), ...places] : places;
  }

  private byPosition(list: Values, fallbacks: Values, lent: Values): Built | Refused {
    const values: unknown[] = [];
    for (const value of list) values.push(present(value));
    while (values.length > this.names.length && values.at(-1) === undefined) values.pop();
    const count = values.filter((value) => value !== undefined).length;
    let refusal: Refused | undefined;
    for (const indexes of this.placesFor(values, lent)) {
      const given = new Array<unknown>(this.names.length);
      indexes.forEach((index, at) => (given[index] = values[at]));
      const built = this.fill(given, fallbacks);
      if (built.path === undefined) refusal ??= built;
      else if (built.form.usedCount === count) return built;
    }
    const most = counted(mostPlaces(this.template.pieces), 'value');
    return refusal ?? { reason: `it takes at most ${most}, and got ${values.length}`, missing: [] };
  }
}

const builders = new WeakMap<RoutePlacement, RouteBuilder>();

export const routeBuilderOf = (placement: RoutePlacement): RouteBuilder =>
  cached(builders, placement, () => new RouteBuilder(placement));

/** The given values that the path or a default took. */
export function matchedBy({ route, form, values, bound }: Built): Pair[] {
  const { captures } = route.template;
  return [...form.used.map((at): Pair => [captures[at]?.name ?? '', values[at]]), ...bound];
}
