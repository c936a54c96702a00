// The methods and globals of JavaScript with which links are put together.
import { posix } from 'node:path';
import { hasHole, HOLE } from '../base/text/holes';
import {
  builtIn,
  callOf,
  choice,
  concat,
  isAbsent,
  mapOptions,
  merged,
  objectOf,
  type ObjectValue,
  optionsOf,
  plainText,
  spellingsOf,
  text,
  type Text,
  truth,
  truthOf,
  UNDEFINED,
  UNKNOWN,
  type Value,
} from './values';

type Args = readonly Value[];

const GROWS = /^(push|unshift|splice)$/;

export const mapTexts = (value: Value, change: (one: Text) => Value): Value =>
  choice(spellingsOf(value).map(change));

const joinedBy = (separator: Value, items: Args): Value =>
  concat(items.flatMap((item) => [separator, item]).slice(1));

function listMethod(items: () => Value[], key: string): ((args: Args) => Value) | undefined {
  switch (key) {
    case 'join':
      return ([separator = text(',')]) => joinedBy(separator, items());
    case 'map':
      return ([change = UNKNOWN]) => listOf(() => items().map((one) => callOf(change, [one])));
    case 'concat':
      return (args) => listOf(() => [...items(), ...args.flatMap(spread)]);
    case 'filter':
      return ([test = UNKNOWN]) => {
        const kept = items().map((one) => ({ one, is: truthOf(callOf(test, [one])) }));
        const left = kept.filter(({ is }) => is !== false).map(({ one }) => one);
        return kept.some(({ is }) => is === undefined) ? someOf(left) : listOf(() => left);
      };
    default:
      return undefined;
  }
}

/** A list whose items are among these, in an order and a number that are not known. */
export const someOf = (items: Value[]): ObjectValue => ({ ...objectOf({}), items: () => items });

export function listOf(items: () => Value[]): ObjectValue {
  const list: ObjectValue = {
    is: 'object',
    items,
    member(key) {
      const method = listMethod(items, key);
      return method ? builtIn(method) : /^\d+$/.test(key) ? items()[Number(key)] : UNKNOWN;
    },
    changedBy(uses) {
      const added = uses.filter(({ method }) => GROWS.test(method ?? ''));
      return added.length > 0 ? someOf([...items(), ...added.flatMap((use) => use.args())]) : list;
    },
  };
  return list;
}

/** The items that `...value` gives. */
export const spread = (value: Value): Value[] =>
  (value.is === 'object' && value.items?.()) || [value.is === 'text' ? value : UNKNOWN];

function replaced(one: Text, [pattern, by = UNKNOWN]: Args, isAll: boolean): Value {
  const regExp = pattern?.is === 'constant' && pattern.value instanceof RegExp && pattern.value;
  const sought = regExp ? new RegExp(regExp) : plainText(pattern);
  if (sought === undefined) return UNKNOWN;
  return mapTexts(by, (put) => {
    const isEach = isAll && typeof sought === 'string';
    const result = one.text[isEach ? 'replaceAll' : 'replace'](sought, put.text);
    // A pattern that takes a hole away has matched what may not be there.
    return hasHole(one.text) && !hasHole(result) ? UNKNOWN : { ...one, text: result };
  });
}

function startsWith(whole: string, start: string): boolean | undefined {
  const [known = ''] = whole.split(HOLE, 1);
  if (known.length >= start.length || known === whole) return known.startsWith(start);
  return start.startsWith(known) ? undefined : false;
}

const reversed = (written: string): string => [...written].reverse().join('');

/** A method of a text, or `undefined` if it is not one of those that are followed. */
export function textMethod(one: Text, key: string, args: Args): Value | undefined {
  const given = plainText(args[0]);
  switch (key) {
    case 'toString':
    case 'trim':
    case 'toLowerCase':
    case 'toUpperCase':
      return { ...one, text: one.text[key]() };
    case 'concat':
      return concat([one, ...args]);
    case 'replace':
    case 'replaceAll':
      return replaced(one, args, key === 'replaceAll');
    case 'startsWith':
      return truth(given === undefined ? undefined : startsWith(one.text, given));
    case 'endsWith':
      return truth(given ? startsWith(reversed(one.text), reversed(given)) : undefined);
    case 'indexOf':
      return given === undefined || hasHole(one.text)
        ? UNKNOWN
        : { is: 'constant', value: one.text.indexOf(given) };
    case 'includes':
      if (given !== undefined && one.text.includes(given)) return truth(true);
      return truth(given === undefined || hasHole(one.text) ? undefined : false);
    case 'slice':
    case 'substring': {
      const [from, to] = args.map((arg) => (arg.is === 'constant' ? Number(arg.value) : NaN));
      const cut = one.text[key](from ?? 0, to);
      const isKnown = ![from, to].includes(NaN) && hasHole(cut) === hasHole(one.text);
      return isKnown && !one.text.startsWith(HOLE) ? { ...one, text: cut } : UNKNOWN;
    }
    default:
      return undefined;
  }
}

