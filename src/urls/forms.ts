// Picks the forms of a pattern that suit the given values. A pattern can have billions, so they are never all listed.
import { cached } from '../base/cache';
import { unique } from '../base/lists';
import { type Piece, type Slot, slotsIn } from '../routes/patterns/pieces';
import { formsOf, type Part } from '../routes/table/path-forms';

/** Whether a capture has a value from the caller, one to fall back on if it is required, or none. */
export type Supply = (capture: number) => 'given' | 'fallback' | undefined;

export interface Fit {
  /** How many given values the best form uses. */
  used: number;
  /** The captures that this form lacks. */
  missing: number[];
}

const NOTHING: Fit = { used: 0, missing: [] };
const isBetter = (one: Fit, other: Fit): boolean =>
  one.used > other.used || (one.used === other.used && one.missing.length < other.missing.length);

/**
 * A form that drops a given capture is never offered while another takes it. Otherwise a value that does not fit
 * its optional group would slip into the query string unnoticed.
 */
export class FormChooser {
  private readonly fits = new Map<readonly Piece[], Fit>();

  constructor(private readonly supply: Supply) {}

  fitOf(pieces: readonly Piece[]): Fit {
    return cached(this.fits, pieces, () => {
      let used = 0;
      const missing: number[] = [];
      for (const piece of pieces) {
        const fit =
          piece.kind === 'slot'
            ? this.fitOfSlot(piece)
            : piece.kind === 'choice'
              ? this.best(piece.options)
              : NOTHING;
        used += fit.used;
        missing.push(...fit.missing);
      }
      return { used, missing };
    });
  }

  private best(options: readonly Piece[][]): Fit {
    return options
      .map((option) => this.fitOf(option))
      .reduce((best, fit) => (isBetter(fit, best) ? fit : best));
  }

  private fitOfSlot({ name, inner, omittable }: Slot): Fit {
    const supply = this.supply(Number(name));
    const { used } = this.fitOf(inner);
    if (supply === 'given') return { used: used + 1, missing: [] };
    if (used > 0) return this.fitOf(inner);
    return supply || omittable ? NOTHING : { used: 0, missing: [Number(name)] };
  }

  /** The forms that are as good as the best, the preferred one first. */
  formsOf(pieces: readonly Piece[]): Generator<Part[]> {
    return formsOf(pieces, (piece) => {
      if (piece.kind === 'choice') {
        const best = this.best(piece.options);
        return piece.options.filter((option) => !isBetter(best, this.fitOf(option)));
      }
      const isGiven = this.supply(Number(piece.name)) === 'given';
      return !isGiven && this.fitOf(piece.inner).used > 0 ? [piece.inner] : undefined;
    });
  }
}

const reachable = new WeakMap<readonly Piece[], Set<number>[]>();

/** For each place in `pieces`, how many values the rest can take. */
function countsFrom(pieces: readonly Piece[]): Set<number>[] {
  return cached(reachable, pieces, () => {
    const counts = [new Set([0])];
    for (const piece of pieces.toReversed()) {
      const rest = [...(counts[0] ?? [])];
      counts.unshift(new Set(countsOf(piece).flatMap((own) => rest.map((count) => own + count))));
    }
    return counts;
  });
}

function countsOf(piece: Piece): number[] {
  if (piece.kind === 'slot') return piece.omittable ? [1, 0] : [1];
  if (piece.kind !== 'choice') return [0];
  return unique(piece.options.flatMap((option) => [...(countsFrom(option)[0] ?? [])])).sort(
    (a, b) => b - a,
  );
}

const firstCapture = (pieces: readonly Piece[]): number =>
  Number(slotsIn(pieces)[0]?.name ?? Infinity);

/** The ways to give `count` positional values to outermost captures, the leftmost captures first. */
export function* placings(pieces: readonly Piece[], count: number, from = 0): Generator<number[]> {
  const index = pieces.findIndex(
    (piece, at) => at >= from && piece.kind !== 'text' && piece.kind !== 'echo',
  );
  const piece = pieces[index];
  if (!piece) return void (count === 0 && (yield []));
  for (const own of countsOf(piece)) {
    if (!countsFrom(pieces)[index + 1]?.has(count - own)) continue;
    const options =
      piece.kind === 'choice'
        ? piece.options.toSorted((a, b) => firstCapture(a) - firstCapture(b) || 0)
        : [];
    const heads = function* (): Generator<number[]> {
      if (own === 0) yield [];
      else if (piece.kind === 'slot') yield [Number(piece.name)];
      else for (const option of options) yield* placings(option, own);
    };
    for (const head of heads())
      for (const tail of placings(pieces, count - own, index + 1)) yield [...head, ...tail];
  }
}

export const mostPlaces = (pieces: readonly Piece[]): number =>
  Math.max(...(countsFrom(pieces)[0] ?? []));
