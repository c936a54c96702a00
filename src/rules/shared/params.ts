// Which params a step's handlers see, and who may change them first.
import { readInFull } from '../../handlers/questions';
import type { Trace } from '../../handlers/trace';
import { capturesOf } from '../../patterns/captures';
import { Gate } from '../../patterns/pattern';
import { sampleOf } from '../../table/samples';
import { capturesOfLinks, type Link, linksOf, type PathCapture } from '../../table/shape';
import { type Step, wrapsRouter } from '../../table/steps';
import type { Subject } from './subject';

/** The index of the outermost layer whose captures reach the handlers: Express stops at a router without mergeParams. */
export function firstVisible(links: readonly Link[]): number {
  return Math.max(
    0,
    links.findLastIndex(({ scope }) => !scope.router.mergeParams),
  );
}

export interface Given {
  /** Under the names that the handlers see. */
  captures: PathCapture[];
  /** There may be more, from a mount that cannot be read. */
  isOpen: boolean;
}

export function givenTo(step: Step): Given {
  const links = linksOf(step);
  const from = firstVisible(links);
  const visible = links.slice(from);
  // A router that is audited by itself may merge the params of a mount that is not known.
  const mergesOutside =
    step.scope.app.style === 'express' && visible.every(({ scope }) => scope.router.mergeParams);
  const isOpen =
    mergesOutside ||
    visible.some(({ pattern }) => pattern.unknown !== undefined || pattern instanceof Gate);
  const captures = capturesOfLinks(visible).filter(
    ({ link }) => visible[link]?.pattern.fillsParams,
  );
  return {
    captures:
      from === 0
        ? captures
        : captures.map((capture) => ({ ...capture, link: capture.link + from })),
    isOpen,
  };
}

/** What the `param()` callbacks do that Express runs for these layers. Koa puts its own among a route's handlers. */
export function callbackTraces(
  { app }: Subject,
  links: readonly Pick<Link, 'pattern' | 'scope'>[],
): Trace[] {
  return links.flatMap(({ pattern, scope: { router } }) => {
    if (router.paramCallbacks.size === 0 || app.style === 'koa') return [];
    const callbacks = capturesOf(pattern).flatMap(
      ({ name }) => router.paramCallbacks.get(name) ?? [],
    );
    return callbacks.map((fn) => app.tracer.trace(fn, 'param'));
  });
}

const NOT_LOST = { request: false, params: false, response: false, next: false };

/** The steps that a request meets before this one. For a middleware, which has no URL of its own, any earlier step. */
export function stepsBefore(subject: Subject, step: Step): readonly Step[] {
  const path = step.kind === 'route' ? sampleOf(step) : undefined;
  if (path === undefined) return subject.steps.filter(({ order }) => order < step.order);
  return subject.wayTo(step, path).map((hit) => hit.step);
}

/** Koa keeps one params object for the whole request. Outside a router there is none yet, short of making one. */
function koaTracesBefore(subject: Subject, step: Step): Trace[] {
  const earlier = stepsBefore(subject, step).filter(
    ({ kind }) => kind === 'use' || step.kind === 'route',
  );
  return earlier.flatMap(({ handlers, scope }) =>
    handlers.map((fn) =>
      scope.router.runs ? subject.trace(fn) : { ...subject.trace(fn), lost: NOT_LOST },
    ),
  );
}

/** What runs before a step's own handlers, on the very params that they will see. */
export function tracesBefore(subject: Subject, step: Step): Trace[] {
  if (subject.app.style === 'koa') return koaTracesBefore(subject, step);
  const links = linksOf(step);
  const visible = links.slice(firstVisible(links));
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
