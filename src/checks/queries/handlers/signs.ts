// Does code that could not be read show a sign of doing something? Its text is searched for one.
import { dirname } from 'node:path';
import { mentionedValues, unbind } from '../../../inspector/closure';
import { type Fn, isFn, isObject, nameOf, ownKeys, peek, sourceOf } from '../../../inspector/peek';
import { cached } from '../../../base/cache';
import { locate } from '../../../analysis/sites';
import type { Site, Summary } from '../../../analysis/summary';
import { manifestAbove } from '../../../models/packages/manifest';
import { inDependency } from '../../../base/text/location';
import { doubtful, type Evidence, presumed, SHOWN } from '../../evidence';

const MOST_FUNCTIONS = 40;
const MOST_MEMBERS = 50;

const reached = new WeakMap<Fn, Fn[]>();

/** Behind it is only Node's own loader. */
const isRequire = (value: unknown): boolean =>
  isFn(value) && isFn(peek(value, 'resolve')) && isObject(peek(value, 'cache'));

/** What a function mentions: other functions, the items of lists, and the methods that it names. */
function functionsMentionedBy(fn: Fn): Fn[] {
  const source = sourceOf(fn);
  const words = new Set(source.match(/[\w$]+/g));
  return mentionedValues(fn).flatMap((value) => {
    if (isRequire(value)) return [];
    const keys = isObject(value) ? ownKeys(value) : [];
    const named = keys.length > MOST_MEMBERS ? [] : keys.filter((key) => /^\d+$/.test(key));
    const members = isObject(value) ? [...named, ...words].map((key) => peek(value, key)) : [];
    return [value, ...members].filter(isFn);
  });
}

/** A function and the nearest of those that it may call. */
export function codeBehind(start: Fn): Fn[] {
  return cached(reached, start, () => {
    const found = new Set([unbind(start).fn]);
    for (const fn of found)
      for (const other of found.size < MOST_FUNCTIONS ? functionsMentionedBy(fn) : [])
        if (found.size < MOST_FUNCTIONS) found.add(unbind(other).fn);
    return [...found];
  });
}

/** The name of the installed package that a function is in, and the names of those that it uses. */
function packagesBehind(fn: Fn): string[] {
  const location = locate({ fn });
  const manifest = location && inDependency(location) && manifestAbove(dirname(location.file));
  return manifest ? manifest.uses : [];
}

/** What a function loads only when it runs, which no closure shows. */
const modulesLoadedBy = (fn: Fn): string[] =>
  sourceOf(fn).match(/(?<=\b(?:require|import)\(\s*['"`])[^'"`]+/g) ?? [];

export interface Sign {
  /** In the source. */
  code: RegExp;
  /** In the name of a function or of a package. */
  name?: RegExp;
  /** What the code may then do, as the end of a clause: `give it`. */
  may: string;
}

/** How code spells the setting of a member, on an object that the analysis has lost sight of. */
export function settingOf(key: string): RegExp {
  const name = key.replaceAll('$', '\\$');
  const assigned = `(?:\\.${name}|['"]${name}['"]\\])\\s*(?:\\|\\||\\?\\?)?=(?!=)`;
  const named = `(?:set|define\\w*)\\(\\s*[\\w$.]+\\s*,\\s*['"\`]${name}\\b`;
  const merged = `(?:assign|extend|merge|mixin|defaults|defineProperties)\\(\\s*(?:re[qs]|ctx|context)[\\w.]*\\s*,\\s*\\{[^]*?\\b${name}\\s*[:(,}]`;
  return new RegExp(`${assigned}|${named}|${merged}`);
}

/** The words in the call that the request was lost to: `sessionMiddleware(req, res, next)`. */
const calleeAt = ({ fn, offset = 0 }: Site): string[] =>
  /^[^;\n]{0,80}?(?=\(\s*[\w$]+\s*,)/.exec(sourceOf(fn).slice(offset))?.[0].split(/\W+/) ?? [];

function signIn({ entries, unread }: Summary, fn: Fn, { code, name }: Sign): Fn | undefined {
  if (name && unread && calleeAt(unread.site).some((word) => name.test(word)))
    return unread.site.fn;
  const starts = [...new Set([fn, unread?.site.fn ?? fn, ...entries.map((entry) => entry.fn)])];
  const functions = starts.slice(0, MOST_FUNCTIONS).flatMap(codeBehind);
  const isNamed = (one: Fn): boolean =>
    name !== undefined && [nameOf(one), ...modulesLoadedBy(one)].some((word) => name.test(word));
  const shown = functions.find((one) => code.test(sourceOf(one)) || isNamed(one));
  if (shown || !name) return shown;
  // What a package depends on counts only where its code is known to get the request.
  return functions.find((one) =>
    packagesBehind(one)
      .slice(0, starts.includes(one) ? undefined : 1)
      .some((used) => name.test(used)),
  );
}

export interface Unread {
  fn: Fn;
  summary: Summary;
}

/** The evidence that none of these handlers, which were not read in full, does what `sign` is of. */
export function noSignIn(handlers: readonly Unread[], sign: Sign): Evidence {
  for (const { fn, summary } of handlers) {
    const shown = signIn(summary, fn, sign);
    if (shown) return doubtful(`code that could not be read may ${sign.may}`, { fn: shown });
  }
  const [first] = handlers;
  return first ? presumed(first.summary.unread?.site ?? { fn: first.fn }) : SHOWN;
}
