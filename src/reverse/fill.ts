// Writes values into a route's path, and has the route's own matchers confirm that they come back.
import { take, unique } from '../collections/lists';
import { LIMITS } from '../errors/limits';
import { messageOf } from '../errors/message';
import { type Captured, firstMatch } from '../patterns/pattern';
import { slotsIn } from '../patterns/pieces';
import { joinParts } from '../table/samples';
import { listed } from '../text/phrases';
import { quoted } from '../text/printable';
import { BadValue, dangerIn, encode, encodeLightly, hasDotSegment, textOf } from './encoding';
import { FormChooser, type Part } from './forms';
import { SEAM, type Template } from './template';

/** A value for each capture, by its index. `undefined` is absent. */
export type Values = readonly unknown[];

export type Filled = { path: string; used: number[] } | { reason: string; missing: string[] };

interface Prepared {
  text: string;
  /** Where a wildcard's slashes go. */
  segments: string[];
}

function prepare(value: unknown, wildcard: boolean): Prepared {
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

function write(
  { placement }: Template,
  form: readonly Part[],
  textFor: (capture: number) => string,
): string {
  const parts = [''];
  for (const part of form) {
    if (part === SEAM) parts.push('');
    else parts[parts.length - 1] += part.kind === 'text' ? part.text : textFor(Number(part.name));
  }
  return joinParts(parts, placement.pattern);
}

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
  expected: ReadonlyMap<number, Prepared>,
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
function rejection(
  { captures }: Template,
  expected: ReadonlyMap<number, Prepared>,
): string | undefined {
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

export function fill(template: Template, given: Values, fallbacks: Values): Filled {
  const { captures, pieces, levels } = template;
  const unknown = levels.find(({ pattern }) => pattern.unknown)?.pattern.unknown;
  if (unknown !== undefined) return { reason: unknown, missing: [] };
  const chooser = new FormChooser((index) =>
    given[index] !== undefined ? 'given' : fallbacks[index] !== undefined ? 'fallback' : undefined,
  );
  const missing = unique(chooser.fitOf(pieces).missing.map((index) => captures[index]?.name ?? ''));
  if (missing.length > 0)
    return { reason: `${listed(missing)} ${missing.length > 1 ? 'are' : 'is'} missing`, missing };

  const hasOwnRegex = levels.some(
    ({ pattern }) => pattern.syntax === 'regexp' || pattern.text.includes('('),
  );
  let reason: string | undefined;
  for (const form of take(chooser.formsOf(pieces), LIMITS.urlAttempts)) {
    const written = new Set(
      form.flatMap((part) => (part.kind === 'slot' ? [Number(part.name)] : [])),
    );
    const expected = new Map<number, Prepared>();
    for (const { name } of slotsIn(form)) {
      const index = Number(name);
      const value = given[index] ?? (written.has(index) ? fallbacks[index] : undefined);
      try {
        if (value !== undefined)
          expected.set(index, prepare(value, captures[index]?.wildcard === true));
      } catch (error) {
        if (!(error instanceof BadValue)) throw error;
        return { reason: `${captures[index]?.name} ${error.message}`, missing };
      }
    }
    let tried: string | undefined;
    let problem: string | undefined;
    for (const spell of hasOwnRegex ? SPELLINGS : [...SPELLINGS, hidingSeparators]) {
      const path = write(template, form, (index) =>
        expected.has(index) ? spell(expected.get(index) as Prepared) : '',
      );
      if (path === tried) continue;
      tried = path;
      const fault = dangerIn(path) ?? mismatch(template, path, expected);
      if (fault === undefined)
        return { path, used: [...expected.keys()].filter((index) => given[index] !== undefined) };
      problem ??= fault;
    }
    reason ??= rejection(template, expected) ?? problem;
  }
  return { reason: reason ?? 'it has no form', missing };
}
