// What a value must be like for a route's matchers to treat it as they treat any other.
//
// A matcher tells values apart only by slashes, by a capture's own pattern, and by where the path's
// literal text could match inside a value. So if the matchers have given back one set of values that
// pass these checks, they give back every such set.
import type { Segment } from '../routes/patterns/compiled';
import { EVERYWHERE, type Pattern } from '../routes/patterns/pattern';
import { escapeRegExp } from '../base/text/regex-syntax';
import type { PathCapture, PathLevel } from '../routes/table/levels';
import { certainStart, mayOverlap, outlineOf } from '../routes/table/outlines';
import type { Template } from './template';

/** Both are for the encoded value. */
export interface ValueCheck {
  wildcard: boolean;
  mustMatch: RegExp | undefined;
  mustNotMatch: RegExp | undefined;
}

/** A capture's own pattern, where that has no group, anchor or reference that looks beyond it. */
const OWN_PATTERN = /(?<=:\w+)\((?:\\[dw.-]|\[\^?(?:\\[dw./-]|[\w./@~-])+\]|[\w|+*?{},.-])+\)/g;
const ANY_PATH = /:\w+\(\.?\*\)|(?<=\/)\(\.\*\)/g;
const CAPTURES = {
  v0: /:\w+\*?\??|\*/g,
  v6: /:\w+[?*+]?|\*/g,
  v8: /[:*]\w+/g,
};
const HOLE = '\0';
const UNDERSTOOD = /^[\w/.~@,;=\0-]*$/;

/** The part of a full path after its leading whole segments. Only there can a match go two ways. */
interface LoosePart {
  /** With a `HOLE` for each capture. */
  text: string;
  /** How many captures come before it. */
  fixedCaptures: number;
}

const capturesIn = (segments: readonly Segment[]): number =>
  segments.filter((segment) => typeof segment !== 'string').length;

/** Whether the layer's own pattern alone decides what happens to a path that it matches. */
function decidesAlone({ pattern, siblings }: PathLevel): boolean {
  const isGate = pattern.syntax === 'literal' && pattern.text === '/' && pattern !== EVERYWHERE[0];
  const overlaps = (other: Pattern): boolean =>
    mayOverlap(outlineOf([other]), outlineOf([pattern]));
  return !isGate && !siblings.slice(0, siblings.indexOf(pattern)).some(overlaps);
}

function loosePartOf(levels: readonly PathLevel[]): LoosePart | undefined {
  const loose = { text: '', fixedCaptures: 0 };
  for (const { pattern } of levels) {
    const { syntax, segments } = pattern;
    if (segments && (loose.text === '' || segments.length === 0)) {
      loose.fixedCaptures += capturesIn(segments);
      continue;
    }
    if (syntax === 'regexp' || syntax === 'literal') return undefined;
    const text = pattern.text.replace(ANY_PATH, '*').replace(OWN_PATTERN, '');
    const start = loose.text === '' ? certainStart({ text, syntax }) : [];
    const spelled = start.map((one) => (typeof one === 'string' ? `/${one}` : `/:${one.name}`));
    const rest = text.slice(spelled.join('').length).replace(CAPTURES[syntax], HOLE);
    if (!UNDERSTOOD.test(syntax === 'v8' ? rest.replace(/[{}]/g, '') : rest)) return undefined;
    loose.fixedCaptures += capturesIn(start);
    loose.text += rest;
  }
  return loose;
}

/** Matches a value in which some literal text could begin, or go on from the character `before` it. */
function rivalsIn({ text }: LoosePart, before: string, wildcard: boolean): RegExp | undefined {
  const runs = text.match(/\/[^/{}\0]*|[^/{}\0]+/g) ?? [];
  // A capture's pattern may also refuse the text that comes before it in its segment.
  const leads = text.replace(/[{}]/g, '').match(/[^/\0]+(?=\0)/g) ?? [];
  const anywhere = [...runs.map((run) => run.charAt(0)), ...leads.join('')];
  const after = (char: string): string[] =>
    runs.flatMap((run) => [...run].filter((_, index) => run[index - 1] === char));
  const sources = [
    ...anywhere.filter((char) => char !== '/').map(escapeRegExp),
    ...after(before).map((char) => `^${escapeRegExp(char)}`),
    ...(wildcard ? after('/').map((char) => `/${escapeRegExp(char)}`) : []),
  ];
  return sources.length > 0 ? new RegExp([...new Set(sources)].join('|'), 'i') : undefined;
}

function ownPatternOf({ levels }: Template, capture: PathCapture): RegExp | undefined {
  const { pattern } = levels[capture.level] as PathLevel;
  if (!pattern.text.replace(ANY_PATH, '*').includes(`:${capture.ownName}(`)) return undefined;
  return new RegExp(`^(?:${capture.source})$`, pattern.compiled.regexp.flags);
}

/**
 * A check for each of `slots`, which are indexes of captures, each after the text at its place in
 * `texts`. A route that has none needs its matchers for every URL.
 */
export function valueChecksFor(
  template: Template,
  slots: readonly number[],
  texts: readonly string[],
): ValueCheck[] | undefined {
  const { captures, levels, dependent } = template;
  const loose = dependent.size === 0 && levels.every(decidesAlone) && loosePartOf(levels);
  if (!loose) return undefined;
  const ownPatterns = captures.map((capture) => ownPatternOf(template, capture));
  const isLoose = (index: number): boolean => index >= loose.fixedCaptures;
  const looseCount = loose.text.split(HOLE).length - 1;
  const isAccountedFor = loose.fixedCaptures + looseCount === captures.length;
  const areAdjacent = /\0[{}]*(?:\{[^{}]*\}[{}]*)*\0/.test(loose.text);
  // One that takes slashes, or only some values, shifts what its neighbours get.
  const shiftsOthers = captures.some(({ wildcard, level }, index) => {
    if (wildcard && (ownPatterns[index] || !isLoose(index) || level < levels.length - 1))
      return true;
    return isLoose(index) && looseCount > 1 && (wildcard || ownPatterns[index] !== undefined);
  });
  if (!isAccountedFor || areAdjacent || shiftsOthers) return undefined;
  return slots.map((index, at) => {
    const wildcard = captures[index]?.wildcard === true;
    const before = texts[at]?.at(-1) ?? '';
    return {
      wildcard,
      mustMatch: ownPatterns[index],
      mustNotMatch: isLoose(index) ? rivalsIn(loose, before, wildcard) : undefined,
    };
  });
}
