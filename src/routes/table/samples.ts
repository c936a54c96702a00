// URLs that reach a placement, made up from its patterns.
import { cached } from '../../base/cache';
import { unique } from '../../base/lists';
import { LimitError } from '../../base/errors/limits';
import type { Segment } from '../patterns/compiled';
import type { Captured } from '../patterns/pattern';
import { type Piece, slotsIn } from '../patterns/pieces';
import { levelsOf, type PathLevel } from './levels';
import { formsOf, joinParts, SEAM, writeForm } from './path-forms';
import type { Placement } from './placements';
import { probeMatch } from './probe';

export { joinParts };

interface Taste {
  /** Which option to take at a choice. */
  pick(options: Piece[][]): Piece[] | undefined;
  /** The value of the nth capture that takes any segment. */
  value(count: number): string;
}

const fullest = (options: Piece[][]): Piece[] =>
  options.reduce((best, option) => (slotsIn(option).length > slotsIn(best).length ? option : best));

/** Each capture gets a value of its own, so that a rule can tell which layer captured which. */
const FULL: Taste = { pick: fullest, value: (count) => String(count) };
const WORDY: Taste = { pick: (options) => options.at(-1), value: (count) => `Xy${count}` };
const BARE: Taste = { pick: (options) => options[0], value: (count) => String(count) };
const TAKES_ANYTHING = /^(?:\[\^[\\/#?.]*\]|\.|\(\?:\[\^[\\/#?]*\]\+\?\))[+*]?\??$/;

function write(levels: readonly PathLevel[], taste: Taste): string {
  const last = levels.at(-1)?.pattern;
  let count = 0;
  // Nearly every path is plain, and pieces for them all would cost a large app's audit much memory.
  if (levels.every(({ pattern }) => pattern.segments)) {
    const spell = (segment: Segment): string =>
      `/${typeof segment === 'string' ? segment : taste.value(++count)}`;
    return joinParts(
      levels.map(({ pattern }) => pattern.segments?.map(spell).join('') ?? ''),
      last,
    );
  }
  const [form = []] = formsOf(
    levels.flatMap(({ pattern }) => [...pattern.pieces, SEAM]),
    (piece) => {
      if (piece.kind === 'choice') return [taste.pick(piece.options) ?? []];
      return TAKES_ANYTHING.test(piece.source) ? undefined : [piece.inner];
    },
  );
  const values = new Map<Piece, string>();
  return writeForm(form, (slot) => cached(values, slot, () => taste.value(++count)), last);
}

/** What each layer captures of `path`, or `undefined` if one of them does not match it. */
export function matchLevels(levels: readonly PathLevel[], path: string): Captured[] | undefined {
  const captured: Captured[] = [];
  let rest = path;
  for (const { pattern } of levels) {
    const match = probeMatch(pattern, rest);
    if (!match) return undefined;
    captured.push(match.params);
    rest = match.rest;
  }
  return captured;
}

/** What the patterns spell, fullest first, whether or not the framework would match it. */
export function spellingsOf(levels: readonly PathLevel[]): string[] {
  try {
    return levels.some(({ pattern }) => pattern.unknown)
      ? []
      : unique([FULL, WORDY, BARE].map((taste) => write(levels, taste)));
  } catch (error) {
    if (error instanceof LimitError) return [];
    throw error;
  }
}

const isPlain = (levels: readonly PathLevel[]): boolean =>
  levels.every(
    ({ pattern }) => pattern.segments && !(pattern.syntax === 'literal' && pattern.text.length > 1),
  );

/** A few paths that the placement's own layers match, the one with the most captures first. There may be none. */
export function samplesOf(placement: Placement): string[] {
  const levels = levelsOf(placement);
  // A plain path matches its own spelling, and not running its regex saves compiling it.
  return isPlain(levels)
    ? spellingsOf(levels)
    : spellingsOf(levels).filter((path) => matchLevels(levels, path));
}

export function sampleOf(placement: Placement): string | undefined {
  const levels = levelsOf(placement);
  return isPlain(levels) ? write(levels, FULL) : samplesOf(placement)[0];
}
