// What, besides the path, can fill or change a param before a handler reads it?
import type { Fn } from '../../closures/peek';
import { mayPassOn, readInFull } from '../../handlers/questions';
import type { Read, Trace } from '../../handlers/trace';
import { capturesOf } from '../../patterns/captures';
import { levelsOf } from '../../table/levels';
import { type Placement, wrapsRouter } from '../../table/placements';
import { sampleOf } from '../../table/samples';
import type { AuditedApp } from '../audited-app';
import { doubtfulIf, type Evidence } from '../evidence';
import { callbackTraces, firstVisible } from './given';

const NOT_LOST = { request: false, params: false, response: false, next: false };

/** What a request meets first. For a middleware, which has no URL of its own, all that is earlier. */
function placementsBefore(app: AuditedApp, placement: Placement): readonly Placement[] {
  const path = placement.kind === 'route' ? sampleOf(placement) : undefined;
  if (path === undefined) return app.placements.filter(({ order }) => order < placement.order);
  return app.metBefore(placement, path).map((hit) => hit.placement);
}

/** Where the params are kept for the whole request. Outside a router there are none yet to lose. */
function tracesOnKeptParams(app: AuditedApp, placement: Placement): Trace[] {
  return placementsBefore(app, placement)
    .filter(({ kind }) => kind === 'use' || placement.kind === 'route')
    .flatMap((earlier) =>
      app
        .tracesOf(earlier)
        .map((trace) => (earlier.scope.router.runs ? trace : { ...trace, lost: NOT_LOST })),
    );
}

function tracesOnFreshParams(app: AuditedApp, placement: Placement): Trace[] {
  const levels = levelsOf(placement);
  const visible = levels.slice(firstVisible(levels));
  // A wrapper shares its mount's pattern. It loses the request to its router, which is no loss here.
  const wrappers = app.middleware
    .filter(
      (other) => visible.some(({ pattern }) => pattern === other.pattern) && wrapsRouter(other),
    )
    .flatMap((wrapper) => app.tracesOf(wrapper));
  return [
    ...callbackTraces(app, visible),
    ...wrappers.map((trace) => ({ ...trace, lost: NOT_LOST })),
  ];
}

/** What runs before `handler`, on the very params that it will see. */
function tracesBefore(app: AuditedApp, placement: Placement, handler: Fn): Trace[] {
  const outside = app.framework.keepsParams ? tracesOnKeptParams : tracesOnFreshParams;
  const own = app.tracesOf(placement).slice(0, placement.handlers.indexOf(handler));
  return [...outside(app, placement), ...own];
}

export const writesParam = ({ writes, writesAny }: Trace, name: string): boolean =>
  writesAny || writes.includes(name);

/** Where the params are kept, each layer's captures stay for the layers after it. */
export function isLeftByEarlierLayer(app: AuditedApp, placement: Placement, name: string): boolean {
  const leavesIt = (earlier: Placement): boolean =>
    earlier.pattern.fillsParams &&
    capturesOf(earlier.pattern).some((capture) => capture.name === name) &&
    app.tracesOf(earlier).every(mayPassOn);
  return app.framework.keepsParams && placementsBefore(app, placement).some(leavesIt);
}

/** The evidence that no code writes the param before this read, or `undefined` if some does. */
export function nothingWrites(
  app: AuditedApp,
  placement: Placement,
  handler: Fn,
  read: Read,
): Evidence | undefined {
  const earlier = tracesBefore(app, placement, handler);
  if (earlier.some((trace) => writesParam(trace, read.name))) return undefined;
  const followsUnread = read.afterLoss || !earlier.every(readInFull);
  return doubtfulIf(followsUnread, 'code that could not be read may fill it');
}
