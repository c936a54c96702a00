// The one test of "whole": the app listens, is exported or only waits to listen, and nothing shows
// that routes are still to come.
import { shortPath } from '../../../report/console';
import { coveredScripts, startCoverage } from '../../../inspector/coverage';
import { peek } from '../../../inspector/peek';
import { textOf } from '../../files';
import { MADE_UP } from '../../project/variables';
import { framesOf } from '../../stack';
import { allApps, mainOf, startedApps, tableOf, unmountedRouters } from '../apps';
import { job } from '../channel';
import { awaited } from '../guards/connections';
import { isOwnFile, onEachModule, onFailedModule } from '../modules';
import { pendingTimers } from '../timers';
import { REGISTERING_TEXT } from './calls';
import { type Unrun, UnrunCode } from './unrun';

/** A timer that is longer than this is a job's, and no part of starting. */
const LONGEST_STARTUP_TIMER = 30_000;

export interface Verdict {
  /** A clause that says why the app is not whole. */
  gap?: string;
  /** More of the app may come from the callbacks of listen(). */
  needsListening: boolean;
  /** A clause that says which fallback for pages this mode leaves out. */
  fallback?: string;
}

const failedModules = new Set<string>();

export function watchForGaps(): void {
  startCoverage();
  onEachModule((_, file) => failedModules.delete(file));
  onFailedModule((error, _, file) => {
    // Such a module is imported next.
    if (!String(peek(error, 'code')).startsWith('ERR_REQUIRE_')) failedModules.add(file);
    return false;
  });
}

const placeOf = ({ location }: Pick<Unrun, 'location'>): string =>
  `${shortPath(location.file)}:${location.line}`;

/** Coverage counts a block as run once it is entered, so it does not show where an error left it. */
function cutShort(stacks: readonly string[]): string | undefined {
  const failed = [...failedModules].map((file) => ({ file, line: 0 }));
  const place = [...failed, ...stacks.flatMap(framesOf)].find(
    ({ file, line }) =>
      isOwnFile(file) &&
      REGISTERING_TEXT.test((textOf(file) ?? '').split('\n').slice(line).join('\n')),
  );
  return place && `${shortPath(place.file)} stopped before it had added its routes`;
}

/** In an app that has run to its end, these are mistakes or dead code, and hide nothing. */
function looseRouter(app: object, unrun: readonly Unrun[]): string | undefined {
  const empty = tableOf(app).scopes.find(({ mount, router }) => mount && !router.layers.length);
  if (empty) return `the router at ${empty.path} is still empty`;
  const loose = unmountedRouters([app, ...startedApps()]);
  // Behind a switch that is off, a router is left out on purpose.
  const switchedOff = unrun.filter(({ kind, isMount }) => kind === 'branch' && isMount);
  return loose > switchedOff.length ? 'a router with routes is not mounted yet' : undefined;
}

/** `stacks` are those of the errors and exits that stopped some of the app's code. */
export function verdictOn(app: object, stacks: readonly string[]): Verdict {
  const isCutOff = awaited().length > 0;
  // A stand-in may never call back.
  const isHeldUp = isCutOff || job.standIns.length > 0;
  const soon = performance.now() + LONGEST_STARTUP_TIMER;
  const mayCallBack =
    isHeldUp ||
    stacks.length > 0 ||
    pendingTimers().some(({ file, dueAt }) => file !== undefined && dueAt < soon);
  const code = new UnrunCode(coveredScripts(isOwnFile));
  const unrun = code.registrations();
  const toCome = unrun.filter(({ kind }) => kind !== 'branch');
  const waiting = toCome.find(({ kind }) => kind === 'promise' || mayCallBack);
  const fallback = unrun.find(({ kind, isFallback }) => kind === 'branch' && isFallback);
  const isStarted = (one: object): boolean => startedApps().includes(one);
  const madeUp = tableOf(app).routes.find(({ path }) => path.includes(MADE_UP));
  const gaps = [
    waiting && `the code at ${placeOf(waiting)} adds routes or middleware, and has not run`,
    cutShort(stacks),
    (isCutOff || !isStarted(app)) && looseRouter(app, unrun),
    !isStarted(app) && !(isHeldUp && code.wouldListen) && 'it is neither exported nor listening',
    madeUp && `a made-up value is in the path ${madeUp.path}`,
  ];
  return {
    gap: gaps.find((gap) => typeof gap === 'string'),
    needsListening:
      toCome.some(({ awaits }) => !isCutOff || /\blisten(ing)?\b/.test(awaits)) ||
      (!isCutOff && !isStarted(mainOf(allApps()) ?? app) && code.wouldListen),
    fallback: fallback && `this mode leaves out the fallback for pages at ${placeOf(fallback)}`,
  };
}
