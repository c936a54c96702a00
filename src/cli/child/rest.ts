// Tells when nothing more is going to happen, in an app whose timers and sockets never let it end.
import { setTimeout as sleep } from 'node:timers/promises';
import { allApps, apps, hasRoutes, startedApps, tableOf } from './apps';
import { job } from './channel';
import * as connections from './guards/connections';
import { pendingTimers, type Timer } from './timers';

/** All in milliseconds. */
const TICK = 25;
/** How long an app must show no sign of work. A native driver shows none. */
const QUIET = { usual: 250, unsure: 1000, unstarted: 5000 };
/** How long after its last new route, app or module an app that still works is waited for. */
const PATIENCE = { usual: 3000, connected: 10_000 };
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
  /** The app may come from elsewhere: an exported function, or a new start of the entry. */
  hasOtherWay(): boolean;
  onTick(): void;
}

function waitFor(loading: Loading): Wait {
  const isOwn = ({ file }: Timer): boolean => file !== undefined;
  const isCutOff = connections.awaited().length > 0;
  const isInTouch = !job.offline && connections.refused().length === 0;
  const isTalking = isInTouch && connections.addresses().length > 0;
  const patience = isTalking ? PATIENCE.connected : PATIENCE.usual;
  if (startedApps().some(hasRoutes)) {
    const mayGetMore = connections.hasOpenConnection() || (apps.listening.size === 0 && !isCutOff);
    return { quiet: mayGetMore ? QUIET.unsure : QUIET.usual, patience, awaits: isOwn };
  }
  if (loading.hasOtherWay() && !isCutOff)
    return { quiet: QUIET.unsure, patience: QUIET.unsure, awaits: isOwn };
  const isPatient = job.flags.timeout !== undefined && !(job.offline && isCutOff);
  if (isPatient) return { quiet: Infinity, patience: Infinity, awaits: isOwn };
  if (job.standIns.length > 0) return { quiet: QUIET.unsure, patience, awaits: isOwn };
  if (!isCutOff) return { quiet: QUIET.unstarted, patience: Infinity, awaits: () => true };
  // A client that gives up soon lets the app go on without it.
  const failedAt = connections.firstFailureTime() ?? 0;
  return { quiet: 2 * QUIET.usual, patience, awaits: (one) => isOwn(one) || one.setAt < failedAt };
}

function progress(): string {
  const sizes = allApps()
    .map(tableOf)
    .map(({ routes, middleware }) => routes.length + middleware.length);
  // To end an app that is talking to its database could cut a migration short.
  const received = connections.refused().length === 0 && connections.bytesReceived();
  return [Object.keys(require.cache).length, startedApps().length, received, ...sizes].join();
}

/**
 * Resolves to false if the app's time ran out. Silence is counted in ticks, so that a slow machine
 * or a long `require` does not pass for it.
 */
export async function rest(loading: Loading): Promise<boolean> {
  let before = '';
  let [sinceProgress, sinceWork] = [0, 0];
  while (!(await tick())) {
    loading.onTick();
    if (performance.now() > job.seconds * 1000) return false;
    const [now, wait] = [progress(), waitFor(loading)];
    sinceProgress = now === before ? sinceProgress + TICK : 0;
    const horizon = Math.min(performance.now() + wait.patience - sinceProgress, job.seconds * 1000);
    const expectsAnswer = connections.unanswered().length > 0 || connections.isMidRequest();
    const isWorking =
      sinceProgress === 0 ||
      (loading.isPending && connections.awaited().length === 0) ||
      (!job.offline && connections.refused().length === 0 && expectsAnswer) ||
      process.getActiveResourcesInfo().some((kind) => WORK.test(kind)) ||
      pendingTimers().some((timer) => timer.dueAt <= horizon && wait.awaits(timer));
    sinceWork = isWorking ? 0 : sinceWork + TICK;
    before = now;
    if (sinceWork >= wait.quiet || sinceProgress >= wait.patience) break;
  }
  return true;
}
