// Why the app could not be read, and the least step that would help.
import { basename, dirname, join, parse } from 'node:path';
import { unique } from '../../base/lists';
import { HOME } from '../../base/home';
import { shortPath } from '../../report/console';
import { listed } from '../../base/text/phrases';
import { filesNear } from '../files';
import { exampleOfFile } from '../project/examples';
import { fieldsOf, installedMajor, manifestIn, textIn } from '../project/manifest';
import { definedFor, exampleFor, variablesReadBy } from '../project/variables';
import type { Lack } from '../protocol';
import { framesOf } from '../stack';
import { guessesIn, hasStandIns, someOf } from './plan';
import {
  allSaid,
  hasConnected,
  hasCrashed,
  isCodeMissing,
  isWaiting,
  type Result,
  stackIn,
} from './result';

const MOST_STACK_LINES = 10;
const NOT_FOUND = /Cannot find (?:module|package) '([^']+)'/;
const NO_FILE = /ENOENT: [^']*'([^']+)'/;
/** As packages say it when they catch the failure of an optional import. */
const ASKS_FOR_PACKAGE =
  /requires ([@\w/-]+) to be installed|install (?:the )?['"]?([@\w/-]+)['"]? package|npm install ([@\w][\w/-]*) --save/;

function stackLines(failure: Result): string[] {
  const isNoise = (line: string): boolean => /^\s+at .*\bnode:/.test(line) || line.includes(HOME);
  return stackIn(failure)
    .trim()
    .split('\n')
    .filter((line) => !isNoise(line))
    .slice(0, MOST_STACK_LINES);
}

/** In one line. */
export function causeIn(failure: Result): string {
  const { stop, app, awaited } = failure.standing;
  const file = shortPath(failure.plan.entry.file);
  if (stop?.why === 'threw') {
    const lines = stackLines(failure);
    return `it threw ${lines.find((line) => /^\w*Error\b/.test(line)) ?? lines[0]}`;
  }
  if (stop?.why === 'exited')
    return `the app called process.exit(${stop.code}) while it was loading.`;
  if (stop?.why === 'ended')
    return `the app's process ended (${stop.how}) before it could be read.`;
  if (awaited.length > 0 && !app?.routes)
    return `the app showed no routes, and had no answer from ${someOf(awaited)}.`;
  if (stop) return `the app did not start within ${stop.seconds} s.`;
  if (!app) return `found no Express or Koa app in ${file}.`;
  if (app.routes === 0) return `the app in ${file} has no routes.`;
  return `the app in ${file} is not whole: ${app.gap}.`;
}

function stepFor({ kind, name }: Lack): string | undefined {
  if (kind === 'addon') return 'A native addon is not built for this Node. Run: npm rebuild';
  if (kind === 'prisma') return "Prisma's client is not generated. Run: npx prisma generate";
  if (kind === 'config') return `The config package lacks ${name}. Set it in config/default.json.`;
  const example = kind === 'file' ? exampleOfFile(name) : undefined;
  return (
    example &&
    `Some settings have only an example. Run: cp ${shortPath(example)} ${shortPath(name)}`
  );
}

/** Where the source stands in for a build, and cannot run. */
function buildStep(failure: Result): string | undefined {
  const { folder, isUnbuilt } = failure.plan.entry;
  const [, said = ''] = NOT_FOUND.exec(allSaid(failure)) ?? NO_FILE.exec(allSaid(failure)) ?? [];
  const missing = said.replace(folder, '');
  const needsBuild = isUnbuilt === true || /(^|[\\/])(dist|build)([\\/-]|$)/.test(missing);
  return needsBuild && !missing.endsWith('.node') && fieldsOf(manifestIn(folder)?.scripts).build
    ? 'The app is not built. Run: npm run build'
    : undefined;
}

function installStep(failure: Result): string | undefined {
  const { folder } = failure.plan.entry;
  const said = allSaid(failure);
  const asked = ASKS_FOR_PACKAGE.exec(said)?.slice(1).find(Boolean);
  const missing = NOT_FOUND.exec(said)?.[1] ?? asked ?? '';
  const { dependencies, devDependencies } = manifestIn(folder) ?? {};
  const declared = Object.keys({ ...fieldsOf(dependencies), ...fieldsOf(devDependencies) });
  const { lacks } = failure.plan.loader;
  const absent = declared.find(
    (name) =>
      (`${missing}/`.startsWith(`${name}/`) || lacks.includes(name)) &&
      installedMajor(name, folder) === undefined,
  );
  if (absent !== undefined) return `${absent} is not installed. Run: npm install`;
  if (lacks.length > 0)
    return (
      buildStep(failure) ??
      `To load this entry, install a loader: npm install -D ${lacks.join(' ')}`
    );
  // A package's own import is missing: an optional peer, or one that the install left out.
  const peer = /^(@[\w.-]+\/)?\w[\w.-]*/.exec(missing)?.[0];
  const isOfPackage =
    missing === asked || /(Require stack:\n- |imported from )[^\n]*node_modules/.test(said);
  return peer && isOfPackage ? `A package needs ${peer}. Run: npm install ${peer}` : undefined;
}

/** What loads on macOS and Windows does not on Linux, where capitals count. */
function capitalsStep(failure: Result): string | undefined {
  const wanted = basename(NOT_FOUND.exec(stackIn(failure))?.[1] ?? '').replace(/\.[cm]?[jt]s$/, '');
  const isTwin = (file: string): boolean =>
    parse(file).name !== wanted && parse(file).name.toLowerCase() === wanted.toLowerCase();
  if (wanted === '') return undefined;
  const twin = filesNear(dirname(failure.plan.entry.file), 3).find(isTwin);
  if (twin === undefined) return undefined;
  const right = join(dirname(twin), wanted + parse(twin).ext);
  return `A file's name differs in its capitals. Mend the import, or run: mv ${shortPath(twin)} ${shortPath(right)}`;
}

function nodeStep({ plan }: Result): string | undefined {
  const range = textIn(fieldsOf(manifestIn(plan.entry.folder)?.engines).node) ?? '';
  const least = Number(/\d+/.exec(range)?.[0]);
  return least > parseInt(process.versions.node) && !range.startsWith('<')
    ? `The package asks for Node ${range}, and this is ${process.versions.node}.`
    : undefined;
}

/** The variables that the app's file nearest to the error reads with no fallback, and are unset. */
function variableStep(failure: Result): string | undefined {
  if (isCodeMissing(failure)) return undefined;
  const { entry } = failure.plan;
  const example = exampleFor(entry);
  if (example && Object.keys(example.values).length + example.open.length > 0)
    return `Some variables are set only in ${example.name}. Copy them to .env, and fill it in.`;
  const { file } =
    framesOf(stackIn(failure)).find(
      ({ file }) => !/^node:|node_modules/.test(file) && !file.startsWith(HOME),
    ) ?? {};
  if (file === undefined) return undefined;
  const set = new Set([...definedFor(entry), ...Object.keys(entry.variables)]);
  const unset = variablesReadBy(file).filter((name) => !set.has(name));
  return unset.length > 0
    ? `${shortPath(file)} reads ${someOf(unset)}, which nothing sets. Run the command as: ${unset[0]}=... routeproof`
    : undefined;
}

function connectionStep(switches: readonly string[], all: readonly Result[]): string {
  if (switches.includes('offline')) return 'To let it connect, run the command without --offline.';
  if (all.some(hasConnected)) return 'Start what should answer there.';
  return 'With stand-ins it is never let connect, so give it what they stand for.';
}

/** Whether `next` stood in for what stopped `one`. */
const mends = (next: Result, one: Result): boolean =>
  one.standing.lacks.some((lack) => lack.kind !== 'driver' && next.plan.standIns.includes(lack));

/** An error that a stand-in may have caused gives none. */
function ownSteps(failure: Result): (string | undefined)[] {
  if (!hasCrashed(failure) || (hasStandIns(failure.plan) && !isCodeMissing(failure))) return [];
  const build = buildStep(failure);
  const step = installStep(failure) ?? capitalsStep(failure) ?? build ?? variableStep(failure);
  return [step, build, nodeStep(failure)];
}

/** What would mend each try of the same file. */
export function stepsFor(
  result: Result,
  all: readonly Result[],
  switches: readonly string[],
): string[] {
  const tries = all.filter(
    ({ plan }) => plan.entry.file === result.plan.entry.file && plan.offline,
  );
  const steps = tries.flatMap((one) => {
    // What a try stood in for is absent, whether or not that stopped it.
    const lacks = one.plan.standIns.map(stepFor);
    return [...lacks, ...(tries.some((next) => mends(next, one)) ? [] : ownSteps(one))];
  });
  const waits = tries.some((one) => isWaiting(one) && !hasCrashed(one));
  return unique([...steps, waits && connectionStep(switches, all)]).filter(
    (step) => typeof step === 'string',
  );
}

/** Of the file that came furthest, the last try that no stand-in had a part in. */
export function mostTelling(failures: readonly Result[]): Result | undefined {
  const merit = (failure: Result): number =>
    2 * Number(failure.standing.hasMadeApp && (hasCrashed(failure) || isWaiting(failure))) +
    Number(failure.standing.hasMadeApp || hasCrashed(failure) || isWaiting(failure));
  const [furthest] = failures.toSorted((a, b) => merit(b) - merit(a));
  const isPlain = ({ plan }: Result): boolean =>
    plan.entry.file === furthest?.plan.entry.file && plan.offline && !hasStandIns(plan);
  return failures.findLast(isPlain) ?? furthest;
}

function lastStep({ standing: { stop, app } }: Result): string | undefined {
  if (stop?.why === 'threw') return undefined;
  if (stop?.why === 'exited')
    return 'Give it what it needs to start, or name an entry that only builds the app.';
  if (stop?.why === 'late')
    return 'It must export its app or call listen(); if it is only slow, raise --timeout.';
  if (stop || app?.routes) return 'Its output above may say why.';
  return app
    ? 'If it adds them later, name an entry that waits for that.'
    : 'Export the app or a function that returns it, or call its listen().';
}

export function adviceOn(
  failure: Result,
  all: readonly Result[],
  switches: readonly string[],
): string {
  const { plan } = failure;
  const cause = stackIn(failure)
    ? `the app could not be loaded: ${stackLines(failure).join('\n')}`
    : causeIn(failure);
  const last = all.findLast((other) => other.plan.entry.file === plan.entry.file) ?? failure;
  const others = unique(all.map((other) => other.plan.entry.file))
    .filter((file) => file !== plan.entry.file)
    .map(shortPath);
  const isOwnCause = isCodeMissing(last) || (isWaiting(last) && !hasCrashed(last));
  const steps = stepsFor(failure, all, switches);
  return [
    cause,
    ...guessesIn(plan),
    hasStandIns(last.plan) &&
      (isOwnCause && causeIn(last) !== causeIn(failure)
        ? `With stand-ins, ${causeIn(last)}`
        : 'Stand-ins did not get it started.'),
    !last.plan.offline && hasCrashed(last) && `When it was let connect, ${causeIn(last)}`,
    others.length > 0 && `Also tried: ${listed(others)}.`,
    ...(steps.length > 0 ? steps : [lastStep(failure)]),
  ]
    .filter(Boolean)
    .join('\n');
}
