// Which params a placement's handlers see, and who may change them first.
import { readInFull } from '../../handlers/questions';
import type { Trace } from '../../handlers/trace';
import { capturesOf } from '../../patterns/captures';
import { Gate } from '../../patterns/pattern';
import { capturesOfLevels, levelsOf, type PathCapture, type PathLevel } from '../../table/levels';
import { type Placement, wrapsRouter } from '../../table/placements';
import { sampleOf } from '../../table/samples';
import type { Subject } from './subject';

/** The index of the outermost layer whose captures reach the handlers: Express stops at a router without mergeParams. */
export function firstVisible(levels: readonly PathLevel[]): number {
  return Math.max(
    0,
    levels.findLastIndex(({ scope }) => !scope.router.mergeParams),
  );
}

export interface Given {
  /** Under the names that the handlers see. */
  captures: PathCapture[];
  /** There may be more, from a mount that cannot be read. */
  isOpen: boolean;
}

export function givenTo(placement: Placement): Given {
  const levels = levelsOf(placement);
  const from = firstVisible(levels);
  const visible = levels.slice(from);
  // A router that is audited by itself may merge the params of a mount that is not known.
  const mergesOutside =
    placement.scope.app.style === 'express' &&
    visible.every(({ scope }) => scope.router.mergeParams);
  const isOpen =
    mergesOutside ||
    visible.some(({ pattern }) => pattern.unknown !== undefined || pattern instanceof Gate);
  const captures = capturesOfLevels(visible).filter(
    ({ level }) => visible[level]?.pattern.fillsParams,
  );
  return {
    captures:
      from === 0
        ? captures
        : captures.map((capture) => ({ ...capture, level: capture.level + from })),
    isOpen,
  };
}

/** What the `param()` callbacks do that Express runs for these layers. Koa puts its own among a route's handlers. */
export function callbackTraces(
  { app }: Subject,
  levels: readonly Pick<PathLevel, 'pattern' | 'scope'>[],
): Trace[] {
  return levels.flatMap(({ pattern, scope: { router } }) => {
    if (router.paramCallbacks.size === 0 || app.style === 'koa') return [];
    const callbacks = capturesOf(pattern).flatMap(
      ({ name }) => router.paramCallbacks.get(name) ?? [],
    );
    return callbacks.map((fn) => app.tracer.trace(fn, 'param'));
  });
}

const NOT_LOST = { request: false, params: false, response: false, next: false };

/** The placements that a request meets before this one. For a middleware, which has no URL of its own, any earlier placement. */
export function placementsBefore(subject: Subject, placement: Placement): readonly Placement[] {
  const path = placement.kind === 'route' ? sampleOf(placement) : undefined;
  if (path === undefined) return subject.placements.filter(({ order }) => order < placement.order);
  return subject.wayTo(placement, path).map((hit) => hit.placement);
}

/** Koa keeps one params object for the whole request. Outside a router there is none yet, short of making one. */
function koaTracesBefore(subject: Subject, placement: Placement): Trace[] {
  const earlier = placementsBefore(subject, placement).filter(
    ({ kind }) => kind === 'use' || placement.kind === 'route',
  );
  return earlier.flatMap(({ handlers, scope }) =>
    handlers.map((fn) =>
      scope.router.runs ? subject.trace(fn) : { ...subject.trace(fn), lost: NOT_LOST },
    ),
  );
}

/** What runs before a placement's own handlers, on the very params that they will see. */
export function tracesBefore(subject: Subject, placement: Placement): Trace[] {
  if (subject.app.style === 'koa') return koaTracesBefore(subject, placement);
  const levels = levelsOf(placement);
  const visible = levels.slice(firstVisible(levels));
  // A wrapper shares its mount's pattern. It loses the request to its router, which is no loss here.
  const wrappers = subject.middleware.filter(
    (other) => visible.some(({ pattern }) => pattern === other.pattern) && wrapsRouter(other),
  );
  return [
    ...callbackTraces(subject, visible),
    ...wrappers.flatMap(({ handlers }) =>
      handlers.map((fn) => ({ ...subject.trace(fn), lost: NOT_LOST })),
    ),
  ];
}

/** Whether this code may have put `name` in the params, or changed it. */
export function mayFill(trace: Trace, name: string): 'yes' | 'unread' | undefined {
  if (trace.writesAny || trace.writes.includes(name)) return 'yes';
  return readInFull(trace) ? undefined : 'unread';
}
