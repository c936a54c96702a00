import { types } from 'node:util';
import { unique } from '../../base/lists';
import { kindOf } from '../../base/errors/arguments';
import { LimitError, LIMITS } from '../../base/errors/limits';
import type { Key } from './compiled';
import { NO_MEMBER, type Piece, piecesOfRegExp, slotsIn } from './pieces';
import { groupsIn, parseRegExp } from '../../base/text/regex-syntax';

/** One way to write a match of a regex. */
export interface Form {
  /** Text with `{name}` where a value goes. */
  template: string;
  params: string[];
}

/** Each group's own name, or else its number among the unnamed ones. */
export function keysOfRegExp(regexp: RegExp): Key[] {
  let unnamed = 0;
  return groupsIn(parseRegExp(regexp)).map(({ name }) => ({ name: name ?? String(unnamed++) }));
}

function withinLimit(count: number): void {
  if (count > LIMITS.forms) {
    throw new LimitError(
      LIMITS.forms,
      'forms for one pattern',
      'url() builds such a pattern without listing its forms.',
    );
  }
}

function formsOfPiece(piece: Piece): Form[] {
  switch (piece.kind) {
    case 'text':
      return [{ template: piece.text, params: [] }];
    case 'echo':
      return formsOf(piece.of).slice(0, 1);
    case 'slot': {
      const nested = slotsIn(piece.inner).length > 0 ? formsOf(piece.inner) : [];
      return [
        { template: `{${piece.name}}`, params: [piece.name] },
        ...nested.filter(({ params }) => params.length > 0),
      ];
    }
    case 'choice':
      return piece.options.flatMap(formsOf);
  }
}

function formsOf(pieces: readonly Piece[]): Form[] {
  let forms: Form[] = [{ template: '', params: [] }];
  for (const piece of pieces) {
    const tails = formsOfPiece(piece);
    withinLimit(forms.length * tails.length);
    forms = forms.flatMap((head) =>
      tails.map((tail) => ({
        template: head.template + tail.template,
        params: unique([...head.params, ...tail.params]),
      })),
    );
  }
  return forms;
}

/** The forms that can build a match of `regexp`, fewest params first. */
export function normalize(regexp: RegExp): Form[] {
  if (!types.isRegExp(regexp))
    throw new TypeError(`routeproof: normalize() takes a RegExp, but got ${kindOf(regexp)}.`);
  const forms = formsOf(piecesOfRegExp({ regexp, keys: keysOfRegExp(regexp) }));
  const distinct = new Map(
    forms
      .filter(({ template }) => !template.includes(NO_MEMBER))
      .map((form) => [form.template, form]),
  );
  return [...distinct.values()].sort((a, b) => a.params.length - b.params.length);
}
