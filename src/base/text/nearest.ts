import { distance } from 'fastest-levenshtein';

const bare = (name: string): string => name.toLowerCase().replace(/[_-]/g, '');

/** The candidate with the fewest edits from `name`, however far that is. */
export function closest(name: string, candidates: Iterable<string>): string | undefined {
  const wanted = bare(name.slice(0, 200));
  let best: string | undefined;
  let least = Infinity;
  for (const candidate of candidates) {
    const edits = distance(wanted, bare(candidate));
    if (edits < least) [best, least] = [candidate, edits];
  }
  return best;
}

/** The candidate that `name` is plausibly a slip for: a typo, or the name without its namespace. */
export function nearest(name: string, candidates: readonly string[]): string | undefined {
  const namespaced = candidates.find((candidate) => candidate.endsWith(`.${name}`));
  if (namespaced !== undefined) return namespaced;
  const best = closest(name, candidates);
  if (best === undefined) return undefined;
  return distance(bare(name.slice(0, 200)), bare(best)) <= Math.max(2, best.length / 2)
    ? best
    : undefined;
}

/** Whether two names are spellings of one word, as `member_id` and `memberId` or `id` and `ids` are. */
export function alike(one: string, other: string): boolean {
  const [a, b] = [bare(one), bare(other)];
  return a.startsWith(b) || b.startsWith(a) || distance(a, b) <= Math.min(a.length, b.length) / 4;
}

/** Whether `name` is `meant` but for one letter, two swapped letters, or letter case. */
export function isSlipFor(name: string, meant: string): boolean {
  const [a, b] = [name.toLowerCase(), meant.toLowerCase()];
  if (name === meant || Math.abs(a.length - b.length) > 1) return false;
  const at = [...a].findIndex((letter, index) => letter !== b[index]);
  const swapped = a.slice(0, at) + a.charAt(at + 1) + a.charAt(at) + a.slice(at + 2);
  return distance(a, b) <= 1 || swapped === b;
}

/** A sentence to append to a message, or nothing. */
export const didYouMean = (suggestion: string | undefined): string =>
  suggestion === undefined ? '' : ` Did you mean ${suggestion}?`;
