// What an expression may come to, as far as the text of a link depends on it.
import type { Fn } from '../inspector/peek';
import { cached, once } from '../base/cache';
import { HOLE, type Spelling } from '../base/text/holes';
import type { FunctionNode, Node } from './syntax';

/** A file, or a live function whose source was parsed. */
export type Source = string | Fn;

/** Where a piece of text is written. The offset is into the file, or into the function's source. */
export interface Origin {
  source: Source;
  offset: number;
}

export interface Text extends Spelling {
  is: 'text';
  /** Of its first written part that holds a slash, or else its first. */
  origin?: Origin;
  /** The expression that fills each hole, as far as it has a name. */
  holes?: (string | undefined)[];
}

/** A call of a method of a variable, or with no `method`, a call that is handed the variable. */
export interface Use {
  method?: string;
  args(): Value[];
}

/** An object, a list, a function or a class. */
export interface ObjectValue {
  is: 'object';
  /** `undefined` where it surely has no such member. */
  member(key: string): Value | undefined;
  /** Its own keys, where they can be listed. */
  keys?(): string[];
  /** Whether its class gives it no such member. Other code still may, so `member` is unknown. */
  lacks?(key: string): boolean;
  items?(): Value[];
  call?(args: readonly Value[], self?: Value): Value;
  /** With no `args`, they are not known. `self` is the instance of a subclass. */
  construct?(args?: readonly Value[], self?: Value): Value;
  /** What it becomes in a text. */
  text?(): Value;
  /** What it is after the code has used it so. */
  changedBy?(uses: readonly Use[]): Value;
  /** The running app's own object or function, if it is one. */
  native?: object;
  /** A function's syntax, and the scope of its body in one call. */
  code?: { node: FunctionNode; scopeOf(args?: readonly Value[], self?: Value): Scope };
}

export type Single =
  | Text
  | ObjectValue
  | { is: 'constant'; value: undefined | null | boolean | number | RegExp }
  /** `name` is the expression that it comes from, such as `process.env.API`. */
  | { is: 'unknown'; name?: string };

export type Value = Single | { is: 'choice'; options: Single[] };

/** What names stand for. `this` and `import.meta` are names too, and an import calls `require`. */
export interface Scope {
  /** `at` is the offset of the use, since a variable's value depends on it. */
  lookup(name: string, at: number): Value | undefined;
  /** Where the code stands, for the origins of its texts. */
  source?: Source;
  /** How far the offsets of the code's nodes are ahead of those in `source`. */
  shift?: number;
  /** What a member of an unknown object stands for, as `book.url` may for a model's getter. */
  guessMember?: (key: string) => Value | undefined;
}

export type Evaluate = (node: Node, scope: Scope) => Value;

const MOST_OPTIONS = 64;
const LONGEST_TEXT = 4000;

export const UNKNOWN: Single = { is: 'unknown' };
export const UNDEFINED: Single = { is: 'constant', value: undefined };

export const unknown = (name?: string): Single => ({ is: 'unknown', name });
export const text = (written: string, origin?: Origin): Text => ({
  is: 'text',
  text: written,
  origin,
});
export const truth = (value: boolean | undefined): Single =>
  value === undefined ? UNKNOWN : { is: 'constant', value };

export const optionsOf = (value: Value): Single[] =>
  value.is === 'choice' ? value.options : [value];

function identityOf(one: Single): unknown {
  if (one.is === 'text') return `text ${one.lead} ${one.text}`;
  return one.is === 'unknown' ? `unknown ${one.name}` : one.is === 'constant' ? one.value : one;
}

/** Any one of `values`. */
export function choice(values: readonly Value[]): Value {
  if (values.length === 1) return values[0] as Value;
  const all = new Map(values.flatMap(optionsOf).map((one) => [identityOf(one), one]));
  const options = [...all.values()];
  if (options.length > MOST_OPTIONS) return UNKNOWN;
  return options.length > 1 ? { is: 'choice', options } : (options[0] ?? UNKNOWN);
}

export const mapOptions = (value: Value, change: (one: Single) => Value): Value =>
  value.is === 'choice' ? choice(value.options.map(change)) : change(value);

export const fromSpellings = (spellings: readonly Spelling[]): Value =>
  choice(spellings.map((one) => (one.text === HOLE ? unknown(one.lead) : { is: 'text', ...one })));

/** The ways in which a value comes out in a text. What is absent is a hole: it is set in time. */
export function spellingsOf(value: Value): Text[] {
  return optionsOf(value).flatMap((one): Text[] => {
    if (one.is === 'text') return [one];
    if (one.is === 'object' && one.text) return spellingsOf(one.text());
    if (one.is === 'constant' && typeof one.value === 'number') return [text(String(one.value))];
    const lead = one.is === 'unknown' ? one.name : undefined;
    return [{ is: 'text', text: HOLE, lead, holes: [lead] }];
  });
}

/** The value as a string, if it is one text with no hole. */
export const plainText = (value: Value | undefined): string | undefined =>
  value?.is === 'text' && !value.text.includes(HOLE) ? value.text : undefined;

/** One entry for each hole, which is empty where it has no name. */
export function namesOfHoles({ text: written, holes }: Text): string[] {
  const count = written.split(HOLE).length - 1;
  return Array.from({ length: count }, (_, at) => (holes?.length === count && holes[at]) || '');
}

