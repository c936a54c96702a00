// A route, compiled once for building URLs.
import { cached } from '../base/cache';
import { type Piece, slotsIn } from '../routes/patterns/pieces';
import {
  capturesOfLevels,
  labelOf,
  levelsOf,
  type PathCapture,
  type PathLevel,
} from '../routes/table/levels';
import { SEAM } from '../routes/table/path-forms';
import type { RoutePlacement } from '../routes/table/placements';

/** A value for each capture, by its index. `undefined` is absent. */
export type Values = readonly unknown[];

export interface Template {
  placement: RoutePlacement;
  levels: PathLevel[];
  captures: PathCapture[];
  defaults: Readonly<Record<string, unknown>>;
  /** The whole path. Each slot's name is its index in `captures`. */
  pieces: Piece[];
  /** The captures that get a value from another: the outer and inner of a nested pair, and those in a lookaround. */
  dependent: Set<number>;
  /** Some of the path is a regex of the user's. */
  hasOwnRegex: boolean;
}

function compile(placement: RoutePlacement): Template {
  const levels = levelsOf(placement);
  const captures = capturesOfLevels(levels);
  const pieces = levels.flatMap(({ pattern }, level) => {
    const renumber = (piece: Piece): Piece => {
      if (piece.kind === 'text') return piece;
      if (piece.kind === 'echo') return { ...piece, of: piece.of.map(renumber) };
      if (piece.kind === 'choice')
        return { ...piece, options: piece.options.map((option) => option.map(renumber)) };
      const index = captures.findIndex(
        (capture) => capture.level === level && capture.ownName === piece.name,
      );
      return { ...piece, name: String(index), inner: piece.inner.map(renumber) };
    };
    return [...pattern.pieces.map(renumber), SEAM];
  });
  const slots = slotsIn(pieces);
  const nested = slots.flatMap((slot) => (slotsIn(slot.inner).length > 0 ? slotsIn([slot]) : []));
  const isIn = (some: typeof slots, index: number): boolean =>
    some.some(({ name }) => name === String(index));
  const dependent = new Set(
    [...captures.keys()].filter((index) => isIn(nested, index) || !isIn(slots, index)),
  );
  const hasOwnRegex = levels.some(
    ({ pattern }) => pattern.syntax === 'regexp' || pattern.text.includes('('),
  );
  const { defaults } = labelOf(placement);
  return { placement, levels, captures, defaults, pieces, dependent, hasOwnRegex };
}

const templates = new WeakMap<RoutePlacement, Template>();

export const templateOf = (placement: RoutePlacement): Template =>
  cached(templates, placement, () => compile(placement));
