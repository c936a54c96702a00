// The query string, written as the app's own parser reads it.
import { isPlainObject } from '../base/plain-object';
import { kindOf } from '../base/errors/arguments';
import { type Nesting, nestingOf } from '../routes/frameworks/query-parsers';
import { type RoutePlacement, scopesAround } from '../routes/table/placements';
import { BadValue, encode, textOf, tryEncode } from './encoding';
import type { Pair } from './route-builder';
import type { Surroundings } from './surroundings';

const MOST_LEVELS = 40;

/** An object with a `toString` of its own is one value. A visitor can send that key, but no function. */
const isNested = (value: unknown): value is Record<string, unknown> =>
  isPlainObject(value) &&
  !(Object.hasOwn(value, 'toString') && typeof value.toString === 'function');

const isDeep = (value: unknown): boolean => Array.isArray(value) || isNested(value);

const holdsNested = (value: unknown): boolean =>
  Array.isArray(value) ? value.some(isDeep) : isNested(value);

const escaped = (value: unknown): string =>
  (typeof value === 'string' ? tryEncode(value) : undefined) ?? encode(textOf(value));

export function pairsOf(query: unknown): Pair[] {
  if (typeof query !== 'object' || query === null || Array.isArray(query))
    throw new BadValue(`the query option must be an object, but is ${kindOf(query)}`);
  return Symbol.iterator in query ? [...(query as Iterable<Pair>)] : Object.entries(query);
}

function flatten(key: string, value: unknown, nesting: Nesting, level: number): Pair[] {
  if (!isDeep(value)) return [[key, value]];
  if (level > MOST_LEVELS)
    throw new BadValue(`is nested over ${MOST_LEVELS} deep, or holds itself`);
  const keyOf = (inner: string): string => {
    if (Array.isArray(value)) return holdsNested(value) ? `${key}[${inner}]` : `${key}[]`;
    // Past its depth, a parser keeps the rest of the key as it came.
    if (/^\[.*\]$/.test(inner)) return key + inner;
    return nesting === 'dots' ? `${key}.${inner}` : `${key}[${inner}]`;
  };
  return Object.entries(value as object).flatMap(([inner, one]) =>
    flatten(keyOf(inner), one, nesting, level + 1),
  );
}

function nestingFor({ scope }: RoutePlacement, surroundings: Surroundings): Nesting {
  const inner = scopesAround(scope).find(({ router }) => router.owner)?.router.owner;
  const nesting = nestingOf(scope.app, inner);
  if (nesting !== 'none') return nesting;
  // A middleware may parse the query anew.
  if (Object.values(surroundings.query() ?? {}).some(holdsNested)) return 'brackets';
  throw new BadValue(
    "is nested, and the app's query parser reads no nested values. Flatten it, or use an extended parser",
  );
}

function expand([key, value]: Pair, route: RoutePlacement, surroundings: Surroundings): Pair[] {
  if (holdsNested(value)) return flatten(key, value, nestingFor(route, surroundings), 0);
  if (!Array.isArray(value)) return [[key, value]];
  // A key that stands once is read as text, so a visitor's list of one keeps its brackets.
  const own =
    value.length === 1 && (surroundings.query() as Record<string, unknown> | undefined)?.[key];
  const keepsBrackets = Array.isArray(own) && own.length === 1;
  return value.map((one): Pair => [keepsBrackets ? `${key}[]` : key, one]);
}

const withPair = (query: string, [key, value]: Pair): string =>
  value === undefined || value === null
    ? query
    : `${query}${query === '' ? '?' : '&'}${escaped(key)}=${escaped(value)}`;

export function queryString(
  pairs: readonly Pair[],
  route: RoutePlacement,
  surroundings: Surroundings,
): string {
  let query = '';
  for (const pair of pairs) {
    try {
      query =
        typeof pair[1] === 'object'
          ? expand(pair, route, surroundings).reduce(withPair, query)
          : withPair(query, pair);
    } catch (error) {
      if (!(error instanceof BadValue)) throw error;
      throw new BadValue(`the query value ${pair[0]} ${error.message}`);
    }
  }
  return query;
}
