// Which middleware works on the replies of what follows it, and has no route to follow it?
import {
  always,
  callsNext,
  isError,
  mayPassOn,
  mayRespond,
  statusesOf,
} from '../../../analysis/outcomes';
import type { Summary } from '../../../analysis/summary';
import {
  type Placement,
  type RoutePlacement,
  scopesAround,
} from '../../../routes/table/placements';
import type { AuditedApp } from '../../audited-app';
import { doubtfulIf, type Evidence, weakest } from '../../evidence';
import { provisionOf } from '../../queries/members/providers';
import { standsAlone } from '../../queries/members/hosts';
import { allowsOrigins } from '../../queries/chain/cors';
import { allSteps, mayShareUrl, type Step, stepsOf } from '../../queries/chain/steps';

/** Such routes are put before all middleware on purpose. */
const PROBE = /health|status|metrics|ping|ready|live|version|robots|favicon|hook/i;

export const setsLocals = ({ accesses, standsFor }: Summary): boolean =>
  !standsFor && accesses.some(({ on, how, sure }) => on === 'locals' && how === 'set' && sure);

const renders = ({ accesses }: Summary): boolean =>
  accesses.some(({ key, how }) => key === 'render' && how === 'call');

const isGuard = (summary: Summary): boolean =>
  summary.standsFor
    ? summary.standsFor.answers === 'refusals'
    : statusesOf(summary).some((status) => status === 401 || status === 403) &&
      !always(summary, isError);

/** What gives a member is missed only by its readers, and what serves paths has work of its own. */
function worksOnReplies(app: AuditedApp, summary: Summary): boolean {
  const known = summary.standsFor;
  if (allowsOrigins(summary) || isGuard(summary)) return true;
  if (!known) return setsLocals(summary) && !mayRespond(summary);
  return (
    known.answers === 'never' &&
    !known.rewritesUrl &&
    !known.adds.some((member) => provisionOf(app, member))
  );
}

/** It may give a reply that is no refusal, as a static server or a mounted handler does. */
function mayServe(summary: Summary): boolean {
  if (summary.standsFor) return /^(paths|files|any)$/.test(summary.standsFor.answers);
  return (
    (mayRespond(summary) || summary.escaped.response) &&
    !always(summary, isError) &&
    !allowsOrigins(summary) &&
    !isGuard(summary)
  );
}

export interface LateMiddleware {
  step: Step;
  lastRoute: RoutePlacement;
  evidence: Evidence;
}

/** Whether something after a middleware gives replies that it may be meant for. */
function hasWorkAhead(
  app: AuditedApp,
  { placement, summary }: Step,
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
    allowsOrigins(summary) &&
    placement.path === '/' &&
    missed.some(({ method }) => method !== 'GET');
  const isPage = (other: Placement): boolean =>
    other.kind === 'use'
      ? app.summariesOf(other).every(({ standsFor }) => standsFor?.answers === 'files')
      : other.method === 'GET' && (other.path === '/' || isFallback(other));
  return later
    .filter((other) => !(isForApi && isPage(other)))
    .some(
      (other) => !isFallback(other) || stepsOf(app, other).some((step) => mayServe(step.summary)),
    );
}

/** One that is also mounted earlier is there again for what is left. */
function hasEarlierTwin(app: AuditedApp, { placement, summary, fn }: Step): boolean {
  const isTwin = (other: Step): boolean => {
    if (allowsOrigins(summary))
      return allowsOrigins(other.summary) && other.placement.method !== 'OPTIONS';
    return summary.standsFor
      ? other.summary.standsFor?.row === summary.standsFor.row
      : other.fn === fn;
  };
  return allSteps(app).some((other) => other.placement.order < placement.order && isTwin(other));
}

function lateMiddlewareAt(app: AuditedApp, step: Step): LateMiddleware | undefined {
  const { placement, summary } = step;
  const isForViews = setsLocals(summary) && !allowsOrigins(summary) && !isGuard(summary);
  const isMissed = (route: RoutePlacement): boolean => {
    const isUnder =
      scopesAround(route.scope).includes(placement.scope) && mayShareUrl(route, placement);
    const summaries = app.summariesOf(route);
    const ends = !summaries.every(callsNext) && (!isForViews || summaries.some(renders));
    return route.order < placement.order && route.method !== 'OPTIONS' && isUnder && ends;
  };
  if (!mayPassOn(summary) || hasEarlierTwin(app, step)) return undefined;
  const missed = app.routes.filter(isMissed);
  const lastRoute = missed.at(-1);
  if (!lastRoute || hasWorkAhead(app, step, missed)) return undefined;
  const isErrorPage = (other: Placement): boolean =>
    other.order > placement.order && app.summariesOf(other).some(renders);
  const mayBeForTheRest = isGuard(summary) || (isForViews && app.placements.some(isErrorPage));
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

export const lateMiddlewareIn = (app: AuditedApp): LateMiddleware[] =>
  app.middleware
    .filter(({ order }) => order > (app.routes[0]?.order ?? Infinity))
    .flatMap((placement) => stepsOf(app, placement))
    .flatMap((step) =>
      worksOnReplies(app, step.summary) ? (lateMiddlewareAt(app, step) ?? []) : [],
    );
