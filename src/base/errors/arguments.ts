import { didYouMean, nearest } from '../text/nearest';
import { quoted } from '../text/printable';

/** What a wrong argument was, without running any of its code. */
export function kindOf(value: unknown): string {
  if (typeof value === 'string') return quoted(value);
  if (Array.isArray(value)) return 'an array';
  if (typeof value === 'function') return 'a function';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

export function unknownName(what: string, name: string, known: readonly string[]): TypeError {
  const advice = didYouMean(nearest(name, known)) || ` It must be one of: ${known.join(', ')}.`;
  return new TypeError(`routeproof: unknown ${what} ${quoted(name)}.${advice}`);
}

/** Throws unless `options` is an object with no key but the `known` ones. */
export function checkKeys(
  options: unknown,
  known: readonly string[],
  owner: string,
): asserts options is object {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw new TypeError(
      `routeproof: the options of ${owner} must be an object, but got ${kindOf(options)}.`,
    );
  }
  for (const key in options)
    if (!known.includes(key)) throw unknownName(`option of ${owner}`, key, known);
}
