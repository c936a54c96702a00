// The usual link, built without a matcher: one plain path, and one string or number for each capture.
import type { RoutePlacement } from '../table/placements';
import { tryEncode } from './encoding';
import { fill } from './fill';
import { templateOf } from './template';

/**
 * In a plain path each capture is a whole segment that takes anything but a slash. So once the route's own matchers
 * have given back one set of values, they give back every encoded value that is not empty, `.` or `..`.
 */
export interface Shortcut {
  head: string;
  names: string[];
  /** The text after each capture. */
  tails: string[];
}

export function shortcutFor(
  placements: readonly RoutePlacement[],
  prefix: string,
): Shortcut | undefined {
  const [placement] = placements;
  if (!placement || placements.some(({ path }) => path !== placement.path)) return undefined;
  const template = templateOf(placement);
  const names = template.captures.map(({ name }) => name);
  const isPlain = template.levels.every(
    ({ pattern, siblings, scope }) =>
      pattern.segments && siblings.length === 1 && scope.mount?.layer.gate === undefined,
  );
  if (
    !isPlain ||
    new Set(names).size < names.length ||
    names.some((name) => name in Object.prototype)
  )
    return undefined;
  const filled = fill(
    template,
    names.map((_, index) => `é ${index}`),
    [],
  );
  const [head, ...tails] = 'path' in filled ? filled.path.split(/%C3%A9%20\d+/) : [];
  // Joining flattens the string, which saves doing so for each link.
  return head !== undefined && tails.length === names.length
    ? { head: [prefix, head].join(''), names, tails }
    : undefined;
}

/** Gives `undefined` for anything out of the ordinary, which the full builder then handles or refuses. */
export function takeShortcut(
  { head, names, tails }: Shortcut,
  params: unknown,
): string | undefined {
  if (params === undefined) return names.length === 0 ? head : undefined;
  if (typeof params !== 'object' || params === null) return undefined;
  let url = head;
  let count = 0;
  let isInOrder = true;
  for (const key in params) {
    if (key !== names[count++]) isInOrder = false;
    const text = isInOrder ? segmentOf((params as Record<string, unknown>)[key]) : '';
    if (text === undefined) return undefined;
    url += text + (tails[count - 1] ?? '');
  }
  if (count !== names.length) return undefined;
  if (isInOrder) return url;
  url = head;
  for (const [index, name] of names.entries()) {
    const text = Object.hasOwn(params, name)
      ? segmentOf((params as Record<string, unknown>)[name])
      : undefined;
    if (text === undefined) return undefined;
    url += text + (tails[index] ?? '');
  }
  return url;
}

function segmentOf(value: unknown): string | undefined {
  if (typeof value === 'string')
    return value.length > 2 || (value !== '' && value !== '.' && value !== '..')
      ? tryEncode(value)
      : undefined;
  return Number.isSafeInteger(value) ? String(value) : undefined;
}
