// Writes values into one form of a path, and has the route's own matchers confirm that they come back.
import { messageOf } from '../base/errors/message';
import { type Captured, firstMatch } from '../routes/patterns/pattern';
import { type Part, writeForm } from '../routes/table/path-forms';
import { quoted } from '../base/text/printable';
import { BadValue, dangerIn, encode, encodeLightly, hasDotSegment, textOf } from './encoding';
import type { Template } from './template';

export interface Prepared {
  text: string;
  /** Where a wildcard's slashes go. */
  segments: string[];
}

export function prepare(value: unknown, wildcard: boolean): Prepared {
  const isList = wildcard && Array.isArray(value);
  const segments = isList
    ? Array.from(value as unknown[], textOf)
    : wildcard
      ? textOf(value).split('/')
      : [textOf(value)];
  const text = segments.join('/');
  // Encoded or not, a wildcard's value is a path, and its handler may well open it.
  if (wildcard && hasDotSegment(text)) throw new BadValue('holds a . or .. segment');
  return { text, segments };
}

/** Tried in turn: the safest that comes back wins. */
const SPELLINGS: ((value: Prepared) => string)[] = [
  ({ segments }) => segments.map(encode).join('/'),
  ({ segments }) => segments.map(encodeLightly).join('/'),
  ({ segments }) => segments.map(encode).join('/').replace(/^\//, '%2F'),
  ({ text }) => encode(text),
  ({ text }) => encodeLightly(text),
];

/** For `/:name.:ext`, where a bare dot in the name would split it. A pattern of the user's own is not got around so. */
const hidingSeparators = ({ text }: Prepared): string =>
  encode(text).replace(/[._~-]/g, (char) => `%${char.charCodeAt(0).toString(16).toUpperCase()}`);

const SPELLINGS_FOR_TEXT = [...SPELLINGS, hidingSeparators];

/** By the index of its capture. */
export type Expected = ReadonlyMap<number, Prepared>;

function comesBack(
  got: Captured[string],
  { text, segments }: Prepared,
  dropsEmpty: boolean,
): boolean {
  if (Array.isArray(got))
    return (
      got.length === segments.length && got.every((segment, index) => segment === segments[index])
    );
  return (got ?? (dropsEmpty ? '' : undefined)) === text;
}

/** Why `path` does not give `expected` back, if it does not. */
function mismatch(
  { levels, captures, dependent }: Template,
  path: string,
  expected: Expected,
): string | undefined {
  const captured: Captured[] = [];
  let rest = path;
  for (const { siblings } of levels) {
    let match;
    try {
      match = firstMatch(siblings, rest)?.match;
    } catch (error) {
      return `the framework fails on ${quoted(path)}: ${messageOf(error)}`;
    }
    if (!match) return `${quoted(path)} would not match it`;
    captured.push(match.params);
    rest = match.rest;
  }
  for (const [index, { name, ownName, level }] of captures.entries()) {
    const params = captured[level] ?? {};
    const got = Object.hasOwn(params, ownName) ? params[ownName] : undefined;
    const value = expected.get(index);
    const isRight = value
      ? comesBack(got, value, levels[level]?.pattern.dropsEmpty === true)
      : !got || dependent.has(index);
    if (!isRight)
      return `${quoted(path)} would give ${name} back as ${JSON.stringify(got) ?? 'absent'}, not ${value ? JSON.stringify(value.text) : 'absent'}`;
  }
  return undefined;
}

/** Names the value that its capture's own pattern rejects, which says more than a path that does not match. */
function rejection({ captures }: Template, expected: Expected): string | undefined {
  for (const [index, value] of expected) {
    const { name, source = '' } = captures[index] ?? {};
    try {
      const accepts = new RegExp(`^(?:${source})$`, 'i');
      if (
        source === '' ||
        /\\[k1-9p]/.test(source) ||
        SPELLINGS.some((spell) => accepts.test(spell(value)))
      )
        continue;
      return value.text === ''
        ? `${name} is empty`
        : `${name} is ${quoted(value.text)}, which does not match ${source}`;
    } catch {
      // The capture's pattern does not stand alone.
    }
  }
  return undefined;
}

/** The path, or how to tell why there is none. */
export function confirm(
  template: Template,
  form: readonly Part[],
  expected: Expected,
): string | { why(): string | undefined } {
  let tried: string | undefined;
  let problem: string | undefined;
  for (const spell of template.hasOwnRegex ? SPELLINGS : SPELLINGS_FOR_TEXT) {
    const path = writeForm(
      form,
      ({ name }) => {
        const value = expected.get(Number(name));
        return value ? spell(value) : '';
      },
      template.placement.pattern,
    );
    if (path === tried) continue;
    const fault = dangerIn(path) ?? mismatch(template, path, expected);
    if (fault === undefined) return path;
    tried = path;
    problem ??= fault;
  }
  return { why: () => rejection(template, expected) ?? problem };
}
