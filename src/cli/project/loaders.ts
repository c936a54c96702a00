// Which of the project's own compilers loads an entry.
import { dirname, resolve } from 'node:path';
import { getTsconfig, parseTsconfig, type TsConfigJson } from 'get-tsconfig';
import { HOME } from '../../base/home';
import { COMPILER_VARIABLE } from '../protocol';
import { installedMajor, isEsModule, isTypeScript } from './manifest';
import type { Setting } from './scripts';

type CompilerOptions = TsConfigJson.CompilerOptions;

export interface Loader {
  names: string[];
  nodeFlags: string[];
  variables: Record<string, string>;
  /** The packages that the entry needs, and the project lacks. */
  lacks: string[];
}

const COMPILER = /\b(tsx|ts-node|swc|esbuild|babel|sucrase|jiti|tsimp|esno)\b/;
const NONE: Loader = { names: [], nodeFlags: [], variables: {}, lacks: [] };

export function compilerOptionsFor(folder: string, tsconfig?: string): CompilerOptions {
  try {
    const config = tsconfig === undefined ? getTsconfig(folder)?.config : parseTsconfig(tsconfig);
    return config?.compilerOptions ?? {};
  } catch {
    return {}; // the loader says what is wrong with it
  }
}

interface Subject {
  isModule: boolean;
  options: CompilerOptions;
  tsconfig: string | undefined;
  babel: Setting['babel'];
  major: (name: string) => number | undefined;
}

type Recipe = (subject: Subject) => Pick<Loader, 'nodeFlags' | 'variables'>;

/** Types are not checked: that is slow, and a type error is no reason to hide the routes. */
const tsNode: Recipe = ({ isModule, options, tsconfig, major }) => {
  // A project that a bundler builds may ask for modules that `require` cannot run.
  const needsCommonJs = !isModule && /^(es|preserve)/i.test(options.module ?? '');
  const resolution = (major('typescript') ?? 0) < 6 && { moduleResolution: 'node' };
  const overrides = { module: 'commonjs', ...resolution };
  return {
    nodeFlags: isModule ? ['--no-warnings', '--loader', 'ts-node/esm'] : ['-r', 'ts-node/register'],
    variables: {
      TS_NODE_TRANSPILE_ONLY: 'true',
      // TypeScript 6 objects to ts-node's own defaults, and to compiling one file at a time.
      TS_NODE_IGNORE_DIAGNOSTICS: '5011,5101,5107',
      ...(tsconfig && { TS_NODE_PROJECT: tsconfig }),
      ...(needsCommonJs && { TS_NODE_COMPILER_OPTIONS: JSON.stringify(overrides) }),
    },
  };
};

const asBabelNode =
  (register: string): Recipe =>
  ({ babel }) => ({
    nodeFlags: ['-r', resolve(HOME, 'cli/child/babel.js')],
    variables: { [COMPILER_VARIABLE]: JSON.stringify({ register, ...babel }) },
  });

/** By the package that must be installed, in the order of choice. */
const RECIPES: Record<string, Recipe> = {
  tsx: ({ major, tsconfig }) => ({
    nodeFlags: [(major('tsx') ?? 0) < 4 ? '--loader' : '--import', 'tsx'],
    variables: { ...(tsconfig && { TSX_TSCONFIG_PATH: tsconfig }) },
  }),
  'ts-node': tsNode,
  '@swc-node/register': ({ isModule }) => ({
    nodeFlags: isModule
      ? ['--import', '@swc-node/register/esm-register']
      : ['-r', '@swc-node/register'],
    variables: {},
  }),
  'esbuild-register': () => ({ nodeFlags: ['-r', 'esbuild-register'], variables: {} }),
  typescript: ({ options }) => ({
    nodeFlags: ['-r', resolve(HOME, 'cli/child/typescript.js')],
    variables: { [COMPILER_VARIABLE]: JSON.stringify(options) },
  }),
  '@babel/register': asBabelNode('@babel/register'),
  'babel-register': asBabelNode('babel-register'),
};
const BABEL = ['@babel/register', 'babel-register'];
const EMIT_METADATA = ['ts-node', '@swc-node/register', 'typescript'];
const LAST_TYPESCRIPT_WITH_AN_API = 6;

function ownChoiceOf(runner = ''): string[] {
  if (runner.startsWith('babel')) return BABEL;
  if (/^(ts-node|tsnd)/.test(runner)) return ['ts-node'];
  return /^(tsx|esno)$/.test(runner) ? ['tsx'] : [];
}

/** `preloads` are those that the user gave. */
export function loaderFor(file: string, setting: Setting, preloads: readonly string[]): Loader {
  const given = [...preloads, ...setting.nodeFlags, process.env.NODE_OPTIONS ?? ''].join(' ');
  const own = ownChoiceOf(setting.runner);
  if (COMPILER.test(given) || (!isTypeScript(file) && own.length === 0)) return NONE;

  const major = (name: string): number | undefined => installedMajor(name, setting.folder);
  const has = (name: string): boolean => major(name) !== undefined;
  const tsconfig = setting.tsconfig && resolve(setting.folder, setting.tsconfig);
  const options = compilerOptionsFor(dirname(file), tsconfig);
  const preferred = options.emitDecoratorMetadata ? EMIT_METADATA : [];
  const others = Object.keys(RECIPES).filter((name) => isTypeScript(file) && !BABEL.includes(name));
  const isModule = isEsModule(file);
  const canRun = (choice: string): boolean =>
    choice === 'typescript'
      ? !isModule && (major(choice) ?? Infinity) <= LAST_TYPESCRIPT_WITH_AN_API
      : has(choice) && (choice !== 'ts-node' || has('typescript'));
  const name = [...own, ...preferred, ...others].find(canRun);
  const hasAliases = Object.keys(options.paths ?? {}).length > 0;
  const ideal = options.emitDecoratorMetadata
    ? ['ts-node', 'typescript', ...(hasAliases ? ['tsconfig-paths'] : [])]
    : ['tsx'];
  const lacking = (names: string[]): string[] => names.filter((other) => !has(other));
  const recipe = name === undefined ? undefined : RECIPES[name];
  if (name === undefined || !recipe)
    return { ...NONE, lacks: lacking(isTypeScript(file) ? ideal : own.slice(0, 1)) };

  const { nodeFlags, variables } = recipe({
    isModule,
    options,
    tsconfig,
    major,
    babel: setting.babel,
  });
  const needsPaths =
    name !== 'tsx' && !BABEL.includes(name) && (hasAliases || options.baseUrl !== undefined);
  const addsPaths = needsPaths && has('tsconfig-paths') && !given.includes('tsconfig-paths');
  const missesMetadata = preferred.length > 0 && ![...preferred, ...own].includes(name);
  return {
    names: addsPaths ? [name, 'tsconfig-paths'] : [name],
    nodeFlags: addsPaths ? [...nodeFlags, '-r', 'tsconfig-paths/register'] : nodeFlags,
    variables,
    lacks: lacking(missesMetadata ? ideal : needsPaths && hasAliases ? ['tsconfig-paths'] : []),
  };
}
