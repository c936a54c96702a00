// Finds a way to fill a link's holes so that a full path matches it, or proves that there is none.
import { segmentsOf } from '../../base/text/segments';
import type { Segment } from './compiled';
import type { Pattern } from './pattern';
import { HOLE } from '../../base/text/holes';

type Coverage = typeof import('./coverage');

/** In the spelling of a path: one character of a segment, the rest of that segment, and any text. */
const [ONE, MORE, ANY] = ['\x01', '\x02', HOLE];

/** The segments of a full path, if each of its layers is plain. */
export function plainSegments(patterns: readonly Pattern[]): Segment[] | undefined {
  return patterns.every(({ segments }) => segments)
    ? patterns.flatMap(({ segments }) => segments ?? [])
    : undefined;
}

/** A text that both spell, found by walking them side by side. No pair of places is tried twice. */
function commonText(link: string, path: string): string | undefined {
  const tried = new Set<number>();
  const behind = (char: string, rest: string | undefined): string | undefined =>
    rest === undefined ? undefined : char + rest;

  function from(at: number, to: number): string | undefined {
    const place = at * (path.length + 1) + to;
    if (tried.has(place)) return undefined;
    tried.add(place);
    const [given, wanted] = [link[at], path[to]];
    if (given === undefined && wanted === undefined) return '';
    const repeats = wanted === MORE || wanted === ANY;
    const skipped =
      (repeats ? from(at, to + 1) : undefined) ?? (given === HOLE ? from(at + 1, to) : undefined);
    if (skipped !== undefined || given === undefined || wanted === undefined) return skipped;
    if (given === HOLE)
      return repeats ? undefined : behind(wanted === ONE ? '1' : wanted, from(at, to + 1));
    const fits =
      wanted === ONE || wanted === MORE
        ? given !== '/'
        : wanted === ANY || wanted.toLowerCase() === given.toLowerCase();
    return fits ? behind(given, from(at + 1, repeats ? to : to + 1)) : undefined;
  }
  return from(0, 0);
}

/** A quick test that rules most paths out: each of the link's segments needs one of its own, in order. */
function hasRoomFor(link: string, segments: readonly Segment[]): boolean {
  let at = 0;
  for (const word of segmentsOf(link.toLowerCase())) {
    const [start = '', other] = word.split(HOLE, 2);
    const fits = (one: Segment): boolean =>
      typeof one !== 'string' ||
      (other === undefined ? one.toLowerCase() === word : one.toLowerCase().startsWith(start));
    // A hole alone may be the nothing after a last slash.
    if (word === HOLE) continue;
    while (at < segments.length && !fits(segments[at] as Segment)) at += 1;
    if (++at > segments.length) return false;
  }
  return true;
}

/**
 * Paths that `link` can spell and that may pass all of `patterns`, the outermost mount first. None
 * means that no filling does. The framework's matcher still has to accept one, since this takes no
 * notice of strict or case-sensitive routing, nor of a regex's lookarounds. For patterns that are
 * not plain it builds automata, and throws past the limit on their states.
 */
export function fillingsOf(link: string, patterns: readonly Pattern[]): string[] {
  const segments = plainSegments(patterns);
  if (!segments) return (require('./coverage') as Coverage).pathsSpelledBy(link, patterns);
  const isPrefix = patterns.at(-1)?.isPrefix;
  if (!isPrefix && !hasRoomFor(link, segments)) return [];
  const path = segments.map((one) => `/${typeof one === 'string' ? one : ONE + MORE}`).join('');
  const endings = isPrefix ? ['', `/${ANY}`] : ['', '/'];
  return endings.flatMap((ending) => commonText(link, path + ending) ?? []);
}
