// Tries the caller's values on one route.
import { take } from '../collections/lists';
import { isPlainObject } from '../collections/plain-object';
import { LIMITS } from '../errors/limits';
import { counted } from '../text/phrases';
import { textOf } from './encoding';
import { fill, type Filled, type Values } from './fill';
import { mostPlaces, placings } from './forms';
import type { Template } from './template';

export interface Built {
  template: Template;
  path: string;
  matched: [string, unknown][];
  unmatched: [string, unknown][];
}

export type Refused = Extract<Filled, { reason: string }>;

const present = (value: unknown): unknown => value ?? undefined;

function isEqual(given: unknown, bound: unknown): boolean {
  try {
    return given === bound || textOf(given) === textOf(bound);
  } catch {
    return false;
  }
}

function byName(template: Template, params: object, fallbacks: Values): Built | Refused {
  const { captures, defaults } = template;
  const isPlain = isPlainObject(params);
  const valueOf = (name: string): unknown =>
    isPlain && !Object.hasOwn(params, name)
      ? undefined
      : present((params as Record<string, unknown>)[name]);
  const given = captures.map(({ name }) => valueOf(name));
  const filled = fill(template, given, fallbacks);
  if ('reason' in filled) return filled;

  const matched = new Map(filled.used.map((index) => [captures[index]?.name ?? '', given[index]]));
  const unmatched: Built['unmatched'] = [];
  // A class instance only supplies captures, so a model's fields never leak into a link.
  for (const [key, value] of isPlain ? Object.entries(params) : []) {
    if (present(value) === undefined || matched.has(key)) continue;
    if (!Object.hasOwn(defaults, key)) unmatched.push([key, value]);
    else if (isEqual(value, defaults[key])) matched.set(key, value);
    else
      return {
        reason: `it binds ${key} to ${String(defaults[key])}, and another value was given`,
        missing: [],
      };
  }
  return { template, path: filled.path, matched: [...matched], unmatched };
}

/** Which captures the positional values may be meant for, the likeliest first. */
function* positions(
  { captures, pieces }: Template,
  values: readonly unknown[],
): Generator<number[]> {
  const hasGaps = values.some((value) => present(value) === undefined);
  const inOrder = [...values.keys()];
  // A gap stands for a capture, so with gaps the values line up with all the captures.
  if (hasGaps && values.length <= captures.length) yield inOrder;
  yield* take(placings(pieces, values.length), LIMITS.urlAttempts);
  // Or they are all that a match gave, nested captures too, or the first few of them.
  if (!hasGaps && values.length <= captures.length) yield inOrder;
}

function byPosition(
  template: Template,
  values: readonly unknown[],
  fallbacks: Values,
  lent: Values,
): Built | Refused {
  const { captures, pieces } = template;
  let refusal: Refused | undefined;
  // Where the current mount lends the first values, the given ones may be meant for the rest.
  const skipped = captures.findIndex((_, index) => lent[index] === undefined);
  const afterLent =
    skipped > 0 && values.length <= captures.length - skipped
      ? [[...values.keys()].map((index) => index + skipped)]
      : [];
  for (const places of [afterLent, positions(template, values)]) {
    for (const indexes of places) {
      const given: unknown[] = [];
      indexes.forEach((index, at) => (given[index] = present(values[at])));
      const filled = fill(template, given, fallbacks);
      if ('reason' in filled) refusal ??= filled;
      else if (filled.used.length === given.filter((value) => value !== undefined).length) {
        return {
          template,
          path: filled.path,
          matched: filled.used.map((index) => [captures[index]?.name ?? '', given[index]]),
          unmatched: [],
        };
      }
    }
  }
  return (
    refusal ?? {
      reason: `it takes at most ${counted(mostPlaces(pieces), 'value')}, and got ${values.length}`,
      missing: [],
    }
  );
}

/** `lent` holds the current request's values for the mounts that it shares with this route. */
export function tryRoute(template: Template, params: object, lent: Values): Built | Refused {
  const { captures, defaults } = template;
  const fallbacks = captures.map(
    ({ name }, index) =>
      (Object.hasOwn(defaults, name) ? present(defaults[name]) : undefined) ?? lent[index],
  );
  return Array.isArray(params)
    ? byPosition(
        template,
        params.slice(
          0,
          Math.max(
            captures.length,
            params.findLastIndex((value) => present(value) !== undefined) + 1,
          ),
        ),
        fallbacks,
        lent,
      )
    : byName(template, params, fallbacks);
}
