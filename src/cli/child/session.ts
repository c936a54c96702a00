// One try at loading the app, from the first preload to the answer.
import { peek } from '../../inspector/peek';
import { causeOf, messageOf, stackOf } from '../../base/errors/message';
import type { Options } from '../../settings/options';
import { CliError } from '../error';
import type { Problem, Standing } from '../protocol';
import { clientOf } from '../tries/stubs';
import { allApps, apps, hasRoutes, mainOf, startedApps, tableOf, watchNewApps } from './apps';
import { answer, job, lastAnswer } from './channel';
import { readConfig } from './config';
import { poseAsClusterWorker } from './cluster';
import { awaited, interceptConnections } from './connections';
import { doubtsAbout } from './doubts';
import { poseEmptyEnvFile } from './env-file';
import { interceptListen } from './listen-stub';
import { loadApp } from './load-app';
import { onEachModule, shieldOwnModules } from './modules';
import { reportOn } from './report';
import { watchTimers } from './timers';

const MISTAKE_IN_CODE = /^(Type|Reference|Syntax|Range|Path)Error|Cannot find (module|package)/m;
const GAVE_UP_WAITING = /timed? ?out|connect/i;
const UNSEEN = 'Routes that it would add after that are not seen.';

const clients = new Set<string>();
const notes: string[] = [];
let config: Options = {};
/** Whether the entry's first stretch of code has run to its end. */
let hasYielded = false;

const standing = (): Standing => ({
  awaited: awaited(),
  clients: [...clients],
  hasMadeApp: allApps().length > 0,
});

const fail = (message: string): never => lastAnswer({ kind: 'failed', message });
const stuck = (problem: Problem): never =>
  lastAnswer({ kind: 'stuck', problem, standing: standing() });

function runOn(app: object): never {
  answer({ kind: 'loaded' });
  const allNotes = [...job.notes, ...notes, ...doubtsAbout(app)];
  const outcome = reportOn(app, { ...job, notes: allNotes }, config);
  return lastAnswer({ kind: 'done', outcome });
}

/** Runs the command on the app as it stands, if that can pass for the whole app. */
function conclude(): never {
  try {
    const isCutOff = awaited().length > 0;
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
  if (awaited().length > 0) return job.offline && hasGivenUp;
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
  const stack = stackOf(error);
  const code = peek(error, 'code');
  if (MISTAKE_IN_CODE.test(stack) || !isPastBuilding(GAVE_UP_WAITING.test(messageOf(error))))
    return stuck({ why: 'threw', stack, code: typeof code === 'string' ? code : undefined });
  notes.push(`The app threw "${headOf(error)}". ${UNSEEN}`);
  return conclude();
}

/** An app that handles its own rejections lives on, perhaps without some of its routes. */
function onRejection(error: unknown): void {
  const isFatal = !/unhandled-rejections[= ](warn|none)/.test(process.env.NODE_OPTIONS ?? '');
  if (isFatal && process.listenerCount('unhandledRejection') === 1) onError(error);
  else notes.push(`A promise was rejected with "${headOf(error)}" while the app loaded. ${UNSEEN}`);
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
  if (job.usesExample) poseEmptyEnvFile();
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
    .then((isAtRest) => {
      if (!isAtRest && awaited().length === 0)
        notes.push(`The app was still at work when it was read. ${UNSEEN}`);
      conclude();
    }, onError);
}
