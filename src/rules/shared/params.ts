// Which params a step's handlers see, who may change them first, and who reads each capture.
import type { Fn } from '../../closures/peek';
import { mayPassOn, mayUseAnyCapture, readInFull, readsUrl } from '../../handlers/questions';
import type { Trace } from '../../handlers/trace';
import { capturesOf } from '../../patterns/captures';
import { isNumbered } from '../../patterns/compiled';
import { Gate } from '../../patterns/pattern';
import type { Hit } from '../../table/dispatch';
import { probe } from '../../table/probe';
import { matchLinks, sampleOf } from '../../table/samples';
import { capturesOfLinks, type Link, linksOf, type PathCapture } from '../../table/shape';
import type { Step } from '../../table/steps';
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
  const isExpress = step.scope.app.style === 'express';
  const isOpen =
    (isExpress &&
      from === 0 &&
      links[0]?.scope.router.mergeParams === true &&
      links[0].scope.router.layers.length > 0) ||
    visible.some(({ pattern }) => pattern.unknown !== undefined || pattern instanceof Gate);
  const captures = capturesOfLinks(visible).filter(({ link }) => visible[link]?.pattern.fillsParams);
  return {
    captures: from === 0 ? captures : captures.map((capture) => ({ ...capture, link: capture.link + from })),
    isOpen,
  };
}

/** The `param()` callbacks that Express runs for a layer. Koa puts its own among the route's handlers. */
export function callbacksOf({ pattern, scope }: Link): Fn[] {
  const { paramCallbacks } = scope.router;
  if (paramCallbacks.size === 0 || scope.app.style === 'koa') return [];
  return capturesOf(pattern).flatMap(({ name }) => paramCallbacks.get(name) ?? []);
}

/** What runs before a step's own handlers, on the very params that they will see. */
export function tracesBefore(subject: Subject, step: Step): Trace[] {
  const { app } = subject;
  if (app.style === 'koa') {
    const path = step.kind === 'route' ? sampleOf(step) : undefined;
    const earlier =
      path === undefined
        ? subject.middleware.filter(({ order }) => order < step.order)
        : subject.wayTo(step, path).map((hit) => hit.step);
    return earlier.flatMap((other) =>
      other.handlers.map((fn) => {
        const trace = subject.trace(fn);
        // Outside a router there are no params to change, so only a plain write counts there.
        return other.scope.router.runs
          ? trace
          : {
              ...trace,
              writesAny: trace.touches.some(({ how, key }) => how === 'set' && key === 'params'),
              lost: NOT_LOST,
            };
      }),
    );
  }
  const links = linksOf(step);
  const visible = links.slice(firstVisible(links));
  const wrappers = visible
    .slice(0, -1)
    .flatMap(({ scope, pattern }) =>
      scope.entries.flatMap((entry) => (entry.kind === 'use' && entry.pattern === pattern ? entry.handlers : [])),
    );
  return [
    ...visible.flatMap(callbacksOf).map((fn) => app.tracer.trace(fn, 'param')),
    // A wrapper loses the request to its router, which is no loss here.
    ...wrappers.map((fn) => ({ ...subject.trace(fn), lost: NOT_LOST })),
  ];
}

const NOT_LOST = { request: false, params: false, response: false, next: false };

/** Whether this code may have put `name` in the params, or changed it. */
export function mayFill(trace: Trace, name: string): 'yes' | 'unread' | undefined {
  if (trace.writesAny || trace.writes.includes(name)) return 'yes';
  return readInFull(trace) ? undefined : 'unread';
}

export type CaptureUse = 'read' | 'maybe' | 'unread';

function useBy(subject: Subject, step: Step, names: readonly string[], links: readonly Link[]): CaptureUse {
  if (
    links.some((link) =>
      names.some(
        (name) =>
          link.scope.router.paramCallbacks.has(name) && capturesOf(link.pattern).some((one) => one.name === name),
      ),
    )
  )
    return 'read';
  const traces = [
    ...step.handlers.map((fn) => subject.trace(fn)),
    ...links.flatMap(callbacksOf).map((fn) => subject.app.tracer.trace(fn, 'param')),
  ];
  const seen = givenTo(step).captures.filter(({ ownName }) => names.includes(ownName));
  if (traces.some(({ reads }) => reads.some((read) => seen.some(({ name }) => name === read.name)))) return 'read';
  return traces.some((trace) => (seen.length > 0 && mayUseAnyCapture(trace)) || !readInFull(trace) || readsUrl(trace))
    ? 'maybe'
    : 'unread';
}

/** The names under which a hit's layers captured `value`, or text that holds it. */
function namesFor({ captured }: Hit, value: string): string[] {
  return captured.flatMap((params) =>
    Object.keys(params).filter((name) => String(params[name]).includes(value) || value.includes(String(params[name]))),
  );
}

/** Whether anything on a request's way through this step uses a capture of its full path. */
export function useOf(subject: Subject, step: Step, capture: PathCapture): CaptureUse {
  const links = linksOf(step);
  let use = useBy(subject, step, [capture.ownName], links);
  if (use === 'read') return use;
  const path = sampleOf(step);
  const value = path === undefined ? undefined : matchLinks(links, path)?.[capture.link]?.[capture.ownName];
  if (path === undefined || value === undefined) return 'maybe';
  const last = subject.running(step).at(-1);
  const passesOn = !last || mayPassOn(subject.trace(last)) || step.handlers.some((fn) => subject.trace(fn).next.route);
  const method = step.method === 'USE' ? 'ALL' : step.method;
  // Another entry of the same route, such as the GET after an all(), runs on the same match.
  const sameLayer = step.scope.entries.flatMap((entry) =>
    method === 'ALL' && entry.kind === 'route' && entry.layer === step.layer ? [entry] : [],
  );
  const others = [
    ...sameLayer.map((other) => ({ step: other, names: [capture.ownName] })),
    ...probe(subject.root, { method, path, before: passesOn ? undefined : step }).map((hit) => ({
      step: hit.step,
      names: namesFor(hit, String(value)),
    })),
  ];
  for (const other of others) {
    // Koa keeps the params, so whatever runs around or after a route may read them.
    const names = subject.app.style === 'koa' ? [...other.names, capture.ownName] : other.names;
    const isWatching = subject.app.style === 'koa' || other.names.length === 0;
    const watches = ({ reads, readsAll }: Trace): boolean =>
      reads.some(({ name, sure }) => name === capture.ownName && (!sure || other.step.order > step.order)) ||
      (readsAll && subject.app.style === 'koa' && other.step.order > step.order);
    if (other.step === step) continue;
    if (isWatching && other.step.handlers.some((fn) => watches(subject.trace(fn)))) return 'read';
    if (other.names.length === 0 && !(subject.app.style === 'koa' && other.step.scope.router.runs)) continue;
    const otherUse = useBy(subject, other.step, names, linksOf(other.step));
    if (otherUse === 'read') return otherUse;
    if (otherUse === 'maybe') use = otherUse;
  }
  return use;
}

export const isNamed = ({ name, wildcard }: PathCapture): boolean => !wildcard && !isNumbered(name);
