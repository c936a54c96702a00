// The commands, their flags and their help.

interface Flag {
  help: string;
  /** What its value is called. A flag with none is a switch. */
  value?: string;
  choices?: readonly string[];
  short?: string;
}

const COMMON: Record<string, Flag> = {
  config: {
    value: 'FILE',
    help: 'settings from this file, in place of routeproof.config.*',
  },
  import: { value: 'MODULE', help: 'import this first, as Node does' },
  require: { value: 'MODULE', short: 'r', help: 'require this first, as Node does' },
  offline: { help: 'never let the app connect, even if some of its routes wait for that' },
  connect: { help: 'let the app connect from the first try on' },
  timeout: { value: 'SECONDS', help: 'how long the app may take to start (default 30)' },
  help: { help: 'show this help' },
};

export const COMMANDS = {
  check: {
    usage: 'check [entry]',
    summary: 'Audit the app (the default). Exits with 1 on an error, or on too many warnings.',
    flags: {
      format: {
        value: 'FORMAT',
        choices: ['text', 'line', 'json', 'sarif', 'github'],
        help: 'text, line, json, sarif or github',
      },
      fix: { help: 'rewrite what has one right answer, such as the reads of a renamed capture' },
      watch: { help: 'check again whenever a file changes' },
      hints: { help: 'also show hints, and findings in node_modules' },
      'max-warnings': { value: 'N', help: 'fail with more than N warnings' },
      openapi: { value: 'FILE', help: 'compare the routes with this OpenAPI document' },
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
      verbose: { help: "show each route's chain, callers and links" },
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
      out: {
        value: 'FILE',
        help: 'where to write them (default: routeproof-routes.d.ts, where tsconfig.json includes it)',
      },
      check: { help: 'write nothing, and exit with 1 if the file is absent or stale' },
    },
  },
  explain: {
    usage: 'explain [RULE]',
    summary: 'Show what a rule finds, with wrong and right code. With no rule, list them.',
    flags: {},
  },
} satisfies Record<string, { usage: string; summary: string; flags: Record<string, Flag> }>;

export type CommandName = keyof typeof COMMANDS;

export const isCommand = (name: string): name is CommandName => Object.hasOwn(COMMANDS, name);
export const flagsOf = (command: CommandName): Record<string, Flag> => ({
  ...COMMANDS[command].flags,
  ...(command === 'explain' ? {} : COMMON),
});

const columns = (rows: [string, string][]): string[] => {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`);
};

export function helpFor(command: CommandName | undefined): string {
  const footer =
    "With no entry, it is found from routeproof.config.*, main, the start and dev scripts, or a usual name.\nThe app's startup code runs, in a process of its own that listens nowhere.\nIt connects only if it is not whole without. What follows -- goes to the entry.";
  if (!command) {
    const commands = columns(
      Object.values(COMMANDS).map(({ usage, summary }) => [
        usage,
        summary.split('. ')[0]?.replace(/\.$/, '') ?? '',
      ]),
    );
    return [
      'Usage: routeproof [COMMAND] [entry] [flags]',
      '',
      ...commands,
      '',
      footer,
      'See routeproof COMMAND --help, and routeproof --version.',
    ].join('\n');
  }
  if (command === 'explain')
    return `Usage: routeproof ${COMMANDS.explain.usage}\n\n${COMMANDS.explain.summary}`;
  const flags = columns(
    Object.entries(flagsOf(command)).map(([name, { value, help, short }]) => [
      `${short ? `-${short}, ` : ''}--${name} ${value ?? ''}`,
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
