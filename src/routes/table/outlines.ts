// What is certain of every path that a pattern matches, as far as its text shows.
import type { Segment } from '../patterns/compiled';
import type { Pattern } from '../patterns/pattern';

const PLAIN_START = /^(?:\/(?:[\w-]+|:\w+)(?=\/|\{\/))+/;
/** Optional segments, and then the end or a slash that is sure to be there. Anything else may run into the last one. */
const KEEPS_BOUNDARY =
  /^(?:\/:\w+\?|\{\/[^{}]*\})*(?:$|\/[\w*-]|\/:\w+(?:\([^()]*\))?(?:\/\w|[.-]|$))/;
const REGEXP_START = /^\/\^((?:\\\/[\w-]+(?=\\\/[^?*{]))+)/;

/** The whole segments that every match of a pattern starts with. */
export function certainStart({ text, syntax }: Pick<Pattern, 'text' | 'syntax'>): Segment[] {
  if (text.includes('|')) return [];
  if (syntax === 'regexp') return REGEXP_START.exec(text)?.[1]?.split('\\/').slice(1) ?? [];
  const start = PLAIN_START.exec(text)?.[0] ?? '';
  const segments = start
    .split('/')
    .slice(1, KEEPS_BOUNDARY.test(text.slice(start.length)) ? undefined : -1);
  return segments.map((segment) =>
    segment.startsWith(':') ? { name: segment.slice(1) } : segment,
  );
}

export interface Outline {
  start: Segment[];
  /** Nothing follows the start. */
  isWhole: boolean;
}

/** Of patterns that follow one another, as a route follows its mounts. */
export function outlineOf(patterns: readonly Pattern[]): Outline {
  const start: Segment[] = [];
  for (const pattern of patterns) {
    start.push(...(pattern.segments ?? certainStart(pattern)));
    if (!pattern.segments) return { start, isWhole: false };
  }
  return { start, isWhole: patterns.at(-1)?.isPrefix === false };
}

/** Whether some path could match both. It errs towards yes. */
export function mayOverlap(one: Outline, other: Outline): boolean {
  const endsSooner = (a: Outline, b: Outline): boolean =>
    a.isWhole && a.start.length < b.start.length;
  const agrees = (segment: Segment, index: number): boolean => {
    const theirs = other.start[index];
    const areLiteral = typeof segment === 'string' && typeof theirs === 'string';
    return !areLiteral || segment.toLowerCase() === theirs.toLowerCase();
  };
  return !endsSooner(one, other) && !endsSooner(other, one) && one.start.every(agrees);
}
