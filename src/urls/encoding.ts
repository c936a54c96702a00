// From a user's value to text, and from text to what is safe in a URL, an HTML attribute and a header alike.

/** A value that cannot go in a URL; the message says what it is. */
export class BadValue extends Error {}

const LONE_SURROGATE = /\p{Surrogate}/u;

export function textOf(value: unknown): string {
  if (typeof value === 'string') {
    if (LONE_SURROGATE.test(value)) throw new BadValue('holds half of a surrogate pair');
    return value;
  }
  if (typeof value === 'number' && !Number.isFinite(value)) throw new BadValue(`is ${value}`);
  if (typeof value === 'number' || typeof value === 'boolean' || typeof value === 'bigint')
    return String(value);
  if (typeof value !== 'object' || value === null)
    throw new BadValue(
      value === null || value === undefined ? 'has a gap' : `is a ${typeof value}`,
    );
  if (Array.isArray(value))
    throw new BadValue('is an array, which only a wildcard or the query takes');
  const { toString, getTime } = value as { toString?: unknown; getTime?: unknown };
  if (typeof getTime === 'function' && 'toISOString' in value) {
    if (Number.isNaN(getTime.call(value))) throw new BadValue('is an invalid Date');
    return (value as Date).toISOString();
  }
  const text: unknown = typeof toString === 'function' ? toString.call(value) : undefined;
  if (typeof text !== 'string' || /^\[object \w+\]$/.test(text))
    throw new BadValue('is an object with no text of its own');
  return textOf(text);
}

const ESCAPES = Array.from(
  { length: 128 },
  (_, byte) => `%${byte.toString(16).toUpperCase().padStart(2, '0')}`,
);
const KEPT = Uint8Array.from({ length: 128 }, (_, code) =>
  Number(/[\w.~!*()-]/.test(String.fromCharCode(code))),
);

/** `encodeURIComponent`, and the quote that it leaves too. */
function encodeFully(text: string): string | undefined {
  try {
    const encoded = encodeURIComponent(text);
    return text.includes("'") ? encoded.replaceAll("'", '%27') : encoded;
  } catch {
    return undefined;
  }
}

/**
 * Gives `undefined` for half of a surrogate pair. This runs for every link, and most values need
 * one escape at most, which is quicker done here.
 */
export function tryEncode(text: string): string | undefined {
  let at = -1;
  for (let index = 0, { length } = text; index < length; index++) {
    const code = text.charCodeAt(index);
    if (code < 0x80 && KEPT[code] === 1) continue;
    if (code >= 0x80 || at >= 0) return encodeFully(text);
    at = index;
  }
  return at < 0 ? text : text.slice(0, at) + ESCAPES[text.charCodeAt(at)] + text.slice(at + 1);
}

/** For text that came from `textOf`. */
export const encode = (text: string): string => tryEncode(text) ?? '';

/** Leaves the punctuation that a path may hold, for a route whose pattern expects to see `@` or `:` as it is. */
export const encodeLightly = (text: string): string =>
  encode(text).replace(/%(?:24|26|2B|2C|3A|3B|3D|40)/g, decodeURIComponent);

/** What browsers send as it is. Any other character reaches the router encoded. */
const UNSENDABLE = /[^\w\-.~!$&'()*+,;=:@/%[\]|]/u;

export const unsendableIn = (path: string): string | undefined => UNSENDABLE.exec(path)?.[0];

export const hasDotSegment = (path: string): boolean =>
  /(?:^|\/)(?:\.|%2e){1,2}(?:\/|$)/i.test(path);

/** Why a browser would not ask this site for this very path, if it would not. */
export function dangerIn(path: string): string | undefined {
  if (path.startsWith('//')) return 'the URL would start with //, which leaves the site';
  if (hasDotSegment(path))
    return 'the URL would hold a . or .. segment, which browsers resolve away';
  const char = unsendableIn(path);
  return char === undefined
    ? undefined
    : `its path needs a bare ${JSON.stringify(char)}, which browsers never send`;
}
