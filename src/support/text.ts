const CONTROLS = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Text from an app, made safe for a terminal: no escape sequence, line break or change of direction survives. */
export const printable = (text: string): string =>
  text.replace(CONTROLS, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);

export const quoted = (text: string): string =>
  `'${printable(text.length > 200 ? `${text.slice(0, 200)}…` : text)}'`;

/** 'a', 'a and b', 'a, b and c'. */
export const listed = (items: readonly string[]): string =>
  items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} and ${items.at(-1)}`;

export const counted = (count: number, noun: string): string =>
  `${count} ${noun}${count === 1 ? '' : 's'}`;

/** Errors from another realm fail `instanceof`, so this goes by shape. */
export function messageOf(error: unknown): string {
  return typeof error === 'object' && error !== null && 'message' in error
    ? String(error.message)
    : String(error);
}

/** An error's message for use inside another, which names the package itself. */
export const causeOf = (error: unknown): string => messageOf(error).replace(/^routeproof: /, '');

/** What a wrong argument was, without running any of its code. */
export function kindOf(value: unknown): string {
  if (typeof value === 'string') return quoted(value);
  if (Array.isArray(value)) return 'an array';
  if (typeof value === 'function') return 'a function';
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}
