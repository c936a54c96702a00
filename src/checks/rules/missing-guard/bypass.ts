// Can a request reach a route without passing a guard?
import type { Fn } from '../../../inspector/peek';
import { unique } from '../../../base/lists';
import { callsNext, mayContinue, mayRespond } from '../../../analysis/outcomes';
import { rewritesUrl } from '../../../analysis/questions';
import type { KnownRequest } from '../../../analysis/request';
import type { Site } from '../../../analysis/summary';
import { levelsOf } from '../../../routes/table/levels';
import {
  type Placement,
  type RoutePlacement,
  scopesAround,
  wrapsRouter,
} from '../../../routes/table/placements';
import { probeMatch } from '../../../routes/table/probe';
import { matchLevels, samplesOf } from '../../../routes/table/samples';
import type { AuditedApp } from '../../audited-app';
import { doubtful, type Evidence, presumed, SHOWN, weakest } from '../../evidence';
import { chainFor, type Step, stepsOf } from '../../queries/chain/steps';
import { callbackSummaries } from '../../queries/params/given';
import { type GuardCall, type Wanted, wantedFor } from './guard-calls';
import { skips } from './skips';

export interface Bypass {
  example: string;
  /** Only another letter case or a trailing slash gets round the guard. */
  isRespelt: boolean;
  /** The guard is on the way, inside this function, which skips it for the example. */
  skippedBy?: Site;
  evidence: Evidence;
}

/** Whether the handlers before it in its own placement may let a request through. */
function isReached(app: AuditedApp, step: Step): boolean {
  const steps = stepsOf(app, step.placement);
  return steps.slice(0, steps.indexOf(step)).every(({ summary }) => mayContinue(summary));
}

/** What every such request that reaches the route is sure to meet first. */
function sureToBeMet(app: AuditedApp, route: RoutePlacement, method: string, path: string): Step[] {
  const around = scopesAround(route.scope);
  const takesMethod = (other: Placement): boolean =>
    method !== 'ALL' || other.method === 'ALL' || other.method === 'USE';
  const isEntered = ({ scope }: Placement): boolean =>
    scopesAround(scope).every((one) => around.includes(one) || !one.mount?.layer.conditional);
  return chainFor(app, method, path, route).filter(
    (step) => takesMethod(step.placement) && isEntered(step.placement) && isReached(app, step),
  );
}

/** The request as a placement's handlers see it: each mount has taken its part of the path. */
function seenAt(placement: Placement, method: string, path: string): KnownRequest {
  const mounts = levelsOf(placement).slice(0, placement.kind === 'route' ? -1 : undefined);
  const rest = mounts.reduce((left, { pattern }) => probeMatch(pattern, left)?.rest ?? left, path);
  return { method: method === 'ALL' ? 'GET' : method, path, rest: rest || '/', query: '' };
}

function skipperOf(
  app: AuditedApp,
  { wrappers }: GuardCall,
  request: () => KnownRequest,
): Site | undefined {
  const skipper = wrappers.find((wrapper) => skips(app, wrapper, request()));
  return skipper && { fn: skipper.fn };
}

/** Only code that is given both the request and `next` can run a guard out of sight. */
function nothingHidesGuard(steps: readonly Step[], guards: readonly Wanted[]): Evidence {
  const unread = steps.filter(
    ({ placement, summary: { escaped } }) =>
      escaped.next && escaped.request && !wrapsRouter(placement),
  );
  return weakest(
    ...unread.map(({ fn, summary }) => {
      const site = summary.unread?.site ?? { fn };
      const holds = (guard: Wanted): boolean => guard.isHeldBy(fn) || guard.isHeldBy(site.fn);
      return guards.some(holds)
        ? doubtful('code on the way has the guard, and could not be read', site)
        : presumed(site);
    }),
  );
}

/** How one request gets past the steps, or `undefined` if one of them is the guard. */
function getsPast(
  app: AuditedApp,
  steps: readonly Step[],
  guards: readonly Wanted[],
  method: string,
  path: string,
): Pick<Bypass, 'skippedBy' | 'evidence'> | undefined {
  let skippedBy: Site | undefined;
  let evidence = SHOWN;
  for (const [index, { placement, fn, summary }] of steps.entries()) {
    if (guards.some((guard) => guard.is(fn))) return undefined;
    for (const guardCall of guards.flatMap((guard) => guard.in(summary))) {
      const isUrlKept = !steps.slice(0, index).some((step) => rewritesUrl(step.summary));
      const skipper = isUrlKept && skipperOf(app, guardCall, () => seenAt(placement, method, path));
      if (skipper) skippedBy = skipper;
      else if (guardCall.isSure) return undefined;
      else evidence = doubtful('a middleware on the way may be its equal', { fn });
    }
  }
  // Most skips are meant, and only want an entry under `except`.
  const ofSkip = skippedBy ? presumed() : SHOWN;
  return { skippedBy, evidence: weakest(evidence, nothingHidesGuard(steps, guards), ofSkip) };
}

/** An `all()` that only prepares the request for the routes after it has nothing to guard. */
export const onlyPassesOn = (app: AuditedApp, route: RoutePlacement): boolean =>
  route.method === 'ALL' &&
  app
    .summariesOf(route)
    .every((summary) => callsNext(summary) && !summary.escaped.response && !mayRespond(summary));

/** A URL that reaches the route by this method and passes none of the guards. */
export function bypassOf(
  app: AuditedApp,
  route: RoutePlacement,
  uses: readonly Fn[],
  method = route.method,
): Bypass | undefined {
  const guards = uses.map((use) => wantedFor(app, use));
  const levels = levelsOf(route);
  const isInCallback = callbackSummaries(app, levels).some((summary) =>
    guards.some((guard) => guard.in(summary).length > 0),
  );
  const own = stepsOf(app, route).filter((step) => isReached(app, step));
  if (isInCallback || own.some(({ fn }) => guards.some((guard) => guard.is(fn)))) return undefined;
  // A guard on a RegExp or a strict path may miss a spelling that the route accepts.
  const samples = samplesOf(route);
  const respelt = samples.flatMap((path) => [`${path.replace(/\/$/, '')}/`, path.toUpperCase()]);
  for (const example of unique([...samples, ...respelt])) {
    if (!matchLevels(levels, example)) continue;
    const steps = [...sureToBeMet(app, route, method, example), ...own];
    const past = getsPast(app, steps, guards, method, example);
    if (past) return { ...past, example, isRespelt: !samples.includes(example) };
  }
  return undefined;
}
