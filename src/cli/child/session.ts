// One try at loading the app, from the first preload to the report.
import { FileError } from '../../base/errors/file';
import { causeOf, messageOf, stackOf } from '../../base/errors/message';
import { counted } from '../../base/text/phrases';
import { stopCoverage } from '../../inspector/coverage';
import type { Settings } from '../../settings/options';
import { CliError } from '../error';
import type { Standing, Stop } from '../protocol';
import { allApps, apps, hasRoutes, mainOf, startedApps, tableOf, watchNewApps } from './apps';
import { answer, exit, job, nextOrder } from './channel';
import { poseAsClusterWorker } from './cluster';
import { readConfig } from './config';
import { argumentsFor, guardChildren } from './guards/children';
import { addresses, awaited, interceptConnections } from './guards/connections';
import { interceptListen, runListenCallbacks } from './guards/listen';
import { loadApp } from './load-app';
import { shieldOwnModules } from './modules';
import { reportOn } from './report';
import { type Loading, rest } from './rest';
import { standInForAddons } from './stand-ins/addons';
import { standInForDrivers } from './stand-ins/drivers';
import { lacks } from './stand-ins/lacks';
import { notePrismaIn, standInForPrisma } from './stand-ins/prisma';
import { noteAbsentFileIn, standInForSettings } from './stand-ins/settings';
import { watchTimers } from './timers';
import { type Verdict, verdictOn, watchForGaps } from './whole/gap';

const MISTAKE_IN_CODE = /^(Type|Reference|Syntax|Range|Path)Error|Cannot find (module|package)/m;
const GAVE_UP_WAITING = /timed? ?out|connect/i;

const notes: string[] = [];
/** Of the errors and exits that the app has got past. */
const stacks: string[] = [];
let config: Settings = {};
let relaunch: string[] | undefined;
/** Whether the entry's first stretch of code has run to its end. */
let hasYielded = false;
let isEnding = false;

const standing = (): Standing => ({
  addresses: addresses(),
  awaited: awaited(),
  lacks: lacks(),
  hasMadeApp: allApps().length > 0,
  relaunch,
});

function fail(message: string): never {
  isEnding = true;
  answer({ kind: 'failed', message });
  return exit(0);
}

/** An app that waits for a connection has not had its turn to start. */
function chosenApp(): object | undefined {
  const largest = mainOf(allApps());
  return awaited().length > 0 ? largest : (mainOf(startedApps()) ?? largest);
}

function summaryOf(app: object, { gap }: Verdict): Standing['app'] {
  const { routes, middleware } = tableOf(app);
  const largest = mainOf(allApps()) ?? app;
  const others = startedApps().filter((other) => other !== app).length;
  const remarks = [
    largest !== app &&
      `Another app with ${counted(tableOf(largest).routes.length, 'route')} was built, but was neither exported nor listening, and is not read.`,
    others > 0 &&
      `The entry has ${others + 1} apps, and this is about the main one. Give each of the others an entry that exports it.`,
  ];
  return {
    routes: routes.length,
    hasMiddleware: middleware.length > 0,
    isStarted: startedApps().includes(app),
    hasUnsetPath: routes.some(({ path }) => /(^|\/)undefined(\/|$)/.test(path)),
    gap,
    notes: [...notes, ...remarks.filter((note) => typeof note === 'string')],
  };
}

/** Tells the command how far the app came, and reports on it if the command says so. */
function conclude(app: object | undefined, stop?: Stop, known?: Verdict): never {
  isEnding = true;
  try {
    const verdict = app && (known ?? verdictOn(app, stacks));
    stopCoverage();
    const summary = verdict && summaryOf(app, verdict);
    // Other tries may run while this one waits, and must not find its locks.
    if (!summary?.routes || summary.gap || summary.hasUnsetPath) cleanUp();
    answer({ kind: 'loaded', standing: { ...standing(), stop, app: summary } });
    const { notes, part } = nextOrder();
    const unseen = { part, pages: verdict?.fallback };
    if (app) answer({ kind: 'done', outcome: reportOn(app, { ...job, notes, unseen }, config) });
  } catch (error) {
    fail(causeOf(error));
  }
  return exit(0);
}

