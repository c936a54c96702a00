// A regex, reduced to what it takes to write a string that it matches.
import type { AST } from '@eslint-community/regexpp';
import { LimitError, LIMITS } from '../../base/errors/limits';
import type { Compiled, Segment } from './compiled';
import { childrenOf, groupsIn, parseRegExp } from '../../base/text/regex-syntax';

export interface Slot {
  kind: 'slot';
  name: string;
  /** What the capture matches; it may hold further slots. */
  inner: Piece[];
  /** The regex of the capture's content, for messages and for telling captures apart. */
  source: string;
  /** It can hold a slash. */
  wildcard: boolean;
  /** The framework gives it back as an array. */
  split: boolean;
  /** It can be left empty, which then counts as absent. */
  omittable: boolean;
}

export type Piece =
  | { kind: 'text'; text: string }
  | Slot
  /** An optional group that holds a capture is a choice between nothing and the group. */
  | { kind: 'choice'; options: Piece[][] }
  /** A back-reference: what `of` wrote, again. */
  | { kind: 'echo'; of: Piece[] };

interface Reading {
  /** path-to-regexp 8 spells out optional groups as alternatives, longest first. */
  shortestFirst?: boolean;
  dropsEmpty?: boolean;
}

/** Stands for a character class that has no member fit for a URL. */
export const NO_MEMBER = '\0';

const FILLERS = 'x1aA0-_~bcdefghijklmnopqrstuvwyz23456789BCDEFGHIJKLMNOPQRSTUVWXYZ.@:,;=+$!*()&/%';
const ANY_SEGMENT: Piece[] = [{ kind: 'text', text: '1' }];

const text = (value: string): Piece => ({ kind: 'text', text: value });

export function piecesOfSegments(segments: readonly Segment[]): Piece[] {
  return joined(
    segments.flatMap((segment): Piece[] => {
      if (typeof segment === 'string') return [text(`/${segment}`)];
      const shape = { source: '[^/]+', wildcard: false, split: false, omittable: false };
      return [text('/'), { kind: 'slot', name: segment.name, inner: ANY_SEGMENT, ...shape }];
    }),
  );
}

function joined(pieces: readonly Piece[]): Piece[] {
  const result: Piece[] = [];
  for (const piece of pieces) {
    const last = result.at(-1);
    if (piece.kind === 'text' && last?.kind === 'text')
      result[result.length - 1] = text(last.text + piece.text);
    else result.push(piece);
  }
  return result;
}

const weightOf = (pieces: readonly Piece[]): number =>
  pieces.reduce((sum, piece) => sum + (piece.kind === 'text' ? piece.text.length : 0.001), 0);

/** Every slot, nested ones too, in source order. */
export function slotsIn(pieces: readonly Piece[]): Slot[] {
  return pieces.flatMap((piece) => {
    if (piece.kind === 'slot') return [piece, ...slotsIn(piece.inner)];
    return piece.kind === 'choice' ? piece.options.flatMap(slotsIn) : [];
  });
}

export function piecesOfRegExp({ regexp, keys }: Compiled, reading: Reading = {}): Piece[] {
  const root = parseRegExp(regexp);
  const groups = groupsIn(root);
  const written = new Map<AST.Node, Piece[]>();
  const flags = regexp.flags.replace(/[gyd]/g, '');
  const accepts = (node: AST.Node, char: string): boolean =>
    new RegExp(`^${node.raw}$`, flags).test(char);
  const isSet = (node: AST.Node): boolean =>
    node.type.includes('CharacterClass') || node.type === 'CharacterSet';

  const holdsSlash = (node: AST.Node): boolean => {
    if (node.type === 'Character') return node.raw.endsWith('/');
    // `(?!/|-).` is how path-to-regexp writes "anything but a slash".
    if (
      node.type === 'Assertion' ||
      (node.type === 'Alternative' && /^\(\?!\\?\/[|)]/.test(node.raw))
    )
      return false;
    return isSet(node) ? accepts(node, '/') : childrenOf(node).some(holdsSlash);
  };

  const member = (node: AST.Node): string => {
    // The dot in /robots.txt/ is meant as a dot.
    if (
      node.raw === '.' &&
      node.parent?.type === 'Alternative' &&
      /\w$/.test(regexp.source.slice(0, node.start))
    )
      return '.';
    const first = node.type === 'CharacterClass' && !node.negate ? node.elements[0] : undefined;
    const lowest = first?.type === 'CharacterClassRange' ? first.min : first;
    const own = lowest?.type === 'Character' ? String.fromCodePoint(lowest.value) : undefined;
    if (own !== undefined && /[\w~-]/.test(own)) return own;
    return [...FILLERS].find((char) => accepts(node, char)) ?? own ?? NO_MEMBER;
  };

  const choice = (alternatives: readonly AST.Alternative[]): Piece[] => {
    const options = alternatives.map(({ elements }) => joined(elements.flatMap(read)));
    if (options.length === 1) return options[0] ?? [];
    return [
      {
        kind: 'choice',
        options: reading.shortestFirst
          ? options.sort((a, b) => weightOf(a) - weightOf(b))
          : options,
      },
    ];
  };

  const capture = (group: AST.CapturingGroup): Piece[] => {
    const key = keys[groups.indexOf(group)];
    const inner = choice(group.alternatives);
    if (!key) return inner;
    const source = group.alternatives.map(({ raw }) => raw).join('|');
    // The tail of Express 4's `:name*` is a capture of one optional group.
    const omittable =
      inner.length === 0 && (reading.dropsEmpty === true || /^\(\?:.*\)\?$/.test(source));
    return [
      {
        kind: 'slot',
        name: key.name,
        inner,
        source,
        wildcard: key.split === true || holdsSlash(group),
        split: key.split === true,
        omittable,
      },
    ];
  };

  const repeat = ({ element, min, max }: AST.Quantifier): Piece[] => {
    const once = max === 0 ? [] : read(element);
    if (min === 0) return slotsIn(once).length > 0 ? [{ kind: 'choice', options: [[], once] }] : [];
    if (min * Math.max(1, weightOf(once)) > LIMITS.repeats) {
      throw new LimitError(
        LIMITS.repeats,
        'repeated characters in a path',
        `Lower the count in ${String(regexp)}.`,
      );
    }
    return Array.from({ length: min }, () => once).flat();
  };

  function read(node: AST.Element): Piece[] {
    switch (node.type) {
      case 'Assertion':
        return [];
      case 'Character':
        return [text(String.fromCodePoint(node.value))];
      case 'Group':
        return choice(node.alternatives);
      case 'CapturingGroup':
        written.set(node, capture(node));
        return written.get(node) ?? [];
      case 'Quantifier':
        return repeat(node);
      case 'Backreference':
        return [
          { kind: 'echo', of: [node.resolved].flat().flatMap((group) => written.get(group) ?? []) },
        ];
      default:
        return [text(member(node))];
    }
  }

  return choice(root.alternatives);
}
