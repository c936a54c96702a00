import { distance } from 'fastest-levenshtein';

const LONGEST = 200;

/** A name without its letter case and its separators. */
export const bare = (name: string): string => name.toLowerCase().replace(/[_-]/g, '');

/** The candidate with the fewest edits from `name`, however far that is. */
export function closest(name: string, candidates: Iterable<string>): string | undefined {
  const wanted = bare(name.slice(0, LONGEST));
  let best: string | undefined;
  let least = Infinity;
  for (const candidate of candidates) {
    const edits = distance(wanted, bare(candidate));
    if (edits < least) [best, least] = [candidate, edits];
  }
  return best;
}

/** A typo or two, or the word cut short or drawn out. */
function isNearWord(word: string, meant: string): boolean {
  const [a, b] = [bare(word), bare(meant)];
  const shorter = Math.min(a.length, b.length);
  if (a === b || isSlipFor(a, b) || distance(a, b) <= Math.max(a.length, b.length) / 4) return true;
  return shorter >= 3 && Math.abs(a.length - b.length) <= 3 && (a.startsWith(b) || b.startsWith(a));
}

const wordsOf = (name: string): string[] => name.replace(/(?<=.)\/$/, '').split(/[./]/);

/** A file's path without its extension. */
const stemOf = (path: string): string | undefined => /^(.*\/[^/]+)\.\w+$/.exec(path)?.[1];

/** Word by word, since what two paths share makes any difference between them look small. */
function isNear(name: string, meant: string): boolean {
  if (stemOf(name) !== undefined && stemOf(name) === stemOf(meant)) return true;
  const [words, others] = [wordsOf(name), wordsOf(meant)];
  if (words.length !== others.length) return isSlipFor(name, meant);
  return words.every((word, at) => isNearWord(word, others[at] ?? ''));
}

/**
 * The candidate that `name` is plausibly a slip for: a typo, or the name without its namespace or
 * its mount. No suggestion is better than a wrong one.
 */
export function nearest(name: string, candidates: readonly string[]): string | undefined {
  if (name.length > LONGEST) return undefined;
  const end = /^\/./.test(name) ? name : `.${name}`;
  const near = candidates.filter((candidate) => isNear(name, candidate));
  const longer = candidates.filter((candidate) => candidate !== name && candidate.endsWith(end));
  return longer.length === 1 ? longer[0] : (closest(name, near) ?? closest(name, longer));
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
