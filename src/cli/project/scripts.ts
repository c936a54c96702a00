// Which files a package's script would start, and how. It is parsed, and never run.
import { basename, join, resolve } from 'node:path';
import { quote } from 'shell-quote';
import { textOf } from '../files';
import { fieldsOf, fileAt, isFolder, manifestIn, settingsIn, textIn } from './manifest';
import { memberNamed } from './members';
import { commandsIn, splitFlags, valuesOf, type Words } from './shell';
import { variablesIn } from './variables';

/** What a file is started with. */
export interface Setting {
  folder: string;
  variables: Record<string, string>;
  nodeFlags: string[];
  /** The files that some of the variables came from. */
  envFiles?: string[];
  /** The program that would compile it, such as tsx. */
  runner?: string;
  tsconfig?: string;
  /** What babel-node is told in place of a config file. */
  babel?: { presets: string[]; plugins: string[] };
}

export interface Start extends Setting {
  /** It may lack its ending, or not be built yet. */
  path: string;
  args: string[];
}

interface Context extends Setting {
  /** The scripts and commands that led here, which may call each other in a circle. */
  callers: string[];
}

type Program = (args: string[], context: Context, name: string) => Start[];

const ASSIGNMENT = /^([A-Za-z_]\w*)=(.*)$/s;
const PRELOAD = /^(-r|--require|--import|--(experimental-)?loader)$/;
const NODE_SWITCH = /^--(experimental-|harmony|preserve-symlinks|openssl-legacy|es-module-)/;
const ENV_FILE = /^--env-file(-if-exists)?$/;
const TSCONFIG = /^(-P|--project|--tsconfig)$/;
/** Of Node, its watchers and its compilers. */
const VALUED =
  /^(-[rCPOxeid]|--(require|import|(experimental-)?loader|conditions|env-file(-if-exists)?|project|tsconfig|compiler-options|exec|ext|extensions|ignore(-watch)?|include|exclude|delay|signal|config|watch-path|presets|plugins|name|env))$/;
const VALUED_IN_WATCHERS = new RegExp(`${VALUED.source}|^(-w|--watch)$`);

const looksLikeCode = (word: string, { folder }: Context): boolean =>
  /\.[cm]?[jt]sx?$|^(\.\/)?(dist|build|lib|out)\b/.test(word) ||
  (!/\.(json|ya?ml|env)$/.test(word) && !!fileAt(resolve(folder, word))) ||
  word === '.';

function withFlags(words: Words, context: Context): Context {
  const kept = words.flags.flatMap(({ name, value }) => {
    if (PRELOAD.test(name) || /^(-C|--conditions)$/.test(name)) return [name, value ?? ''];
    const isKept = NODE_SWITCH.test(name) && process.allowedNodeEnvironmentFlags.has(name);
    return isKept ? [value === undefined ? name : `${name}=${value}`] : [];
  });
  return {
    ...withFiles(valuesOf(words, ENV_FILE), context),
    nodeFlags: [...context.nodeFlags, ...kept],
    tsconfig: valuesOf(words, TSCONFIG)[0] ?? context.tsconfig,
  };
}

function withFiles(files: readonly string[], context: Context): Context {
  const read = files.flatMap((file) => Object.entries(variablesIn(resolve(context.folder, file))));
  const variables = { ...Object.fromEntries(read), ...context.variables };
  return { ...context, variables, envFiles: [...(context.envFiles ?? []), ...files] };
}

function startOf(word: string, context: Context, args: string[] = []): Start {
  const path = resolve(context.folder, word);
  const main = isFolder(path) ? textIn(manifestIn(path)?.main) : undefined;
  return { ...context, path: resolve(path, main ?? ''), args };
}

/** Babel 6 takes these after the file too. */
function babelOptionsIn(args: string[]): Setting['babel'] {
  const words = splitFlags(args, VALUED);
  const listOf = (flag: RegExp): string[] => valuesOf(words, flag).flatMap((one) => one.split(','));
  return { presets: listOf(/^--presets$/), plugins: listOf(/^--plugins$/) };
}

