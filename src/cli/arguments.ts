// Reads the command line, and refuses a wrong one.
import { existsSync } from 'node:fs';
import { METHODS } from 'node:http';
import { parseArgs } from 'node:util';
import { nearest, didYouMean } from '../base/text/nearest';
import { quoted } from '../base/text/printable';
import type { SettingsFile } from '../settings/file';
import { CliError } from './error';
import { type CommandName, COMMANDS, flagsOf, helpFor, isCommand } from './usage';

export interface Invocation {
  command: Exclude<CommandName, 'explain'>;
  entry: string | undefined;
  /** For `match`. */
  request: { method: string; url: string };
  /** What follows `--`. */
  entryArgs: string[];
  imports: string[];
  requires: string[];
  flags: Record<string, string | undefined>;
  switches: string[];
  /** With the keys that were read before the app's process started. */
  settings?: SettingsFile & { keysRead: string[] };
  /** The width of the terminal, if the output goes to one. */
  columns?: number;
  /** Where the command was called, if it has moved to the project's folder. */
  calledFrom?: string;
}

/** Nothing is written while the user types, and a baseline is not made of findings that are about to go. */
const CLASHES = [
  ['offline', 'connect'],
  ['watch', 'fix'],
  ['watch', 'update-baseline'],
  ['fix', 'update-baseline'],
];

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
      `--method got ${quoted(flags.method)}, which is no HTTP method.${didYouMean(nearest(flags.method, METHODS))}`,
    );
  }
  const clash = CLASHES.find((pair) => pair.every((name) => switches.includes(name)));
  if (clash)
    throw new CliError(`--${clash.join(' and --')} contradict each other. Give one of them.`);
}

function adviceOnFlag(name: string, command: CommandName): string {
  const owner = Object.entries(COMMANDS).find(([, { flags }]) => Object.hasOwn(flags, name));
  if (owner) return ` It is a flag of ${owner[0]}.`;
  const meant = nearest(name, Object.keys(flagsOf(command)));
  return meant === undefined ? ` See routeproof ${command} --help.` : didYouMean(`--${meant}`);
}

export function parseInvocation(
  given: readonly string[],
): Invocation | { help: string } | { explain: string | undefined } {
  const end = given.includes('--') ? given.indexOf('--') : given.length;
  const args = given.slice(0, end);
  const [first = ''] = args;
  if (['--help', '-h', 'help'].includes(first)) return { help: helpFor(args.find(isCommand)) };
  const isFlagOrEntry = /^-|[./\\]/.test(first) || existsSync(first);
  const lacksCommand = first === '' || (!isCommand(first) && isFlagOrEntry);
  const [command = '', ...rest] = lacksCommand ? ['check', ...args] : args;
  if (!isCommand(command))
    throw new CliError(
      `unknown command ${quoted(command)}.${didYouMean(nearest(command, Object.keys(COMMANDS))) || ' See routeproof --help.'}`,
    );
  if (rest.includes('--help') || rest.includes('-h')) return { help: helpFor(command) };

  if (command === 'explain') {
    if (rest.length > 1) throw new CliError('explain takes one rule, and no flags.');
    return { explain: rest[0] };
  }

  const known = flagsOf(command);
  const options = Object.fromEntries(
    Object.entries(known).map(([name, { value, short }]) => [
      name,
      { type: value ? 'string' : 'boolean', ...(short && { short }) } as const,
    ]),
  );
  const { tokens, positionals } = parseArgs({ args: rest, options, strict: false, tokens: true });
  const [method = '', url = ''] = command === 'match' ? positionals.splice(-2) : [];
  const invocation: Invocation = {
    command,
    entry: positionals[0],
    request: { method, url },
    entryArgs: given.slice(end + 1),
    imports: [],
    requires: [],
    flags: {},
    switches: [],
    columns: process.stdout.isTTY ? process.stdout.columns || undefined : undefined,
  };
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const { name, rawName, value, inlineValue } = token;
    const flag = Object.hasOwn(known, name) ? known[name] : undefined;
    if (!flag)
      throw new CliError(
        `${command} has no flag ${quoted(rawName)}.${adviceOnFlag(name, command)}`,
      );
    if (flag.value && (!value || (!inlineValue && value.startsWith('--'))))
      throw new CliError(`${rawName} needs a value: ${rawName} ${flag.value}.`);
    if (!flag.value && value !== undefined) throw new CliError(`${rawName} takes no value.`);
    if (value !== undefined && flag.choices?.includes(value) === false)
      throw new CliError(`${rawName} takes ${flag.help}, but got ${quoted(value)}.`);
    if (value === undefined) invocation.switches.push(name);
    else if (name === 'import') invocation.imports.push(value);
    else if (name === 'require') invocation.requires.push(value);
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
