// Can a request reach a route without passing a guard?
import { isDeepStrictEqual } from 'node:util';
import { closureOf, mentionedValues, unbind } from '../../closures/closure';
import { type Fn, isList, sourceOf } from '../../closures/peek';
import { unique } from '../../collections/lists';
import { keyOfSite } from '../../handlers/sites';
import { levelsOf } from '../../table/levels';
import {
  type Placement,
  type RoutePlacement,
  scopesAround,
  wrapsRouter,
} from '../../table/placements';
import { matchLevels, samplesOf } from '../../table/samples';
import type { AuditedApp } from '../audited-app';
import { doubtfulIf, type Evidence } from '../evidence';
import { callbackTraces } from '../params/given';

const isPrimitiveList = (value: unknown): boolean =>
  isList(value) && value.every((item) => typeof item !== 'object' && typeof item !== 'function');

const isSameValue = (one: unknown, other: unknown): boolean =>
  one === other || (isPrimitiveList(one) && isDeepStrictEqual(one, other));

/** `requireRole('admin')` makes a new function at each call. Two are one if their values are. */
function isSameGuard(one: Fn, other: Fn): boolean {
  if (one === other) return true;
  const [a, b] = [unbind(one), unbind(other)];
  if (sourceOf(a.fn) !== sourceOf(b.fn) || !closureOf(a.fn)) return false;
  if (keyOfSite(a) !== keyOfSite(b)) return false;
  const [ours = [], theirs = []] = [a, b].map(({ fn, args }) => [...args, ...mentionedValues(fn)]);
  return ours.length === theirs.length && ours.every((value, at) => isSameValue(value, theirs[at]));
}

/** The handlers that run before one of them answers. */
function reachedIn(app: AuditedApp, placement: Placement): Fn[] {
  const running = app.running(placement);
  const last = running.findIndex((fn) => !app.trace(fn).next.plain && !app.trace(fn).lost.next);
  return last < 0 ? running : running.slice(0, last + 1);
}

function passesGuard(app: AuditedApp, placement: Placement, guards: readonly Fn[]): boolean {
  return reachedIn(app, placement)
    .flatMap((fn) => [fn, ...app.trace(fn).entries.flatMap((entry) => [entry.calledAs, entry.fn])])
    .some((reached) => guards.some((guard) => isSameGuard(reached, guard)));
}

/** What every request for `path` that reaches the route is sure to meet first. */
function sureToBeMet(app: AuditedApp, route: RoutePlacement, path: string): Placement[] {
  const around = scopesAround(route.scope);
  const takesMethod = ({ method }: Placement): boolean =>
    route.method !== 'ALL' || method === 'ALL' || method === 'USE';
  const isEntered = ({ scope }: Placement): boolean =>
    scopesAround(scope).every((one) => around.includes(one) || !one.mount?.layer.conditional);
  return app
    .metBefore(route, path)
    .map(({ placement }) => placement)
    .filter((placement) => takesMethod(placement) && isEntered(placement));
}

/** Unread code that was put on this very path may be calling the guard. */
function nothingHidesGuard(app: AuditedApp, route: RoutePlacement, met: Placement[]): Evidence {
  const onPath = met.filter((other) => other.path !== '/' && !wrapsRouter(other));
  const before = [
    ...onPath.flatMap((other) => reachedIn(app, other)),
    ...reachedIn(app, route).slice(0, -1),
  ];
  const isUnread = before.map((fn) => app.trace(fn)).some(({ lost }) => lost.next && lost.request);
  return doubtfulIf(isUnread, 'code on this path that could not be read may call the guard');
}

export interface Bypass {
  example: string;
  /** Only another letter case or a trailing slash gets round the guard. */
  isRespelt: boolean;
  evidence: Evidence;
}

/** A URL that reaches the route and passes none of the guards. */
export function bypassOf(
  app: AuditedApp,
  route: RoutePlacement,
  guards: readonly Fn[],
): Bypass | undefined {
  const levels = levelsOf(route);
  const isInCallback = callbackTraces(app, levels).some(({ entries }) =>
    entries.some((entry) => guards.includes(entry.calledAs)),
  );
  if (isInCallback || passesGuard(app, route, guards)) return undefined;
  // A guard on a RegExp or a strict path may miss a spelling that the route accepts.
  const samples = samplesOf(route);
  const spellings = samples.flatMap((path) => [
    path,
    `${path.replace(/\/$/, '')}/`,
    path.toUpperCase(),
  ]);
  for (const example of unique(spellings).filter((path) => matchLevels(levels, path))) {
    const met = sureToBeMet(app, route, example);
    if (met.some((other) => passesGuard(app, other, guards))) continue;
    const evidence = nothingHidesGuard(app, route, met);
    return { example, isRespelt: !samples.includes(example), evidence };
  }
  return undefined;
}
