// The commands, their flags and their help.
import { METHODS } from 'node:http';
import { parseArgs } from 'node:util';
import { closest, didYouMean } from '../text/nearest';
import { quoted } from '../text/printable';

/** A wrong call, or an app that cannot be loaded. The process exits with 2. */
export class CliError extends Error {}

interface Flag {
  help: string;
  /** What its value is called. A flag with none is a switch. */
  value?: string;
  choices?: readonly string[];
  multiple?: boolean;
}

const COMMON: Record<string, Flag> = {
  config: {
    value: 'FILE',
    help: 'options, from a JSON file or a module; those given to routeproof() win',
  },
  import: { value: 'MODULE', multiple: true, help: 'load this first, such as tsx' },
  timeout: { value: 'SECONDS', help: 'how long the app may take to start (default 30)' },
  help: { help: 'show this help' },
};

const COMMANDS = {
  check: {
    usage: 'check [entry]',
    summary: 'Audit the app. Exits with 1 on an error, or on too many warnings.',
    flags: {
      format: {
        value: 'FORMAT',
        choices: ['text', 'json', 'sarif', 'github'],
        help: 'text, json, sarif or github',
      },
      hints: { help: 'also show hints, and findings in node_modules' },
      'max-warnings': { value: 'N', help: 'fail with more than N warnings' },
      baseline: { value: 'FILE', help: 'leave out the findings that this file lists' },
      'update-baseline': { help: "write today's findings to the baseline" },
    },
  },
  list: {
    usage: 'list [entry]',
    summary: 'List the routes.',
    flags: {
      format: {
        value: 'FORMAT',
        choices: ['text', 'json', 'markdown'],
        help: 'text, json or markdown',
      },
      method: { value: 'METHOD', help: 'only routes that answer this method' },
      path: {
        value: 'TEXT',
        help: 'only paths that hold this text, or start with it if it ends in *',
      },
      name: {
        value: 'TEXT',
        help: 'only names that hold this text, or start with it if it ends in *',
      },
      own: { help: 'leave out the routes of dependencies' },
      verbose: { help: 'show the whole chain of middleware' },
    },
  },
  match: {
    usage: 'match [entry] METHOD URL',
    summary: 'Show where a URL goes, or the near misses. Exits with 1 if nothing matches.',
    flags: {},
  },
  types: {
    usage: 'types [entry]',
    summary: 'Write the types that make a wrong name or a missing value in url() a compile error.',
    flags: {
      out: { value: 'FILE', help: 'where to write them (default routeproof-routes.d.ts)' },
      check: { help: 'write nothing, and exit with 1 if the file is stale' },
    },
  },
} satisfies Record<string, { usage: string; summary: string; flags: Record<string, Flag> }>;

export type CommandName = keyof typeof COMMANDS;

export interface Invocation {
  command: CommandName;
  entry: string | undefined;
  /** For `match`. */
  request: { method: string; url: string };
  imports: string[];
  flags: Record<string, string | undefined>;
  switches: string[];
}

const isCommand = (name: string): name is CommandName => Object.hasOwn(COMMANDS, name);
const flagsOf = (command: CommandName): Record<string, Flag> => ({
  ...COMMANDS[command].flags,
  ...COMMON,
});