const ORIGIN = /^(?:[a-z][a-z\d+.-]*:)?\/\/[^/]*/i;

/** As `new URL(link, base)`. An unknown base may have a path, which stays part of the hole. */
function resolved(link: Text, base: Text): Value {
  if (ORIGIN.test(link.text) || link.text.startsWith(HOLE)) return link;
  const kept = link.text.startsWith('/')
    ? (ORIGIN.exec(base.text)?.[0] ?? (base.text.startsWith(HOLE) ? HOLE : ''))
    : base.text.replace(/(?<=[^/]\/|^\/)[^/]*$/, '').replace(/(?<!\/)$/, '/');
  return concat([{ ...base, text: kept }, link]);
}

function urlOf([link = UNKNOWN, base]: Args = []): Value {
  const href = base ? mapTexts(link, (one) => mapTexts(base, (from) => resolved(one, from))) : link;
  const pathname = mapTexts(href, (one) => ({ ...one, text: one.text.replace(ORIGIN, '') }));
  return { ...objectOf({ href, pathname, toString: builtIn(() => href) }), text: () => href };
}

/** `path.join`, with which servers put links together. */
export const JOIN_PATH = builtIn((args) =>
  mapTexts(joinedBy(text('/'), args), (one) => ({ ...one, text: posix.normalize(one.text) })),
);

const first = builtIn(([value = UNDEFINED]) => value);
const asText = builtIn(([value = UNDEFINED]) => concat([value]));

const GLOBALS: Record<string, Value> = {
  undefined: UNDEFINED,
  String: asText,
  encodeURI: asText,
  Boolean: builtIn(([value = UNDEFINED]) => truth(truthOf(value))),
  encodeURIComponent: builtIn(([value = UNKNOWN]) =>
    mapOptions(value, (one) =>
      one.is === 'unknown' || /^[\w.-]+$/.test(plainText(one) ?? '') ? one : UNKNOWN,
    ),
  ),
  URL: { ...objectOf({}), construct: urlOf },
  Object: objectOf({
    freeze: first,
    assign: builtIn(merged),
    values: builtIn(([table = UNKNOWN]) => {
      const keys = table.is === 'object' ? table.keys?.() : undefined;
      return keys
        ? listOf(() => keys.map((key) => (table as ObjectValue).member(key) ?? UNKNOWN))
        : UNKNOWN;
    }),
  }),
};

export const globalNamed = (name: string): Value | undefined =>
  Object.hasOwn(GLOBALS, name) ? GLOBALS[name] : undefined;

/** `left < right` and its kin, of two numbers. */
export function compares(left: Value, operator: string, right: Value): boolean | undefined {
  if (left.is !== 'constant' || right.is !== 'constant') return undefined;
  if (typeof left.value !== 'number' || typeof right.value !== 'number') return undefined;
  if (left.value === right.value) return operator.endsWith('=');
  return left.value < right.value === operator.startsWith('<');
}

/** `left === right`, or with `isLoose`, `left == right`. */
export function equals(left: Value, right: Value, isLoose: boolean): boolean | undefined {
  const answers = optionsOf(left).flatMap((a) =>
    optionsOf(right).map((b) => {
      if (a.is === 'unknown' || b.is === 'unknown') return undefined;
      if (isAbsent(a) !== isAbsent(b)) return false;
      if (a.is === 'constant' && b.is === 'constant')
        return (isLoose && isAbsent(a)) || a.value === b.value;
      const [one, other] = [plainText(a), plainText(b)];
      return one === undefined || other === undefined ? undefined : one === other;
    }),
  );
  return answers.every((answer) => answer === answers[0]) ? answers[0] : undefined;
}

export const typeOf = (value: Value): Value =>
  mapOptions(value, (one) => {
    if (one.is === 'object') return text(one.call || one.construct ? 'function' : 'object');
    return one.is === 'unknown' ? UNKNOWN : text(one.is === 'text' ? 'string' : typeof one.value);
  });
