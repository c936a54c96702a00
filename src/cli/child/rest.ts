// Tells when nothing more is going to happen, in an app whose timers and sockets never let it end.
import { setTimeout as sleep } from 'node:timers/promises';
import { allApps, apps, hasRoutes, startedApps, tableOf } from './apps';
import { job } from './channel';
import {
  awaited,
  bytesReceived,
  firstFailureTime,
  hasOpenConnection,
  refused,
  unanswered,
} from './connections';
import { pendingTimers, type Timer } from './timers';

/** All in milliseconds. */
const TICK = 25;
/** How long an app must show no sign of work. */
const QUIET = { usual: 250, unsure: 1000 };
/** How long after its last new route, app or module an app that still works is waited for. */
const PATIENCE = { started: 3000, unstarted: 5500, routeless: 10_000 };
/** Files, child processes, a loader's thread, and key generation. */
const WORK = /^(FSReq|FileHandle|CloseReq|ProcessWrap|MessagePort)|Job$|Request$/;

/** Resolves to whether the process has nothing left to run. */
function tick(): Promise<boolean> {
  return new Promise((resolve) => {
    const drained = (): void => resolve(true);
    process.once('beforeExit', drained);
    // Node says that it is idle again only after another turn of its loop.
    setImmediate(() => {});
    void sleep(TICK, false, { ref: false }).then(() => {
      process.off('beforeExit', drained);
      resolve(false);
    });
  });
}

interface Wait {
  quiet: number;
  patience: number;
  awaits(timer: Timer): boolean;
}

export interface Loading {
  /** The entry has not run to its end, as with a top-level `await`. */
  isPending: boolean;
  hasFactory: boolean;
  onTick: () => void;
}

function waitFor({ hasFactory }: Loading): Wait {
  const isOwn = ({ file }: Timer): boolean => file !== undefined;
  const isCutOff = awaited().length > 0;
  if (startedApps().some(hasRoutes)) {
    const mayGetMore = hasOpenConnection() || (apps.listening.size === 0 && !isCutOff);
    const quiet = mayGetMore ? QUIET.unsure : QUIET.usual;
    return { quiet, patience: PATIENCE.started, awaits: isOwn };
  }
  // An entry that exports its factory may be about to call it itself.
  if (hasFactory && !isCutOff)
    return { quiet: QUIET.unsure, patience: QUIET.unsure, awaits: isOwn };
  const isRouteless = !allApps().some(hasRoutes);
  const wantsFullWait = isRouteless && !job.offline && job.flags.timeout !== undefined;
  if (job.offline && !isCutOff && !isRouteless)
    return { quiet: QUIET.unsure, patience: PATIENCE.unstarted, awaits: isOwn };
  if (!isCutOff || wantsFullWait) return { quiet: Infinity, patience: Infinity, awaits: isOwn };
  if (!isRouteless || job.offline)
    return { quiet: QUIET.usual, patience: PATIENCE.unstarted, awaits: isOwn };
  // A client that gives up soon lets the app go on without it.
  const failedAt = firstFailureTime() ?? Infinity;
  return {
    quiet: QUIET.usual,
    patience: refused().length > 0 ? PATIENCE.unstarted : PATIENCE.routeless,
    awaits: (timer) => isOwn(timer) || timer.setAt < failedAt,
  };
}

function progress(): string {
  const sizes = allApps()
    .map(tableOf)
    .map(({ routes, middleware }) => routes.length + middleware.length);
  return [Object.keys(require.cache).length, startedApps().length, ...sizes].join();
}

/**
 * Resolves to whether the app came to rest before patience ran out. Time is counted in ticks, so
 * that a slow machine or a long `require` does not pass for silence.
 */
export async function rest(loading: Loading): Promise<boolean> {
  let before = { progress: '', bytes: 0 };
  let [sinceProgress, sinceWork] = [0, 0];
  while (!(await tick())) {
    loading.onTick();
    const now = { progress: progress(), bytes: bytesReceived() };
    const wait = waitFor(loading);
    sinceProgress = now.progress === before.progress ? sinceProgress + TICK : 0;
    const horizon = performance.now() + wait.patience - sinceProgress;
    const isWorking =
      sinceProgress === 0 ||
      (loading.isPending && awaited().length === 0) ||
      now.bytes !== before.bytes ||
      (!job.offline && refused().length === 0 && unanswered().length > 0) ||
      process.getActiveResourcesInfo().some((kind) => WORK.test(kind)) ||
      pendingTimers().some((timer) => timer.dueAt <= horizon && wait.awaits(timer));
    sinceWork = isWorking ? 0 : sinceWork + TICK;
    before = now;
    if (sinceWork >= wait.quiet || sinceProgress >= wait.patience) return !isWorking;
  }
  return true;
}