const columns = (rows: [string, string][]): string[] => {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`);
};

function helpFor(command: CommandName | undefined): string {
  const footer =
    "The entry is the package's main file by default. Its startup code runs, in a process of its own that listens nowhere.";
  if (!command) {
    const commands = columns(
      Object.values(COMMANDS).map(({ usage, summary }) => [
        usage,
        summary.split('. ')[0]?.replace(/\.$/, '') ?? '',
      ]),
    );
    return [
      'Usage: routeproof COMMAND [entry] [flags]',
      '',
      ...commands,
      '',
      footer,
      'See routeproof COMMAND --help, and routeproof --version.',
    ].join('\n');
  }
  const flags = columns(
    Object.entries(flagsOf(command)).map(([name, { value, help }]) => [
      `--${name} ${value ?? ''}`,
      help,
    ]),
  );
  return [
    `Usage: routeproof ${COMMANDS[command].usage} [flags]`,
    '',
    COMMANDS[command].summary,
    '',
    ...flags,
    '',
    footer,
  ].join('\n');
}

function checkValues({ flags, switches }: Invocation): void {
  if (flags['max-warnings'] !== undefined && !/^\d+$/.test(flags['max-warnings'])) {
    throw new CliError(
      `--max-warnings takes a whole number, but got ${quoted(flags['max-warnings'])}.`,
    );
  }
  if (
    flags.timeout !== undefined &&
    !(Number(flags.timeout) > 0 && Number(flags.timeout) <= 86_400)
  ) {
    throw new CliError(
      `--timeout takes seconds, above 0 and up to 86400, but got ${quoted(flags.timeout)}.`,
    );
  }
  if (flags.method !== undefined && ![...METHODS, 'ALL'].includes(flags.method.toUpperCase())) {
    throw new CliError(
      `--method got ${quoted(flags.method)}, which is no HTTP method.${didYouMean(closest(flags.method, METHODS))}`,
    );
  }
  if (switches.includes('update-baseline') && flags.baseline === undefined)
    throw new CliError('--update-baseline needs --baseline FILE, to know where to write.');
}

export function parseInvocation(args: readonly string[]): Invocation | { help: string } {
  const [command, ...rest] = args;
  if (command === undefined) throw new CliError(`a command is needed.\n\n${helpFor(undefined)}`);
  if (['--help', '-h', 'help'].includes(command)) return { help: helpFor(rest.find(isCommand)) };
  if (!isCommand(command))
    throw new CliError(
      `unknown command ${quoted(command)}.${didYouMean(closest(command, Object.keys(COMMANDS)))}`,
    );
  if (rest.includes('--help') || rest.includes('-h')) return { help: helpFor(command) };

  const known = flagsOf(command);
  const options = Object.fromEntries(
    Object.entries(known).map(([name, { value }]) => [
      name,
      { type: value ? 'string' : 'boolean' } as const,
    ]),
  );
  const { tokens, positionals } = parseArgs({ args: rest, options, strict: false, tokens: true });
  const [method = '', url = ''] = command === 'match' ? positionals.splice(-2) : [];
  const invocation: Invocation = {
    command,
    entry: positionals[0],
    request: { method, url },
    imports: [],
    flags: {},
    switches: [],
  };
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const { name, rawName, value, inlineValue } = token;
    const flag = Object.hasOwn(known, name) ? known[name] : undefined;
    if (!flag)
      throw new CliError(
        `${command} has no flag ${quoted(rawName)}.${didYouMean(`--${closest(name, Object.keys(known))}`)}`,
      );
    if (flag.value && (!value || (!inlineValue && value.startsWith('--'))))
      throw new CliError(`${rawName} needs a value: ${rawName} ${flag.value}.`);
    if (!flag.value && value !== undefined) throw new CliError(`${rawName} takes no value.`);
    if (value !== undefined && flag.choices?.includes(value) === false)
      throw new CliError(`${rawName} takes ${flag.help}, but got ${quoted(value)}.`);
    if (value === undefined) invocation.switches.push(name);
    else if (flag.multiple) invocation.imports.push(value);
    else invocation.flags[name] = value;
  }
  if (command === 'match' && !(/^[A-Za-z-]+$/.test(method) && /^(\/|https?:\/\/)/.test(url))) {
    throw new CliError(
      'match needs a method and a URL that starts with a slash, as in: routeproof match GET /members/7',
    );
  }
  if (positionals.length > 1)
    throw new CliError(`${command} takes one entry, but also got ${quoted(positionals[1] ?? '')}.`);
  checkValues(invocation);
  return invocation;
}
