// Which middleware works on the replies of what follows it, and has no route to follow it?
import { answers, mayPassOn, statusesOf } from '../../handlers/questions';
import type { Trace } from '../../handlers/trace';
import { type Placement, type RoutePlacement, scopesAround } from '../../table/placements';
import type { AuditedApp } from '../audited-app';
import { doubtfulIf, type Evidence, weakest } from '../evidence';
import { supplyOf } from '../supplies/givers';
import { standsAlone } from '../supplies/hosts';
import { allowsOrigins } from './cors';
import { mayShareUrl, type Step, stepsOf } from './steps';

/** Such routes are put before all middleware on purpose. */
const PROBE = /health|status|metrics|ping|ready|live|version|robots|favicon|hook/i;

/** What gives a member is missed only by its readers, and what serves paths has work of its own. */
function worksOnReplies(app: AuditedApp, trace: Trace): boolean {
  const known = trace.standsFor;
  if (allowsOrigins(trace)) return true;
  if (!known || known.rewritesUrl || known.adds.some((member) => supplyOf(app, member)))
    return false;
  return known.answers === 'never' || known.answers === 'refusals';
}

/** It may give a reply that is no refusal, as a static server or a mounted handler does. */
function mayServe(trace: Trace): boolean {
  if (trace.standsFor) return /^(paths|files|any)$/.test(trace.standsFor.answers);
  const statuses = statusesOf(trace);
  const refuses = statuses.some(({ status, conditional }) => status >= 400 && !conditional);
  return (answers(trace) || trace.lost.response) && !refuses && !allowsOrigins(trace);
}

export interface Latecomer {
  step: Step;
  lastRoute: RoutePlacement;
  evidence: Evidence;
}

function latecomerAt(app: AuditedApp, step: Step): Latecomer | undefined {
  const { placement, trace } = step;
  const isLater = (other: Placement): boolean =>
    other.order > placement.order && mayShareUrl(other, placement);
  const routes = app.routes.filter(({ method }) => method !== 'OPTIONS');
  const isRefusal = (route: Placement): boolean =>
    /\*/.test(route.path) && !app.tracesOf(route).some(mayServe);
  if (routes.some((route) => isLater(route) && !isRefusal(route))) return undefined;
  const followers = app.middleware.filter(isLater).flatMap((other) => stepsOf(app, other));
  if (followers.some((other) => mayServe(other.trace))) return undefined;

  const hasItsLike = (other: Placement): boolean =>
    other.order < placement.order &&
    app
      .tracesOf(other)
      .some((one) =>
        allowsOrigins(trace)
          ? allowsOrigins(one) && other.method !== 'OPTIONS'
          : one.standsFor?.row === trace.standsFor?.row,
      );
  const missed = routes.filter(
    (route) =>
      route.order < placement.order &&
      scopesAround(route.scope).includes(placement.scope) &&
      mayShareUrl(route, placement) &&
      !stepsOf(app, route).every((one) => one.trace.next.plain),
  );
  const lastRoute = missed.at(-1);
  if (!lastRoute || app.placements.some(hasItsLike) || !mayPassOn(trace)) return undefined;
  const evidence = weakest(
    standsAlone(app, 'have routes after it'),
    doubtfulIf(trace.standsFor?.answers === 'refusals', 'it may be meant for unknown paths'),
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
