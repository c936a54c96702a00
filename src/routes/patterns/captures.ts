import { unique } from '../../base/lists';
import type { Pattern } from './pattern';
import { type Piece, slotsIn } from './pieces';

export interface Capture {
  name: string;
  optional: boolean;
  wildcard: boolean;
  split: boolean;
  source: string;
}

/** The names that every match captures. */
function alwaysCaptured(pieces: readonly Piece[]): string[] {
  return pieces.flatMap((piece) => {
    if (piece.kind === 'slot')
      return piece.omittable ? [] : [piece.name, ...alwaysCaptured(piece.inner)];
    if (piece.kind !== 'choice') return [];
    const [first = [], ...others] = piece.options.map(alwaysCaptured);
    return first.filter((name) => others.every((names) => names.includes(name)));
  });
}

const NONE: readonly Capture[] = [];
const known = new WeakMap<Pattern, readonly Capture[]>();

/** Each name that the framework can put in the params for this pattern, once, in order. */
export function capturesOf(pattern: Pattern): readonly Capture[] {
  const { segments } = pattern;
  if (segments?.every((segment) => typeof segment === 'string')) return NONE;
  let captures = known.get(pattern);
  if (!captures)
    known.set(pattern, (captures = segments ? plainCaptures(pattern) : parsedCaptures(pattern)));
  return captures;
}

function plainCaptures({ segments = [] }: Pattern): Capture[] {
  const names = unique(
    segments.flatMap((segment) => (typeof segment === 'string' ? [] : [segment.name])),
  );
  return names.map((name) => ({
    name,
    optional: false,
    wildcard: false,
    split: false,
    source: '[^/]+',
  }));
}

function parsedCaptures({ pieces, compiled }: Pattern): Capture[] {
  const slots = slotsIn(pieces);
  const always = alwaysCaptured(pieces);
  return unique(compiled.keys.flatMap((key) => key?.name ?? [])).map((name) => {
    // A group inside a lookaround has a key and no slot.
    const {
      wildcard = false,
      split = false,
      source = '',
    } = slots.find((slot) => slot.name === name) ?? {};
    return { name, optional: !always.includes(name), wildcard, split, source };
  });
}

/** The names that one match can capture twice. Alternatives that share a name lose nothing. */
export function repeatedCaptures(pattern: Pattern): string[] {
  const repeated = new Set<string>();
  const namesIn = (pieces: readonly Piece[]): string[] => {
    // A counted repeat holds one slot several times over.
    const names = unique(pieces).flatMap((piece) => {
      if (piece.kind === 'slot') return [piece.name, ...namesIn(piece.inner)];
      return piece.kind === 'choice' ? unique(piece.options.flatMap(namesIn)) : [];
    });
    names.forEach((name, index) => names.indexOf(name) < index && repeated.add(name));
    return names;
  };
  const plainCount = pattern.segments?.filter((segment) => typeof segment !== 'string').length;
  if (plainCount !== capturesOf(pattern).length) namesIn(pattern.pieces);
  return [...repeated];
}
