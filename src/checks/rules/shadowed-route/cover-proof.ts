// Proves that earlier placements take every URL of a route, by asking for a URL that they leave
// until none is left.
import { sharedLength } from '../../../base/lists';
import { capturesOf } from '../../../routes/patterns/captures';
import type { Pattern } from '../../../routes/patterns/pattern';
import { levelsOf, type PathLevel } from '../../../routes/table/levels';
import type { Placement } from '../../../routes/table/placements';
import { joinParts, spellingsOf } from '../../../routes/table/samples';

type Coverage = typeof import('../../../routes/patterns/coverage');

const MOST_COVERING = 16;

const patternsOf = (levels: readonly PathLevel[]): Pattern[] =>
  levels.map(({ pattern }) => pattern);

/** A mount that can split a path in only one way. Otherwise the regexes side by side match more than the app does. */
const isExact = (pattern: Pattern): boolean =>
  pattern.segments !== undefined ||
  (pattern.syntax !== 'regexp' &&
    !/[?{*+]/.test(pattern.text.replace(/:\w+\([^)]*\)/g, '')) &&
    capturesOf(pattern).every(({ wildcard }) => !wildcard));

/** The two cases that need no automaton: a middleware for every path, and the same path again. */
function coversPlainly(earlier: readonly PathLevel[], route: readonly PathLevel[]): boolean {
  const shared = sharedLength(patternsOf(earlier).slice(0, -1), patternsOf(route));
  const own = patternsOf(earlier).slice(shared);
  const isEverywhere = (pattern: Pattern): boolean =>
    pattern.isPrefix && pattern.text === '/' && ['/', '/a/b'].every((path) => pattern.match(path));
  const signature = (patterns: Pattern[]): string =>
    patterns.map(({ compiled, unknown }) => unknown ?? String(compiled.regexp)).join();
  return (
    own.every(isEverywhere) ||
    (own.every(({ unknown }) => !unknown) &&
      signature(own) === signature(patternsOf(route).slice(shared)))
  );
}

/** The placements that between them take every URL of `route`, or `undefined` if that cannot be shown. */
export function proveCovered(
  route: Placement,
  first: Placement,
  firstMatchOf: (path: string) => Placement | undefined,
): Placement[] | undefined {
  const levels = levelsOf(route);
  if (coversPlainly(levelsOf(first), levels)) return [first];
  // The proof starts below the last mount that is not exact, so it holds only for placements that lie under it too.
  const depth = levels.slice(0, -1).findLastIndex(({ pattern }) => !isExact(pattern)) + 1;
  const [prefix] = depth === 0 ? [''] : spellingsOf(levels.slice(0, depth));
  const covering: Placement[] = [];
  try {
    const { Uncovered } = require('../../../routes/patterns/coverage') as Coverage;
    const uncovered = new Uncovered(patternsOf(levels).slice(depth));
    for (
      let earlier: Placement | undefined = first;
      earlier &&
      prefix !== undefined &&
      !covering.includes(earlier) &&
      covering.length < MOST_COVERING;
    ) {
      const patterns = patternsOf(levelsOf(earlier));
      if (
        sharedLength(patterns, patternsOf(levels)) < depth ||
        !patterns.slice(depth, -1).every(isExact)
      )
        return undefined;
      covering.push(earlier);
      uncovered.cover(patterns.slice(depth));
      const left = uncovered.example();
      if (left === undefined) return covering;
      earlier = firstMatchOf(joinParts([prefix, left]));
    }
  } catch {
    // Past the limit on states, nothing is proved.
  }
  return undefined;
}
