// Which paths does one spelling of a link stand for?
import { cached } from '../../../base/cache';
import { HOLE, isId } from '../../../base/text/holes';
import { escapeRegExp } from '../../../base/text/regex-syntax';
import { namesOfHoles, type Origin, spellingsOf, type Text } from '../../../evaluator/values';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { classesOf, ownCodeHas } from '../own-code';
import { addressOf, isPath, type Path, type Skip } from './addresses';
import type { Reading } from './link';
import { presentedAs } from './presenters';
import { gettersOf, resultOf } from './records';

/** It is broken if none of its paths is answered. */
export interface Target {
  paths: Path[];
  origin?: Origin;
  /** It depends on the path of the page. */
  isByPage?: boolean;
  /** It is what some record's getter gives, where the record is not known. */
  isGuessed?: boolean;
  /** It has holes, and each is named as an id. */
  hasOnlyIds?: boolean;
}

function hasOnlyIds(spelling: Text): boolean {
  const count = (spelling.text.split(/[?#]/, 1)[0] ?? '').split(HOLE).length - 1;
  return count > 0 && namesOfHoles(spelling).slice(0, count).every(isId);
}

const getterPaths = oncePerApp(() => new Map<string, Text[]>());

/** The paths that the app's getters, virtuals and presenters give under that name. */
const pathsOfGetters = (app: AuditedApp, key: string): Text[] =>
  cached(getterPaths(app), key, () => {
    const word = escapeRegExp(key);
    const hasGetter = ownCodeHas(
      app,
      new RegExp(`\\bget\\s+${word}\\s*\\(|\\bvirtual\\(\\s*['"\`]${word}['"\`]`),
    );
    const getters = new Set(
      hasGetter ? classesOf(app).flatMap((model) => gettersOf(model, key)) : [],
    );
    const texts = [...getters].flatMap((getter) => spellingsOf(resultOf(getter)));
    return [...texts, ...presentedAs(app, key)].filter(({ text }) => /^\/(?!\/)/.test(text));
  });

/** `book.url` stands for each getter of that name. With more behind it, one of them has to fit. */
function guessed(app: AuditedApp, { text, lead }: Text): Target[] {
  const key = text.startsWith(HOLE)
    ? /^(?!req\.|<)[^+]*\.([\w$]+)$/.exec(lead ?? '')?.[1]
    : undefined;
  const starts = key === undefined ? [] : pathsOfGetters(app, key);
  const pathsWith = (tail: string, from: Text[]): Path[] =>
    from.map((start) => addressOf({ text: start.text + tail })).filter(isPath);
  if (/^\0($|[?#])/.test(text))
    return starts.map((start) => ({
      paths: pathsWith('', [start]),
      origin: start.origin,
      hasOnlyIds: hasOnlyIds(start),
      isGuessed: true,
    }));
  return starts.length > 0 ? [{ paths: pathsWith(text.slice(1), starts), isGuessed: true }] : [];
}

/** `bases` are the expressions that are known to stand for this site. */
export function targetsOf(
  app: AuditedApp,
  spelling: Text,
  { base, pages = [] }: Extract<Reading, { kind: 'address' }>,
  bases: ReadonlySet<string | undefined>,
): (Target | Skip | 'elsewhere')[] {
  const { origin } = spelling;
  const address = addressOf(spelling, base);
  if (address.is === 'elsewhere') return ['elsewhere'];
  if (address.is === 'path' && bases.has(address.lead))
    return [{ paths: [address], origin, hasOnlyIds: hasOnlyIds(spelling) }];
  if (address.is === 'skipped' && address.why === 'relative' && pages.length > 0) {
    const paths = pages.map((page) => addressOf(spelling, { text: page })).filter(isPath);
    if (paths.length > 0) return [{ paths, isByPage: true }];
  }
  const guesses = guessed(app, spelling);
  return guesses.length > 0 ? guesses : [address.is === 'path' ? 'base' : address.why];
}
