// Which middleware works on the replies of what follows it, and has no route to follow it?
import { answers, mayPassOn, statusesOf } from '../../../analysis/questions';
import type { Trace } from '../../../analysis/trace';
import {
  type Placement,
  type RoutePlacement,
  scopesAround,
} from '../../../routes/table/placements';
import type { AuditedApp } from '../../audited-app';
import { doubtfulIf, type Evidence, weakest } from '../../evidence';
import { supplyOf } from '../../queries/supplies/givers';
import { standsAlone } from '../../queries/supplies/hosts';
import { allowsOrigins } from '../../queries/chain/cors';
import { allSteps, mayShareUrl, type Step, stepsOf } from '../../queries/chain/steps';

/** Such routes are put before all middleware on purpose. */
const PROBE = /health|status|metrics|ping|ready|live|version|robots|favicon|hook/i;

export const setsLocals = ({ touches, standsFor }: Trace): boolean =>
  !standsFor && touches.some(({ on, how, sure }) => on === 'locals' && how === 'set' && sure);

const renders = ({ touches }: Trace): boolean =>
  touches.some(({ key, how }) => key === 'render' && how === 'call');

const isGuard = (trace: Trace): boolean =>
  trace.standsFor
    ? trace.standsFor.answers === 'refusals'
    : statusesOf(trace).some(
        ({ status, conditional }) => conditional && (status === 401 || status === 403),
      );

/** What gives a member is missed only by its readers, and what serves paths has work of its own. */
function worksOnReplies(app: AuditedApp, trace: Trace): boolean {
  const known = trace.standsFor;
  if (allowsOrigins(trace) || isGuard(trace)) return true;
  if (!known) return setsLocals(trace) && !answers(trace);
  return (
    known.answers === 'never' &&
    !known.rewritesUrl &&
    !known.adds.some((member) => supplyOf(app, member))
  );
}

/** It may give a reply that is no refusal, as a static server or a mounted handler does. */
function mayServe(trace: Trace): boolean {
  if (trace.standsFor) return /^(paths|files|any)$/.test(trace.standsFor.answers);
  const statuses = statusesOf(trace);
  const refuses = statuses.some(({ status, conditional }) => status >= 400 && !conditional);
  return (
    (answers(trace) || trace.lost.response) && !refuses && !allowsOrigins(trace) && !isGuard(trace)
  );
}

export interface Latecomer {
  step: Step;
  lastRoute: RoutePlacement;
  evidence: Evidence;
}

/** Whether something after a middleware gives replies that it may be meant for. */
function hasWorkAhead(
  app: AuditedApp,
  { placement, trace }: Step,
  missed: readonly Placement[],
): boolean {
  const later = app.placements.filter(
    (other) =>
      other.order > placement.order && other.method !== 'OPTIONS' && mayShareUrl(other, placement),
  );
  const isFallback = (other: Placement): boolean =>
    other.kind === 'use' || other.path.includes('*');
  // CORS for the whole app is for its API, and not for the files and the front page that follow.
  const isForApi =
    allowsOrigins(trace) && placement.path === '/' && missed.some(({ method }) => method !== 'GET');
  const isPage = (other: Placement): boolean =>
    other.kind === 'use'
      ? app.tracesOf(other).every(({ standsFor }) => standsFor?.answers === 'files')
      : other.method === 'GET' && (other.path === '/' || isFallback(other));
  return later
    .filter((other) => !(isForApi && isPage(other)))
    .some(
      (other) => !isFallback(other) || stepsOf(app, other).some((step) => mayServe(step.trace)),
    );
}

/** One that is also mounted earlier is there again for what is left. */
function hasEarlierTwin(app: AuditedApp, { placement, trace, fn }: Step): boolean {
  const isTwin = (other: Step): boolean => {
    if (allowsOrigins(trace))
      return allowsOrigins(other.trace) && other.placement.method !== 'OPTIONS';
    return trace.standsFor ? other.trace.standsFor?.row === trace.standsFor.row : other.fn === fn;
  };
  return allSteps(app).some((other) => other.placement.order < placement.order && isTwin(other));
}

function latecomerAt(app: AuditedApp, step: Step): Latecomer | undefined {
  const { placement, trace } = step;
  const isForViews = setsLocals(trace) && !allowsOrigins(trace) && !isGuard(trace);
  const isMissed = (route: RoutePlacement): boolean => {
    const isUnder =
      scopesAround(route.scope).includes(placement.scope) && mayShareUrl(route, placement);
    const traces = app.tracesOf(route);
    const ends = !traces.every(({ next }) => next.plain) && (!isForViews || traces.some(renders));
    return route.order < placement.order && route.method !== 'OPTIONS' && isUnder && ends;
  };
  if (!mayPassOn(trace) || hasEarlierTwin(app, step)) return undefined;
  const missed = app.routes.filter(isMissed);
  const lastRoute = missed.at(-1);
  if (!lastRoute || hasWorkAhead(app, step, missed)) return undefined;
  const isErrorPage = (other: Placement): boolean =>
    other.order > placement.order && app.tracesOf(other).some(renders);
  const mayBeForTheRest = isGuard(trace) || (isForViews && app.placements.some(isErrorPage));
  const evidence = weakest(
    standsAlone(app, 'have routes after it'),
    doubtfulIf(mayBeForTheRest, 'it may be meant for unknown paths'),
    doubtfulIf(
      missed.every(({ path }) => PROBE.test(path)),
      'more routes may be added later',
    ),
  );
  return { step, lastRoute, evidence };
}

export const latecomersIn = (app: AuditedApp): Latecomer[] =>
  app.middleware
    .filter(({ order }) => order > (app.routes[0]?.order ?? Infinity))
    .flatMap((placement) => stepsOf(app, placement))
    .flatMap((step) => (worksOnReplies(app, step.trace) ? (latecomerAt(app, step) ?? []) : []));
