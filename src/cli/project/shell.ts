// The words of a script. Nothing in it is run.
import { parse } from 'shell-quote';

export interface ShellCommand {
  words: string[];
  /** It must end before the next one starts, as a build or a migration does. */
  isStep: boolean;
}

/** As in `node server.js || true`, these do not make a step of what is before them. */
const CLOSING = /^(true|false|:|exit|echo|pause|wait)$/;

export function commandsIn(script: string, variables: NodeJS.ProcessEnv): ShellCommand[] {
  let tokens: ReturnType<typeof parse>;
  try {
    // A backslash before a letter is a Windows path's, and no escape.
    tokens = parse(
      script.replace(/\\(?=\w)/g, '/').replace(/(?<![\\&|])\n/g, ';'),
      (name: string) => {
        const [variable = '', fallback] = name.split(/:?[-=](.*)/);
        return variables[variable] ?? fallback ?? '';
      },
    );
  } catch {
    return [];
  }
  const commands: { words: string[]; operator: string }[] = [];
  let words: string[] = [];
  let isRedirected = false;
  for (const token of tokens) {
    const word = typeof token === 'string' ? token : 'pattern' in token ? token.pattern : undefined;
    const operator = typeof token !== 'string' && 'op' in token ? token.op : '';
    if (word !== undefined) {
      if (!isRedirected) words.push(word);
    } else if (/^[<>]/.test(operator)) isRedirected = true;
    else if (/^[&|;]/.test(operator)) {
      commands.push({ words, operator });
      [words, isRedirected] = [[], false];
    }
  }
  const all = [...commands, { words, operator: '' }].filter((command) => command.words.length > 0);
  const last = all.findLastIndex(({ words: [program = ''] }) => !CLOSING.test(program));
  return all.map((command, at) => ({
    words: command.words,
    // The operator after a pipeline counts for each of its commands.
    isStep: /^(&&|\|\||;)$/.test(
      all.slice(at, last).find(({ operator }) => operator !== '|')?.operator ?? '',
    ),
  }));
}

export interface Words {
  flags: { name: string; value: string | undefined }[];
  positionals: string[];
  /** What follows the word at which `until` ended the reading. */
  rest: string[];
}

/** Splits a program's arguments. `valued` matches the flags that take the next word as a value. */
export function splitFlags(
  args: readonly string[],
  valued: RegExp,
  until: (word: string) => boolean = () => false,
): Words {
  const words: Words = { flags: [], positionals: [], rest: [...args] };
  for (let word = words.rest.shift(); word !== undefined; word = words.rest.shift()) {
    if (word.startsWith('-')) {
      const [name = word, inline] = word.split(/=(.*)/s);
      const value = inline ?? (valued.test(name) ? words.rest.shift() : undefined);
      words.flags.push({ name, value });
    } else {
      words.positionals.push(word);
      if (until(word)) break;
    }
  }
  return words;
}

export const valuesOf = ({ flags }: Words, names: RegExp): string[] =>
  flags.flatMap(({ name, value }) => (names.test(name) && value !== undefined ? [value] : []));
