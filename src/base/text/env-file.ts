const SETTING = /^[^\S\n]*(?:export +)?([\w.-]+)[^\S\n]*=[^\S\n]*(?:(["'`])([^]*?)\2|([^#\n]*))/gm;

/** Node's own `parseEnv` takes a line of spaces into the next name. */
export function parseEnvFile(text: string): Record<string, string> {
  const settings = text.replace(/\r\n?/g, '\n').matchAll(SETTING);
  return Object.fromEntries(
    [...settings].map(([, name = '', quote, quoted = '', bare = '']) => [
      name,
      quote === '"' ? quoted.replaceAll('\\n', '\n') : quote ? quoted : bare.trim(),
    ]),
  );
}
