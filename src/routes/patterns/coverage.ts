// Proves that some paths take every URL of another, with automata. The library is slow to load, so ask only on a lead.
import type { AST } from '@eslint-community/regexpp';
import { DFA, JS, NFA, Words } from 'refa';
import { cached } from '../../base/cache';
import { LIMITS } from '../../base/errors/limits';
import type { Pattern } from './pattern';
import { escapeRegExp, parseRegExp } from '../../base/text/regex-syntax';
import { HOLE } from '../../base/text/holes';

/** What a regex cannot say to an automaton is rounded: up for the URLs to cover, down for those that cover them. */
type Rounding = 'up' | 'down';

const URL_CHARS = [
  ...'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-._~!$&()*+,;=:@%/',
];
const classOf = (chars: readonly string[]): string =>
  `[${chars.map((char) => char.replace(/\W/, '\\$&')).join('')}]`;
const ANY = classOf(URL_CHARS);
/** Every word ends in a few of these, so that each `$` of a regex can be read as a character. */
const END = '\\0';
const ENDING = `${END}{4}`;
const NEVER = '[]';
const OPTIONS = { maxCharacter: 0xffff as number };

const sets = new Map<string, string>();

/** The regex as a plain one with no flags. A route's runs on to the end of the word; a mount's stops where it does. */
function plainSource(regexp: RegExp, rounding: Rounding, isMount: boolean): string {
  const flags = regexp.flags.replace(/[gyd]/g, '');
  const either = (alternatives: readonly AST.Alternative[]): string =>
    `(?:${alternatives.map(({ elements }) => elements.map(write).join('')).join('|')})`;

  function write(node: AST.Element): string {
    if (node.type === 'Group' || node.type === 'CapturingGroup') return either(node.alternatives);
    if (node.type === 'Quantifier')
      return `(?:${write(node.element)}){${node.min},${node.max === Infinity ? '' : node.max}}`;
    if (node.type === 'Backreference') return rounding === 'up' ? `${ANY}*` : NEVER;
    if (node.type === 'Assertion') {
      if (node.kind === 'end' || node.raw === '(?=$)') return isMount ? NEVER : END;
      return rounding === 'up' ? '' : NEVER;
    }
    const raw =
      node.type === 'Character' ? escapeRegExp(String.fromCodePoint(node.value)) : node.raw;
    return cached(sets, `${flags} ${raw}`, () => {
      const one = new RegExp(`^${raw}$`, flags);
      return classOf(URL_CHARS.filter((char) => one.test(char)));
    });
  }

  const whole = ({ elements }: AST.Alternative): string => {
    const [first, last] = [elements[0], elements.at(-1)];
    const isAnchored = first?.raw === '^';
    const boundary =
      last?.type === 'Assertion' && last.kind === 'lookahead' && !last.negate ? last : undefined;
    const body = elements
      .slice(isAnchored ? 1 : 0, boundary ? -1 : undefined)
      .map(write)
      .join('');
    const tail = isMount ? '' : `${boundary ? either(boundary.alternatives) : ''}[^]*`;
    return (isAnchored ? '' : `${ANY}*`) + body + tail;
  };
  return parseRegExp(regexp).alternatives.map(whole).join('|');
}

const nfaFactory = (): InstanceType<typeof NFA.LimitedNodeFactory> =>
  new NFA.LimitedNodeFactory(LIMITS.proofStates);

function automatonOf(source: string): NFA {
  return NFA.fromRegex(
    JS.Parser.fromLiteral({ source, flags: '' }).parse().expression,
    OPTIONS,
    undefined,
    nfaFactory(),
  );
}

/** Paths with no empty segment. Express's mounts forgive a doubled slash, and nobody means a route to live on that. */
const SOUND_PATHS = automatonOf(`(?:(?:/${classOf(URL_CHARS.slice(0, -1))}+)+/?|/)${ENDING}`);
const ROOT = Words.fromStringToUTF16('/\0\0\0\0');

/** The paths that pass all of `patterns`, the outermost mount first. */
function pathsThrough(patterns: readonly Pattern[], rounding: Rounding): NFA {
  let paths = SOUND_PATHS;
  for (const [index, pattern] of [...patterns.entries()].reverse()) {
    const isMount = index < patterns.length - 1;
    if (isMount && pattern.text === '/') continue;
    const outer = automatonOf(plainSource(pattern.compiled.regexp, rounding, isMount));
    if (isMount) {
      // A router sees the bare path of its mount as '/'.
      const inner = paths.copy();
      if (inner.test(ROOT)) inner.union(automatonOf(ENDING));
      outer.append(inner);
    }
    paths = NFA.fromIntersection(outer, SOUND_PATHS, nfaFactory());
  }
  return paths;
}

function exampleOf(paths: NFA): string | undefined {
  const [words] = paths.isEmpty ? [] : paths.wordSets();
  return words && Words.fromUTF16ToString(Words.pickMostReadableWord(words)).replaceAll('\0', '');
}

const sourcesOf = (patterns: readonly Pattern[]): string =>
  patterns.map(({ compiled }) => String(compiled.regexp)).join();

const passing = new WeakMap<Pattern, Map<string, NFA>>();

/** A path that passes all of `patterns` and that a link with holes can spell, if there is one. */
export function pathsSpelledBy(link: string, patterns: readonly Pattern[]): string[] {
  const known = cached(passing, patterns.at(-1) as Pattern, () => new Map());
  const paths = cached(known, sourcesOf(patterns), () => pathsThrough(patterns, 'up'));
  const spell = (char: string): string => (URL_CHARS.includes(char) ? classOf([char]) : ANY);
  const source = [...link].map((char) => (char === HOLE ? `${ANY}*` : spell(char))).join('');
  const path = exampleOf(NFA.fromIntersection(paths, automatonOf(source + ENDING), nfaFactory()));
  return path === undefined ? [] : [path];
}

const complements = new WeakMap<Pattern, Map<string, DFA>>();

/** The URLs of one path that others have not yet been shown to take. Each method throws past the limit on states. */
export class Uncovered {
  private paths: NFA;

  constructor(patterns: readonly Pattern[]) {
    this.paths = pathsThrough(patterns, 'up');
  }

  /** Each mount among `patterns` must match a path in only one way. */
  cover(patterns: readonly Pattern[]): void {
    const known = cached(complements, patterns.at(-1) as Pattern, () => new Map());
    const others = cached(known, sourcesOf(patterns), () => {
      const automaton = DFA.fromFA(
        pathsThrough(patterns, 'down'),
        new DFA.LimitedNodeFactory(LIMITS.proofStates),
      );
      automaton.complement();
      return automaton;
    });
    this.paths = NFA.fromIntersection(this.paths, others, nfaFactory());
  }

  /** One that is left, or `undefined` if all are covered. */
  example(): string | undefined {
    return exampleOf(this.paths);
  }
}
