// One try at loading the app, from the first preload to the answer.
import { resolve } from 'node:path';
import { isObject, peek } from '../../closures/peek';
import { unique } from '../../collections/lists';
import { causeOf, messageOf } from '../../errors/message';
import { checkOptions } from '../../options/check';
import type { Options } from '../../options/options';
import { registry } from '../../registry/registry';
import { shortPath } from '../../report/console';
import { listed } from '../../text/phrases';
import { runCommand } from '../commands/commands';
import { CliError } from '../error';
import { readJson } from '../files';
import type { Problem, Standing } from '../protocol';
import { clientOf } from '../tries/stubs';
import { allApps, apps, hasRoutes, mainOf, startedApps, tableOf, watchNewApps } from './apps';
import { answer, job, lastAnswer } from './channel';
import { poseAsClusterWorker } from './cluster';
import { interceptConnections, refused, unanswered } from './connections';
import { interceptListen } from './listen-stub';
import { loadApp } from './load-app';
import { loadModule, onEachModule, shieldOwnModules } from './modules';
import { pendingTimers, watchTimers } from './timers';

/** A timer that is longer than this is a job's, and no part of starting. */
const LONGEST_STARTUP_TIMER = 30_000;
const MISTAKE_IN_CODE = /^(Type|Reference|Syntax|Range|Path)Error|Cannot find (module|package)/m;
const GAVE_UP_WAITING = /timed? ?out|connect/i;
const UNSEEN = 'Routes that it would add after that are not seen.';

const clients = new Set<string>();
const notes: string[] = [];
let config: Options = {};
/** Whether the entry's first stretch of code has run to its end. */
let hasYielded = false;

const standing = (): Standing => ({
  awaited: unique([...refused(), ...unanswered()]),
  clients: [...clients],
  hasMadeApp: allApps().length > 0,
});

const fail = (message: string): never => lastAnswer({ kind: 'failed', message });
const stuck = (problem: Problem): never =>
  lastAnswer({ kind: 'stuck', problem, standing: standing() });

function doubtsAbout(app: object, awaited: readonly string[]): string[] {
  const others = startedApps().filter((other) => other !== app).length;
  const soon = performance.now() + LONGEST_STARTUP_TIMER;
  const timer = pendingTimers().find(({ place, dueAt }) => place && dueAt < soon)?.place;
  return [
    awaited.length > 0 &&
      `The app was read ${job.offline ? 'offline, ' : ''}with no connection to ${listed(awaited)}. Routes that it adds after a connection are not seen.`,
    !startedApps().includes(app) &&
      'The app was neither exported nor listening, and was taken as it stood.',
    timer &&
      `The timer in ${shortPath(timer.file)} was not waited for. Routes that it adds are not seen.`,
    others > 0 &&
      `The entry has ${others + 1} apps, and this is about the main one. Give each of the others an entry that exports it.`,
  ].filter((note) => typeof note === 'string');
}

function runOn(app: object): never {
  answer({ kind: 'loaded' });
  const options: Options = { ...config, ...registry.options.get(app) };
  // The app may be in another folder. Its views are relative to that one, and the command's files
  // to this one.
  const views =
    options.views === undefined ? undefined : [options.views].flat().map((view) => resolve(view));
  process.chdir(job.folder);
  const allNotes = [...job.notes, ...notes, ...doubtsAbout(app, standing().awaited)];
  const outcome = runCommand({ ...job, notes: allNotes }, app, { ...options, views });
  return lastAnswer({ kind: 'done', outcome });
}

/** Runs the command on the app as it stands, if that can pass for the whole app. */
function conclude(): never {
  try {
    const isCutOff = standing().awaited.length > 0;
    const takesUnstarted = job.isLastResort || (job.offline && isCutOff);
    const best = mainOf(allApps());
    const isBestHeldUp = isCutOff && best !== undefined && !startedApps().includes(best);
    const app = takesUnstarted || isBestHeldUp ? best : (mainOf(startedApps()) ?? best);
    if (!app) return stuck({ why: 'no-app' });
    if (!hasRoutes(app) && !job.isLastResort)
      return stuck({ why: 'no-routes', hasMiddleware: tableOf(app).middleware.length > 0 });
    return takesUnstarted || startedApps().includes(app) ? runOn(app) : stuck({ why: 'unstarted' });
  } catch (error) {
    return fail(causeOf(error));
  }
}

/** Whether what stops the app came only after it had been built. */
function isPastBuilding(hasGivenUp: boolean): boolean {
  if (!hasYielded) return false;
  if (standing().awaited.length > 0) return job.offline && hasGivenUp;
  return [...apps.listening].some(hasRoutes);
}

function onExit(code?: number | string | null): never {
  if (!isPastBuilding(true)) return stuck({ why: 'exited', code: String(code ?? '') });
  notes.push(`The app called process.exit(${code ?? ''}). ${UNSEEN}`);
  return conclude();
}

const headOf = (error: unknown): string => messageOf(error).trim().split('\n')[0] ?? '';

function onError(error: unknown): never {
  if (error instanceof CliError) return fail(error.message);
  const stack = isObject(error) && 'stack' in error ? String(error.stack) : messageOf(error);
  const code = peek(error, 'code');
  if (MISTAKE_IN_CODE.test(stack) || !isPastBuilding(GAVE_UP_WAITING.test(messageOf(error))))
    return stuck({ why: 'threw', stack, code: typeof code === 'string' ? code : undefined });
  notes.push(`The app threw "${headOf(error)}". ${UNSEEN}`);
  return conclude();
}

/** An app that handles its own rejections lives on, perhaps without some of its routes. */
function onRejection(error: unknown): void {
  if (process.listenerCount('unhandledRejection') === 1) onError(error);
  else notes.push(`A promise was rejected with "${headOf(error)}" while the app loaded. ${UNSEEN}`);
}

async function readConfig(file: string | undefined): Promise<Options> {
  if (file === undefined) return {};
  try {
    const path = resolve(job.folder, file);
    const loaded = /\.json$/i.test(file) ? readJson(path) : await loadModule(path, false);
    return checkOptions((loaded as { default?: unknown } | undefined)?.default ?? loaded, file);
  } catch (error) {
    throw new CliError(`the config ${file} cannot be used: ${causeOf(error).split('\n')[0]}`);
  }
}

export function intercept(): void {
  process.exit = onExit;
  process.on('uncaughtException', onError).on('unhandledRejection', onRejection);
  onEachModule((_, file) => {
    const client = clientOf(file);
    if (client !== undefined) clients.add(client);
  });
  shieldOwnModules();
  watchNewApps();
  watchTimers();
  interceptConnections(job.offline);
  interceptListen();
  poseAsClusterWorker();
}

export function run(): void {
  let told = '';
  const onTick = (): void => {
    hasYielded = true;
    const now = standing();
    if (JSON.stringify(now) !== told) answer({ kind: 'loading', standing: now });
    told = JSON.stringify(now);
  };
  readConfig(job.flags.config)
    .then((options) => {
      config = options;
      return loadApp(onError, onTick);
    })
    .then(conclude, onError);
}