const runtime: Program = (args, context, name) => {
  if (args[0] === '--run') return scriptsNamed(args[1] ?? '', context);
  const isCode = (word: string): boolean => looksLikeCode(word, context);
  const words = splitFlags(
    args,
    /^(node|tsx|bun)$/.test(name) ? VALUED : VALUED_IN_WATCHERS,
    isCode,
  );
  const file = words.positionals.find(isCode);
  if (file === undefined) return [];
  const babel = name.startsWith('babel') ? babelOptionsIn(args) : undefined;
  return [startOf(file, { ...withFlags(words, context), runner: name, babel }, words.rest)];
};

const nodemon: Program = (args, context) => {
  const { folder } = context;
  const words = splitFlags(args, VALUED_IN_WATCHERS);
  const manifest = manifestIn(folder);
  const config = {
    ...fieldsOf(manifest?.nodemonConfig),
    ...settingsIn(resolve(folder, valuesOf(words, /^--config$/)[0] ?? 'nodemon.json')),
  };
  const exec = valuesOf(words, /^(-x|--exec)$/)[0] ?? textIn(config.exec) ?? 'node';
  const own = Object.entries(fieldsOf(config.env)).map(([key, value]) => [key, String(value)]);
  const inner = withFlags(words, context);
  inner.variables = { ...inner.variables, ...(Object.fromEntries(own) as Setting['variables']) };
  const starts = startsOf(`${exec} ${quote(words.positionals)}`, inner);
  const file = textIn(config.script) ?? textIn(manifest?.main) ?? 'index';
  return starts.length > 0 ? starts : startsOf(`${exec} ${quote([file])}`, inner);
};

