// URLs that reach a placement, made up from its patterns.
import { unique } from '../collections/lists';
import { LimitError } from '../errors/limits';
import type { Captured, Pattern } from '../patterns/pattern';
import { type Piece, slotsIn } from '../patterns/pieces';
import { levelsOf, type PathLevel } from './levels';
import type { Placement } from './placements';
import { probeMatch } from './probe';

/** Joins what each layer of a full path contributes. A trailing slash that the `last` one declares is kept. */
export function joinParts(parts: readonly string[], last?: Pattern): string {
  let path = '';
  for (const part of parts) {
    if (part === '' || (part === '/' && path !== '')) continue;
    path =
      (path.endsWith('/') ? path.slice(0, -1) : path) + (part.startsWith('/') ? part : `/${part}`);
  }
  const endsInSlash =
    last !== undefined && last.syntax !== 'regexp' && last.text !== '/' && last.text.endsWith('/');
  return path === '' || (endsInSlash && !path.endsWith('/')) ? `${path}/` : path;
}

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
  let count = 0;
  const values = new Map<Piece, string>();
  const textOf = (pieces: readonly Piece[]): string => pieces.map(textOfPiece).join('');
  function textOfPiece(piece: Piece): string {
    if (piece.kind === 'text') return piece.text;
    if (piece.kind === 'choice') return textOf(taste.pick(piece.options) ?? []);
    if (piece.kind === 'echo') return textOf(piece.of);
    const value =
      values.get(piece) ??
      (TAKES_ANYTHING.test(piece.source) ? taste.value(++count) : textOf(piece.inner));
    values.set(piece, value);
    return value;
  }
  const parts = levels.map(({ pattern: { segments }, pattern }) =>
    segments
      ? segments
          .map((segment) => `/${typeof segment === 'string' ? segment : taste.value(++count)}`)
          .join('')
      : textOf(pattern.pieces),
  );
  return joinParts(parts, levels.at(-1)?.pattern);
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
