const CONTROLS = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Text from an app, made safe for a terminal: no escape sequence, line break or change of direction survives. */
export const printable = (text: string): string =>
  text.replace(CONTROLS, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);

export const quoted = (text: string): string =>
  `'${printable(text.length > 200 ? `${text.slice(0, 200)}…` : text)}'`;