/** An ecosystem file may be JSON, YAML or code, and code is not run. */
const pm2: Program = (args, context, name) => {
  const [target = 'ecosystem.config.js'] = splitFlags(args, VALUED).positionals.filter(
    (word) => !/^(start|restart|reload|startOr\w+)$/.test(word),
  );
  if (target === 'npm') return packageManager(args.slice(args.indexOf('--') + 1), context, target);
  if (!/\.(json5?|ya?ml|config\.[cm]?js)$/.test(target)) return runtime(args, context, name);
  const text = textOf(resolve(context.folder, target)) ?? '';
  return [...text.matchAll(/\bscript['"]?\s*:\s*['"`]?([^'"`\s,]+)/g)]
    .map(([, script = '']) => script)
    .filter((script) => looksLikeCode(script, context))
    .map((script) => startOf(script, context));
};

const nest: Program = (args, context) => {
  if (args[0] !== 'start') return [];
  const { sourceRoot, entryFile } = settingsIn(join(context.folder, 'nest-cli.json'));
  return [startOf(join(textIn(sourceRoot) ?? 'src', textIn(entryFile) ?? 'main'), context)];
};

/** `dev:*` stands for each script that starts so. */
function scriptsNamed(pattern: string, context: Context): Start[] {
  const scripts = fieldsOf(manifestIn(context.folder)?.scripts);
  const [head = '', tail] = pattern.split('*');
  return Object.keys(scripts)
    .filter((name) => (tail === undefined ? name === head : name.startsWith(head)))
    .flatMap((name) => startsOf(textIn(scripts[name]) ?? '', context));
}

const packageManager: Program = (given, context) => {
  const FOLDER = /^(--prefix|-C|--dir|--cwd|-w|--workspace|--filter|-F)$/;
  // Yarn has a command where the others have a flag.
  const args = given[0] === 'workspace' ? ['-w', ...given.slice(1)] : given;
  const words = splitFlags(args, FOLDER);
  const inner = {
    ...context,
    folder: memberNamed(valuesOf(words, FOLDER)[0] ?? '', context.folder),
  };
  const name = words.positionals.find((word) => !/^run(-script)?$/.test(word)) ?? '';
  const starts = scriptsNamed(name, inner);
  return starts.length > 0 ? starts : startsOfWords(args, inner);
};

const runAll: Program = (args, context, name) => {
  const isParallel = name === 'run-p' || args.some((word) => /^(-p|--parallel)$/.test(word));
  const names = args.filter((word) => !word.startsWith('-'));
  return names.slice(isParallel ? 0 : -1).flatMap((script) => scriptsNamed(script, context));
};

/** Its arguments are commands in their own right. */
const commandList: Program = (args, context) =>
  args
    .filter((word) => /\s|^(npm|yarn|pnpm):/.test(word))
    .flatMap((command) => startsOf(command.replace(/^(npm|yarn|pnpm):/, 'npm run '), context));

const envLoader: Program = (args, context) => {
  const FILE = /^(-e|-f|--file)$/;
  const at = args.findIndex((word) => programNamed(word));
  const files = valuesOf(splitFlags(args.slice(0, at), FILE), FILE).reverse();
  return startsOfWords(args, withFiles(files.length > 0 ? files : ['.env'], context));
};

const PROGRAMS: [RegExp, Program][] = [
  [/^(node|nodejs|node-dev|supervisor|forever|bun|babel-(node|watch))$/, runtime],
  [/^(tsx|ts-node(-\w+)*|tsnd|esno|esr|vite-node|jiti|swc-node|sucrase-node)$/, runtime],
  [/^nodemon$/, nodemon],
  [/^pm2(-\w+)?$/, pm2],
  [/^nest$/, nest],
  [/^(npm|yarn|pnpm)$/, packageManager],
  [/^(npm-run-all2?|run-[ps])$/, runAll],
  [/^(concurrently|conc|sh|bash|cross-env-shell|tsc-watch|tsup)$/, commandList],
  [/^(dotenvx?|env-cmd)$/, envLoader],
];

const nameOfProgram = (word: string): string => basename(word).replace(/\.(js|cmd|exe)$/, '');

const programNamed = (word: string): Program | undefined =>
  /^[\w-]+$|node_modules/.test(word)
    ? PROGRAMS.find(([names]) => names.test(nameOfProgram(word)))?.[1]
    : undefined;

function withAssignments(words: readonly string[], context: Context): Context {
  const assigned = words.flatMap((word): [string, string][] => {
    const [, name, value = ''] = ASSIGNMENT.exec(word) ?? [];
    return name === undefined ? [] : [[name, value]];
  });
  const { NODE_OPTIONS = '', ...variables } = Object.fromEntries(assigned);
  const inner = { ...context, variables: { ...context.variables, ...variables } };
  return withFlags(splitFlags(NODE_OPTIONS.split(/\s+/), VALUED), inner);
}

/** What stands before the first known program only wraps it, as cross-env and npx do. */
function startsOfWords(words: readonly string[], outer: Context): Start[] {
  const at = words.findIndex((word) => programNamed(word));
  const word = words[at];
  if (word !== undefined) {
    const context = withAssignments(words.slice(0, at), outer);
    return programNamed(word)?.(words.slice(at + 1), context, nameOfProgram(word)) ?? [];
  }
  const file = words.find((other) => !ASSIGNMENT.test(other) && other !== 'cross-env') ?? '';
  const isNodeScript = /^#!.*\bnode\b/.test(textOf(resolve(outer.folder, file)) ?? '');
  return isNodeScript ? [startOf(file, withAssignments(words, outer))] : [];
}

/** A step before the last, such as `node migrate.js &&`, is not the app, and must never be run. */
function startsOf(script: string, outer: Context): Start[] {
  const caller = `${outer.folder} ${script}`;
  if (outer.callers.includes(caller)) return [];
  let context = { ...outer, callers: [...outer.callers, caller] };
  const starts = commandsIn(script, { ...outer.variables, ...process.env }).map(
    ({ words, isStep }) => {
      const [program = '', folder = ''] = words;
      if (program === 'cd') context = { ...context, folder: resolve(context.folder, folder) };
      else if (/^(export|set)$/i.test(program)) context = withAssignments(words, context);
      else if (!isStep) return startsOfWords(words, context);
      return [];
    },
  );
  // Of those that run side by side, the one in the foreground is the likeliest.
  return starts.reverse().flat();
}

export const startsOfScript = (script: string, folder: string): Start[] =>
  startsOf(script, { folder, variables: {}, nodeFlags: [], callers: [] });