function cleanUp(): void {
  const listeners = process.listeners('exit');
  process.removeAllListeners('exit');
  for (const listener of listeners) {
    try {
      listener.call(process, 0);
    } catch {
      // The others still get their turn.
    }
  }
}

/** An app that had been built before it stopped is still read. */
function onStop(stop: Stop, stack: string, hasGivenUp: boolean, note: string): never {
  const isBuilt =
    awaited().length > 0 ? job.offline && hasGivenUp : [...apps.listening].some(hasRoutes);
  if (!hasYielded || !isBuilt || MISTAKE_IN_CODE.test(stack)) return conclude(undefined, stop);
  stacks.push(stack);
  notes.push(note);
  return conclude(chosenApp());
}

const subject = (): string =>
  job.standIns.length > 0 || job.fillsVariables
    ? 'Perhaps because of a stand-in, the app'
    : 'The app';
const headOf = (error: unknown): string => messageOf(error).trim().split('\n')[0] ?? '';

function onExit(code?: number | string | null): never {
  // From an `exit` listener, it must not end a try that is yet to report.
  if (isEnding) throw new Error('The app is being ended.');
  const note = `${subject()} called process.exit(${code ?? ''}).`;
  return onStop({ why: 'exited', code: String(code ?? '') }, stackOf(new Error()), true, note);
}

function onError(error: unknown): never {
  if (isEnding) return exit(0);
  if (error instanceof CliError || error instanceof FileError) return fail(error.message);
  const [message, stack] = [messageOf(error), stackOf(error)];
  notePrismaIn(message);
  noteAbsentFileIn(message);
  const note = `${subject()} threw "${headOf(error)}".`;
  return onStop({ why: 'threw', stack }, stack, GAVE_UP_WAITING.test(message), note);
}

/** An app that handles its own rejections lives on, perhaps without some of its routes. */
function onRejection(error: unknown): void {
  const isFatal = !/unhandled-rejections[= ](warn|none)/.test(process.env.NODE_OPTIONS ?? '');
  if (isFatal && process.listenerCount('unhandledRejection') === 1) onError(error);
  stacks.push(stackOf(error));
  notes.push(`${subject()} rejected a promise with "${headOf(error)}".`);
}

/** A launcher starts its own file again, and the app is then in a process that is out of sight. */
function isRelaunch(words: string[]): boolean {
  const args = allApps().length === 0 ? argumentsFor(job.entry, words) : undefined;
  relaunch ??= args;
  return args !== undefined;
}

export function intercept(): void {
  process.exit = onExit;
  process.on('uncaughtException', onError).on('unhandledRejection', onRejection);
  // The command sends this to end a try that is still loading.
  process.on('SIGHUP', () => ((isEnding = true), exit(0)));
  shieldOwnModules();
  watchNewApps();
  watchTimers();
  watchForGaps();
  interceptConnections(job.offline);
  interceptListen();
  guardChildren(job.offline, isRelaunch);
  poseAsClusterWorker();
  standInForSettings();
  standInForAddons();
  standInForPrisma();
  standInForDrivers();
}

async function load(): Promise<never> {
  let told = '';
  const loading: Loading = {
    isPending: true,
    hasOtherWay: () => relaunch !== undefined,
    onTick() {
      hasYielded = true;
      const now = standing();
      if (JSON.stringify(now) !== told) answer({ kind: 'loading', standing: now });
      told = JSON.stringify(now);
    },
  };
  config = await readConfig();
  for (let isInTime = await loadApp(loading, onError); ; isInTime = await rest(loading)) {
    const app = chosenApp();
    const verdict = app && verdictOn(app, stacks);
    if (!isInTime) return conclude(app, { why: 'late', seconds: job.seconds }, verdict);
    if (!(verdict?.needsListening && runListenCallbacks()))
      return conclude(app, undefined, verdict);
  }
}

export function run(): void {
  load().catch(onError);
}
