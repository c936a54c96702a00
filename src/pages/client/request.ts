// What a call sends, and the values that send something when they are called.
import { HOLE, isId } from '../../base/text/holes';
import {
  choice,
  concat,
  isAbsent,
  mapOptions,
  objectOf,
  type ObjectValue,
  optionsOf,
  type Origin,
  plainText,
  type Single,
  spellingsOf,
  text,
  UNKNOWN,
  type Use,
  type Value,
} from '../../evaluator/values';

export interface Request {
  url: Value;
  method: Value;
  body?: Value;
  /** Its receiver is unknown, so only its looks say that it is a request. */
  isGuess?: boolean;
  /** The places that it passes, from the outermost wrapper's caller inwards. */
  via?: Origin[];
  /** The first of those is its own place, and not that of the call which declares it. */
  isPlaced?: boolean;
}

/** What calling a value sends, be it a sender or the client's own function. */
export type Invoke = (callee: Value, args: readonly Value[]) => Request[];

export interface Sender extends ObjectValue {
  sends(args: readonly Value[], invoke: Invoke): Request[];
}

export const isSender = (value: Single): value is Sender => 'sends' in value;

export const sender = (sends: Sender['sends'], members: Record<string, Value> = {}): Sender => ({
  ...objectOf(members),
  call: () => UNKNOWN,
  sends,
});

export const GET = text('GET');

/** The value, with `fallback` for each of its options that is absent. */
export const orElse = (value: Value, fallback: Value): Value =>
  mapOptions(value, (one) => (isAbsent(one) ? fallback : one));

/** A path behind a base, with one slash between them. A full address stands alone. */
export function underBase(base: Value, url: Value): Value {
  const starts = spellingsOf(orElse(base, text(''))).map((one) => ({
    ...one,
    text: one.text.replace(/\/+$/, ''),
  }));
  if (plainText(orElse(base, text(''))) === '') return url;
  const rows = spellingsOf(url).map((one) => {
    if (/^([a-z]+:)?\/\//i.test(one.text)) return one;
    const rest = /^(\?|$)/.test(one.text)
      ? [one]
      : [text('/'), { ...one, text: one.text.replace(/^\/+/, '') }];
    // What is computed at the start of a path may be a full address, or a base of its own.
    return one.text.startsWith('\0/') ? one : concat([choice(starts), ...rest]);
  });
  return choice(rows);
}

/** Whether a path has a hole other than an id, so that a caller may fill in words of it. */
export const hasOpenPath = (url: string, holes: readonly string[]): boolean =>
  holes.slice(0, (url.split('?', 1)[0] ?? '').split(HOLE).length - 1).some((name) => !isId(name));

export interface Field {
  name: string;
  /** `undefined` where it may be either a file or a text. */
  isFile: boolean | undefined;
}

export interface FormParts {
  fields: Field[];
  /** It starts from a form, or code that was not read may add to it. */
  hasMore: boolean;
}

interface FormValue extends ObjectValue {
  parts: () => FormParts;
}

const FILE = /(\bfiles\.\d+|\bfiles\.item\(\d*\))$/;

function fieldOf([key, value = UNKNOWN, fileName]: readonly Value[]): Field | undefined {
  const name = plainText(key);
  const isFile = fileName !== undefined || (value.is === 'unknown' && FILE.test(value.name ?? ''));
  const isText = optionsOf(value).every(({ is }) => is === 'text' || is === 'constant');
  return name === undefined ? undefined : { name, isFile: isFile || (isText ? false : undefined) };
}

function formData(before: () => FormParts): FormValue {
  const changedBy = (uses: readonly Use[]): Value =>
    formData(() => {
      const added = uses
        .filter(({ method }) => method === 'append' || method === 'set')
        .map((use) => fieldOf(use.args()));
      const { fields, hasMore } = before();
      return {
        fields: [...fields, ...added.filter((field) => field !== undefined)],
        hasMore: hasMore || added.includes(undefined) || uses.some(({ method }) => !method),
      };
    });
  return { ...objectOf({}), parts: before, changedBy };
}

export const FORM_DATA: ObjectValue = {
  ...objectOf({}),
  construct: (args) => formData(() => ({ fields: [], hasMore: args?.length !== 0 })),
};

/** The parts of a body that is surely a `FormData`. */
export const formPartsOf = (body: Value | undefined): FormParts | undefined =>
  body && 'parts' in body ? (body as FormValue).parts() : undefined;
