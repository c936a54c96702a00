// Why the app could not be read, and the least step that would help.
import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join, parse } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import { unique } from '../../base/lists';
import { HOME } from '../../base/home';
import { shortPath } from '../../report/console';
import { listed } from '../../base/text/phrases';
import { filesNear } from '../files';
import { fieldsOf, installedMajor, isFolder, manifestIn, textIn } from '../project/manifest';
import { definedFor, variablesReadBy } from '../project/variables';
import type { Problem, Standing } from '../protocol';
import { guessesIn, type Plan, someOf } from './plan';
import { stubFor } from './stubs';

export interface Failure {
  plan: Plan;
  problem: Problem;
  standing: Standing;
  printed: string;
}

const MOST_STACK_LINES = 10;
const NOT_FOUND = /Cannot find (?:module|package) '([^']+)'/;
/** As packages say it when they catch the failure of an optional import. */
const ASKS_FOR_PACKAGE =
  /requires ([@\w/-]+) to be installed|install (?:the )?['"]?([@\w/-]+)['"]? package|npm install ([@\w][\w/-]*) --save/;
const EXAMPLE_MARK = /[.-](example|sample|template|dist|default)(?=\.\w+$|$)/;

const stackOf = ({ problem }: Failure): string =>
  problem.why === 'threw' ? stripVTControlCharacters(problem.stack) : '';
export const allSaid = (failure: Failure): string =>
  `${stackOf(failure)}\n${stripVTControlCharacters(failure.printed)}`;

/** No setting would help. */
export const isCodeMissing = (failure: Failure): boolean =>
  /Cannot find (module|package) '(?!.*undefined)|Unknown file extension/.test(stackOf(failure));

function stackLines(failure: Failure): string[] {
  const isNoise = (line: string): boolean => /^\s+at .*\bnode:/.test(line) || line.includes(HOME);
  return stackOf(failure)
    .trim()
    .split('\n')
    .filter((line) => !isNoise(line))
    .slice(0, MOST_STACK_LINES);
}

/** In one line. */
export function causeIn(failure: Failure): string {
  const { problem, standing, plan } = failure;
  const file = shortPath(plan.entry.file);
  const awaited = listed(standing.awaited);
  if (awaited && problem.why !== 'threw')
    return `the app showed no routes, and had no answer from ${awaited}.`;
  switch (problem.why) {
    case 'threw': {
      const lines = stackLines(failure);
      return `it threw ${lines.find((line) => /^\w*Error\b/.test(line)) ?? lines[0]}`;
    }
    case 'exited':
      return `the app called process.exit(${problem.code}) while it was loading.`;
    case 'ended':
      return `the app's process ended (${problem.how}) before it could be read.`;
    case 'late':
      return `the app did not start within ${problem.seconds} s.`;
    case 'no-app':
      return `found no Express or Koa app in ${file}.`;
    case 'no-routes':
      return `the app in ${file} has no routes.`;
    case 'unstarted':
      return `${file} stopped before its app was exported or listening.`;
  }
}

function installStep(failure: Failure): string | undefined {
  const { folder } = failure.plan.entry;
  const said = allSaid(failure);
  const asked = ASKS_FOR_PACKAGE.exec(said)?.slice(1).find(Boolean);
  const missing = NOT_FOUND.exec(said)?.[1] ?? asked ?? '';
  if (/\.prisma\/client|did not initialize yet/.test(said))
    return "Prisma's client is not generated. Run: npx prisma generate";
  if (/\.node\b|Could not locate the bindings file/.test(missing || said))
    return 'A native module is not built for this Node. Run: npm rebuild';
  const { dependencies, devDependencies, scripts } = manifestIn(folder) ?? {};
  const declared = Object.keys({ ...fieldsOf(dependencies), ...fieldsOf(devDependencies) });
  const { lacks } = failure.plan.loader;
  const absent = declared.find(
    (name) =>
      (`${missing}/`.startsWith(`${name}/`) || lacks.includes(name)) &&
      installedMajor(name, folder) === undefined,
  );
  if (absent !== undefined) return `${absent} is not installed. Run: npm install`;
  if (lacks.length > 0)
    return `To load this entry, install a loader: npm install -D ${lacks.join(' ')}`;
  const needsBuild = /(^|[\\/])(dist|build)([\\/]|$)/.test(missing) && fieldsOf(scripts).build;
  if (needsBuild) return 'The app is not built. Run: npm run build';
  // A package's own import is missing: an optional peer, or one that the install left out.
  const peer = /^(@[\w.-]+\/)?\w[\w.-]*/.exec(missing)?.[0];
  const isOfPackage =
    missing === asked || /(Require stack:\n- |imported from )[^\n]*node_modules/.test(said);
  return peer && isOfPackage ? `A package needs ${peer}. Run: npm install ${peer}` : undefined;
}

/** What loads on macOS and Windows does not on Linux, where capitals count. */
function capitalsStep(failure: Failure): string | undefined {
  const wanted = basename(NOT_FOUND.exec(stackOf(failure))?.[1] ?? '').replace(/\.[cm]?[jt]s$/, '');
  const isTwin = (file: string): boolean =>
    parse(file).name !== wanted && parse(file).name.toLowerCase() === wanted.toLowerCase();
  if (wanted === '') return undefined;
  const twin = filesNear(dirname(failure.plan.entry.file), 3).find(isTwin);
  if (twin === undefined) return undefined;
  const right = join(dirname(twin), wanted + parse(twin).ext);
  return `A file's name differs in its capitals. Mend the import, or run: mv ${shortPath(twin)} ${shortPath(right)}`;
}

function nodeStep({ plan }: Failure): string | undefined {
  const range = textIn(fieldsOf(manifestIn(plan.entry.folder)?.engines).node) ?? '';
  const least = Number(/\d+/.exec(range)?.[0]);
  return least > parseInt(process.versions.node) && !range.startsWith('<')
    ? `The package asks for Node ${range}, and this is ${process.versions.node}.`
    : undefined;
}

/** Files of settings that each checkout is meant to copy. The environment's is filled in unasked. */
function copyStep(failure: Failure): string | undefined {
  const { plan } = failure;
  // Defaults are mostly read as they are, and are to be copied only where an import fails.
  const isExample = (name: string): boolean =>
    EXAMPLE_MARK.test(name) && (!/[.-]default\b/.test(name) || isCodeMissing(failure));
  const copies = ['.', 'src', 'config', 'src/config']
    .map((name) => join(plan.entry.folder, name))
    .filter(isFolder)
    .flatMap((folder) =>
      readdirSync(folder)
        .filter((name) => isExample(name) && /\.([cm]?[jt]s|json|ya?ml)\b/.test(name))
        .map((name) => [join(folder, name), join(folder, name.replace(EXAMPLE_MARK, ''))] as const),
    )
    .filter(([, copy]) => !existsSync(copy))
    .map(([example, copy]) => `cp ${shortPath(example)} ${shortPath(copy)}`);
  return copies.length > 0
    ? `Some settings have only an example. Run: ${copies.join(' && ')}`
    : undefined;
}

/** The variables that the app's file nearest to the error reads with no fallback, and are unset. */
function variableStep(failure: Failure): string | undefined {
  if (isCodeMissing(failure)) return undefined;
  const { entry, example } = failure.plan;
  const file = [...stackOf(failure).matchAll(/^\s+at (?:.* \(|async )?(.+?):\d+:\d+\)?$/gm)]
    .map(([, name = '']) => (name.startsWith('file:') ? fileURLToPath(name) : name))
    .find((name) => !/^node:|node_modules/.test(name) && !name.startsWith(HOME));
  if (file === undefined) return undefined;
  const set = new Set([
    ...definedFor(entry),
    ...Object.keys({ ...entry.variables, ...example?.values }),
  ]);
  const unset = variablesReadBy(file).filter((name) => !set.has(name));
  return unset.length > 0
    ? `${shortPath(file)} reads ${someOf(unset)}, which nothing sets. Run the command as: ${unset[0]}=... routeproof`
    : undefined;
}

function stubStep({ standing }: Failure): string {
  let name = 'stub.cjs';
  for (let count = 2; existsSync(name); count++) name = `stub-${count}.cjs`;
  return [
    `Start what should answer there, or stand in for it. Save this as ${name}, and add -r ./${name}:`,
    ...stubFor(standing).map((line) => `    ${line}`),
  ].join('\n');
}

const OTHERWISE: Record<Problem['why'], string | undefined> = {
  threw: undefined,
  exited: 'Give it what it needs to start, or name an entry that only builds the app.',
  ended: 'Its output is above.',
  late: 'It must export its app or call listen(); if it is only slow, raise --timeout.',
  'no-app': 'Export the app or a function that returns it, or call its listen().',
  'no-routes': 'If it adds them later, name an entry that waits for that.',
  unstarted: 'Its output above may say why.',
};

export function adviceOn(failure: Failure, all: readonly Failure[]): string {
  const { problem, plan, standing } = failure;
  const cause =
    problem.why === 'threw'
      ? `the app could not be loaded: ${stackLines(failure).join('\n')}`
      : causeIn(failure);
  const isWaiting = standing.awaited.length > 0 && problem.why !== 'threw';
  const steps = isWaiting
    ? [stubStep(failure)]
    : [
        installStep(failure) ?? capitalsStep(failure) ?? copyStep(failure) ?? variableStep(failure),
        nodeStep(failure),
      ];
  const others = unique(all.map((other) => other.plan.entry.file))
    .filter((file) => file !== plan.entry.file)
    .map(shortPath);
  return [
    cause,
    ...guessesIn(plan),
    !isWaiting &&
      standing.awaited.length > 0 &&
      `It had no answer from ${listed(standing.awaited)}.`,
    others.length > 0 && `Also tried: ${listed(others)}.`,
    ...(steps.some(Boolean) ? steps : [OTHERWISE[problem.why]]),
  ]
    .filter(Boolean)
    .join('\n');
}
