// Which middleware does no request get to?
import { callsNext, mayPassOn, mayRespond } from '../../../analysis/outcomes';
import { isOwnHandler } from '../../../base/registry';
import {
  type MiddlewarePlacement,
  type Placement,
  type RoutePlacement,
  scopesAround,
  wrapsRouter,
} from '../../../routes/table/placements';
import { probe } from '../../../routes/table/probe';
import { sampleOf } from '../../../routes/table/samples';
import type { AuditedApp } from '../../audited-app';
import { doubtfulIf, type Evidence, SHOWN, weakest } from '../../evidence';
import { endsAt, getsInto } from '../../queries/chain/endings';
import { mayShareUrl, type Step, stepsOf } from '../../queries/chain/steps';

export type Unreached = { step: Step; evidence: Evidence } & (
  | { why: 'no-route' }
  | { why: 'after-routes' | 'after-catch-all'; earlier: Placement }
  | { why: 'after-handler'; earlier: Placement; ender: Step }
);

/** Where a router runs its middleware only for its own routes. */
function outsideRoutes(app: AuditedApp, step: Step): Unreached | undefined {
  const { placement } = step;
  const { entries } = placement.scope;
  // allowedMethods() is nested beside each routes() by habit, and does no harm where it is idle.
  if (step.summary.accesses.some(({ key }) => key === 'matched')) return undefined;
  const routes = entries.filter((entry): entry is RoutePlacement => entry.kind === 'route');
  const under = routes.filter((route) => mayShareUrl(route, placement));
  const earlier = under.at(-1);
  if (!earlier) {
    const isIdle = routes.length === 0 && !mayRespond(step.summary) && placement.path === '/';
    const hasOtherPath = entries.some(
      (entry) =>
        entry !== placement &&
        entry.kind === 'use' &&
        entry.path !== placement.path &&
        entry.handlers[0] === step.fn &&
        routes.some((route) => mayShareUrl(route, entry)),
    );
    const evidence = weakest(
      doubtfulIf(isIdle, 'the router may get its routes later'),
      doubtfulIf(hasOtherPath, 'it also runs on another path'),
    );
    return { step, why: 'no-route', evidence };
  }
  const endings = under.map((route) =>
    route.order < placement.order ? endsAt(app, route) : undefined,
  );
  if (!endings.every((ending) => ending !== undefined)) return undefined;
  return { step, why: 'after-routes', earlier, evidence: weakest(...endings) };
}

const takesEveryPathBelow = ({ kind, path, pattern }: Placement): boolean =>
  pattern.syntax !== 'regexp' &&
  (kind === 'use' ? /^[\w/.-]*$/ : /^[\w/.-]*?\{?\/?\{?\*\w*\}?$/).test(path);

function behindCatchAll(app: AuditedApp, step: Step): Unreached | undefined {
  const { placement, summary } = step;
  const sample = sampleOf(placement);
  if (sample === undefined) return undefined;
  // A static server has work only for a GET.
  const method = summary.standsFor?.answers === 'files' ? 'GET' : 'ALL';
  const around = scopesAround(placement.scope);
  const evidenceAt = (earlier: Placement): Evidence | undefined => {
    const takesMethod =
      earlier.kind === 'use' || earlier.method === 'ALL' || earlier.method === method;
    const isForOtherRoutes = earlier.kind === 'use' && earlier.scope.router.runs !== undefined;
    if (!takesMethod || isForOtherRoutes || !takesEveryPathBelow(earlier)) return undefined;
    const steps = [
      endsAt(app, earlier),
      ...scopesAround(earlier.scope)
        .filter((scope) => !around.includes(scope))
        .map((scope) => getsInto(app, scope, earlier.order)),
    ];
    return steps.every((one) => one !== undefined) ? weakest(...steps) : undefined;
  };
  const path = `${sample.replace(/\/$/, '')}/any/file.txt`;
  for (const { placement: earlier } of probe(app.root, { method, path, before: placement })) {
    const evidence = evidenceAt(earlier);
    if (!evidence) continue;
    const resumes = ({ order, handlers }: Placement): boolean =>
      order > earlier.order &&
      order < placement.order &&
      handlers.some((fn) => app.isErrorHandler(fn) && mayPassOn(app.summaryOf(fn)));
    return app.middleware.some(resumes)
      ? undefined
      : { step, why: 'after-catch-all', earlier, evidence };
  }
  return undefined;
}

/** A middleware in a route's list, after the handler that answers. */
function behindHandler(app: AuditedApp, route: RoutePlacement): Unreached | undefined {
  if (route.handlers.length < 2 || route.handlers.some((fn) => app.isErrorHandler(fn)))
    return undefined;
  const steps = stepsOf(app, route).filter(({ fn }) => !isOwnHandler(fn));
  const end = steps.findIndex(({ summary }) => !mayPassOn(summary));
  const [ender, step] = end < 0 ? [] : steps.slice(end);
  // Where another handler follows, the first stands in for it, or is a route that was declared twice.
  const areMiddleware = steps.slice(end + 1).every(({ summary }) => callsNext(summary));
  if (!ender || !step || !areMiddleware || !mayRespond(ender.summary)) return undefined;
  // What all() adds is for the other methods too, and a decorator framework goes on after its method.
  const isForOthers = route.layer.endpoints.some(
    ({ handlers }) => handlers.includes(step.fn) && !handlers.includes(ender.fn),
  );
  if (isForOthers || ender.summary.isDispatched) return undefined;
  return { step, why: 'after-handler', earlier: route, ender, evidence: SHOWN };
}

function unreachedAt(app: AuditedApp, placement: MiddlewarePlacement): Unreached | undefined {
  const [step] = stepsOf(app, placement);
  if (!step || isOwnHandler(step.fn) || wrapsRouter(placement)) return undefined;
  return placement.scope.router.runs ? outsideRoutes(app, step) : behindCatchAll(app, step);
}

export const unreachedIn = (app: AuditedApp): Unreached[] =>
  app.placements.flatMap(
    (placement) =>
      (placement.kind === 'use' ? unreachedAt(app, placement) : behindHandler(app, placement)) ??
      [],
  );