function inRow(parts: readonly Text[]): Text {
  const written = parts.filter((part) => part.text !== '');
  const whole = written.map((part) => part.text).join('');
  const cut = whole.length > LONGEST_TEXT ? whole.slice(0, LONGEST_TEXT) + HOLE : whole;
  const placed = written.filter((part) => part.origin);
  const { origin } = placed.find((part) => part.text.includes('/')) ?? placed[0] ?? {};
  // Two unknown values at the start are another base than the first alone.
  const leads = written.slice(0, written.findIndex((part) => part.text !== HOLE) + 1 || undefined);
  const names = leads.filter((part) => part.text.startsWith(HOLE)).map((part) => part.lead);
  const lead = names.length > 0 && names.every(Boolean) ? names.join(' + ') : undefined;
  if (!cut.includes(HOLE)) return text(cut, origin);
  const each = written.flatMap(namesOfHoles);
  const holes = (cut.match(/\0+/g) ?? []).map(({ length }) => each.splice(0, length).join(' + '));
  return { is: 'text', text: cut.replace(/\0+/g, HOLE), lead, origin, holes };
}

/** What all of the options start with, and a hole for the rest. */
function blurred([first = text(''), ...others]: readonly Text[]): Text {
  if (others.length === 0) return first;
  let start = first.text;
  for (const other of others) while (!other.text.startsWith(start)) start = start.slice(0, -1);
  return {
    ...first,
    text: start + HOLE,
    lead: start === '' ? undefined : first.lead,
    holes: undefined,
  };
}

/**
 * The parts as one text. Two choices may hang on one condition, so no option of one is paired with
 * an option of another: each is spelled out with the others blurred.
 */
export function concat(values: readonly Value[]): Value {
  const parts = values.map(spellingsOf);
  const fixed = parts.map(blurred);
  const rows = parts.flatMap((options, index) =>
    options.length > 1 ? options.map((option) => inRow(fixed.with(index, option))) : [],
  );
  return rows.length === 0 || rows.length > MOST_OPTIONS ? inRow(fixed) : choice(rows);
}

/** Whether it is truthy, where all its options agree. */
export function truthOf(value: Value): boolean | undefined {
  const [first, ...others] = optionsOf(value).map((one) => {
    if (one.is === 'text') return one.text === HOLE ? undefined : one.text !== '';
    return one.is === 'constant' ? Boolean(one.value) : one.is === 'object' ? true : undefined;
  });
  return others.every((other) => other === first) ? first : undefined;
}

export const isAbsent = (value: Value): boolean =>
  value.is === 'constant' && (value.value === undefined || value.value === null);

/** The values of several code paths. An empty one only stands in until the variable is set. */
export function joinedPaths(values: readonly Value[]): Value {
  const set = values.flatMap(optionsOf).filter((one) => !isAbsent(one) && plainText(one) !== '');
  return choice(set.length > 0 ? set : values);
}

export function memberOf(owner: Value, key: string): Value {
  return mapOptions(owner, (one) => {
    if (one.is === 'object') return one.member(key) ?? UNDEFINED;
    if (one.is === 'unknown') return unknown(one.name && `${one.name}.${key}`);
    return isAbsent(one) ? UNDEFINED : UNKNOWN;
  });
}

/** Any one item of a list, or any one member of a table, as a loop over it gives. */
export function itemOf(list: Value): Value {
  return mapOptions(list, (one) => {
    if (one.is !== 'object') return UNKNOWN;
    return choice(one.items?.() ?? one.keys?.().map((key) => memberOf(one, key)) ?? []);
  });
}

export const callOf = (callee: Value, args: readonly Value[], self?: Value): Value =>
  mapOptions(callee, (one) => (one.is === 'object' && one.call?.(args, self)) || UNKNOWN);

export const instanceOf = (type: Value, args?: readonly Value[], self?: Value): Value =>
  mapOptions(type, (one) => (one.is === 'object' && one.construct?.(args, self)) || UNKNOWN);

/** An object with these members. Others are unknown, unless it `isWhole`. */
export function objectOf(members: Readonly<Record<string, Value>>, isWhole = false): ObjectValue {
  return {
    is: 'object',
    member: (key) => (Object.hasOwn(members, key) ? members[key] : isWhole ? undefined : UNKNOWN),
    keys: isWhole ? () => Object.keys(members) : undefined,
  };
}

/** A function whose result is worked out by `call`. */
export const builtIn = (call: (args: readonly Value[], self?: Value) => Value): ObjectValue => ({
  is: 'object',
  member: () => UNKNOWN,
  call,
});

/** As `{ ...first, ...second }`. What an unknown part may hold is one more option. */
export function merged(parts: readonly Value[]): ObjectValue {
  const lookUp = (key: string): Value | undefined => {
    const found: Value[] = [];
    for (const part of parts.toReversed()) {
      const members = optionsOf(part).map((one) =>
        one.is === 'object' ? one.member(key) : one.is === 'unknown' ? UNKNOWN : undefined,
      );
      found.push(...members.filter((one) => one !== undefined));
      if (members.every((one) => one !== undefined && one !== UNKNOWN)) break;
    }
    return found.length > 0 ? choice(found) : undefined;
  };
  // Each assignment to a member merges anew, so the same parts are reached by many roads.
  const members = once(() => new Map<string, Value | undefined>());
  return {
    is: 'object',
    member: (key) => cached(members(), key, () => lookUp(key)),
    keys: parts.every((part) => part.is === 'object' && part.keys !== undefined)
      ? () => [...new Set(parts.flatMap((part) => (part as ObjectValue).keys?.() ?? []))]
      : undefined,
  };
}

/** A scope with these names, inside `outer`. */
export const scopeOf = (names: Readonly<Record<string, Value>>, outer?: Scope): Scope => ({
  ...settingsOf(outer),
  lookup: (name, at) => (Object.hasOwn(names, name) ? names[name] : outer?.lookup(name, at)),
});

/** What an inner scope takes over from the one around it. */
export const settingsOf = (scope: Scope | undefined): Omit<Scope, 'lookup'> => ({
  source: scope?.source,
  shift: scope?.shift,
  guessMember: scope?.guessMember,
});
