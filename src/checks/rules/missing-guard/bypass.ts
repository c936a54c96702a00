// Can a request reach a route without passing a guard?
import type { Fn } from '../../../inspector/peek';
import { unique } from '../../../base/lists';
import { answers, rewritesUrl } from '../../../analysis/questions';
import type { SampleRequest } from '../../../analysis/skips';
import type { Site, Summary } from '../../../analysis/summary';
import { levelsOf } from '../../../routes/table/levels';
import {
  type Placement,
  type RoutePlacement,
  scopesAround,
  wrapsRouter,
} from '../../../routes/table/placements';
import { probe, probeMatch } from '../../../routes/table/probe';
import { matchLevels, samplesOf } from '../../../routes/table/samples';
import type { AuditedApp } from '../../audited-app';
import { doubtful, type Evidence, presumed, SHOWN, weakest } from '../../evidence';
import { callbackSummaries } from '../../queries/params/given';
import { type GuardCall, type Wanted, wantedFor } from './guard-calls';

type Skips = typeof import('../../../analysis/skips');

export interface Bypass {
  example: string;
  /** Only another letter case or a trailing slash gets round the guard. */
  isRespelt: boolean;
  /** The guard is on the way, inside this function, which skips it for the example. */
  skippedBy?: Site;
  evidence: Evidence;
}

/** A handler that a request runs. */
interface Step {
  placement: Placement;
  fn: Fn;
  summary: Summary;
}

/** The handlers that run before one of them answers. */
function stepsIn(app: AuditedApp, placement: Placement): Step[] {
  const steps = app.running(placement).map((fn) => ({ placement, fn, summary: app.summaryOf(fn) }));
  const last = steps.findIndex(({ summary }) => !summary.next.plain && !summary.escaped.next);
  return last < 0 ? steps : steps.slice(0, last + 1);
}

/** What every such request that reaches the route is sure to meet first. */
function sureToBeMet(route: RoutePlacement, method: string, path: string): Placement[] {
  const around = scopesAround(route.scope);
  const takesMethod = (other: Placement): boolean =>
    method !== 'ALL' || other.method === 'ALL' || other.method === 'USE';
  const isEntered = ({ scope }: Placement): boolean =>
    scopesAround(scope).every((one) => around.includes(one) || !one.mount?.layer.conditional);
  return probe(around.at(-1) ?? route.scope, { method, path, before: route })
    .map(({ placement }) => placement)
    .filter((placement) => takesMethod(placement) && isEntered(placement));
}

/** The request as a placement's handlers see it: each mount has taken its part of the path. */
function seenAt(placement: Placement, method: string, path: string): SampleRequest {
  const mounts = levelsOf(placement).slice(0, placement.kind === 'route' ? -1 : undefined);
  const rest = mounts.reduce((left, { pattern }) => probeMatch(pattern, left)?.rest ?? left, path);
  return { method: method === 'ALL' ? 'GET' : method, path, rest: rest || '/' };
}

function skipperOf({ wrappers }: GuardCall, request: () => SampleRequest): Site | undefined {
  const skipper = wrappers.find((wrapper) =>
    (require('../../../analysis/skips') as Skips).skips(wrapper, request()),
  );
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
function wayPast(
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
      const skipper = isUrlKept && skipperOf(guardCall, () => seenAt(placement, method, path));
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
    .every((summary) => summary.next.plain && !summary.escaped.response && !answers(summary));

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
  const own = stepsIn(app, route);
  if (isInCallback || own.some(({ fn }) => guards.some((guard) => guard.is(fn)))) return undefined;
  // A guard on a RegExp or a strict path may miss a spelling that the route accepts.
  const samples = samplesOf(route);
  const respelt = samples.flatMap((path) => [`${path.replace(/\/$/, '')}/`, path.toUpperCase()]);
  for (const example of unique([...samples, ...respelt])) {
    if (!matchLevels(levels, example)) continue;
    const before = sureToBeMet(route, method, example).flatMap((other) => stepsIn(app, other));
    const way = wayPast([...before, ...own], guards, method, example);
    if (way) return { ...way, example, isRespelt: !samples.includes(example) };
  }
  return undefined;
}
