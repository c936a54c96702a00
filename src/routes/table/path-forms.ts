// From a full path's pieces to text: the one walk that built URLs and sample URLs both take.
import type { Pattern } from '../patterns/pattern';
import type { Piece, Slot } from '../patterns/pieces';

/** Text, or the slot whose value goes there. */
export type Part = Exclude<Piece, { kind: 'choice' | 'echo' }>;

/** The ways to go on through a choice or into a slot, the best first. A slot with none takes a value. */
export type Ways = (piece: Extract<Piece, { kind: 'choice' | 'slot' }>) => Piece[][] | undefined;

/** Stands between the pieces of one layer and the next. */
export const SEAM: Piece = { kind: 'text', text: '' };

/** Each way to write `pieces`. There can be billions, so they come one by one. */
export function* formsOf(pieces: readonly Piece[], waysOf: Ways, from = 0): Generator<Part[]> {
  const plain: Part[] = [];
  for (let index = from; index < pieces.length; index++) {
    const piece = pieces[index] as Piece;
    const ways =
      piece.kind === 'text' ? undefined : piece.kind === 'echo' ? [piece.of] : waysOf(piece);
    if (!ways) {
      plain.push(piece as Part);
      continue;
    }
    for (const way of ways) {
      for (const head of formsOf(way, waysOf))
        for (const tail of formsOf(pieces, waysOf, index + 1)) yield [...plain, ...head, ...tail];
    }
    return;
  }
  yield plain;
}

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

export function writeForm(
  form: readonly Part[],
  valueOf: (slot: Slot) => string,
  last: Pattern | undefined,
): string {
  const parts = [''];
  for (const part of form) {
    if (part === SEAM) parts.push('');
    else parts[parts.length - 1] += part.kind === 'text' ? part.text : valueOf(part);
  }
  return joinParts(parts, last);
}
