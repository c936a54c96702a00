// Does a route count on a `param()` callback that its path no longer sets off?
import type { Fn } from '../../../inspector/peek';
import type { Access } from '../../../analysis/summary';
import { capturesOf } from '../../../routes/patterns/captures';
import { levelsOf, type PathCapture } from '../../../routes/table/levels';
import type { RoutePlacement } from '../../../routes/table/placements';
import { middlewareBefore } from '../../../routes/table/route';
import { paramCallbackNameOf } from '../../../routes/frameworks/settings';
import type { AuditedApp } from '../../audited-app';

export interface MissedLoader {
  /** The param that it is registered for. */
  name: string;
  callback: Fn;
  /** A use of what it would have loaded. */
  use?: Access;
  /** The members that it sets: `request.boat`, `params.boat`. */
  loaded: ReadonlySet<string>;
}

const memberOf = ({ on, key }: Access): string => `${on}.${key}`;
const isWrite = ({ how }: Access): boolean => how === 'set' || how === 'define';

/** What a callback puts on the request. Where the router wraps it, any route's wrapper shows that. */
function loadedBy(app: AuditedApp, route: RoutePlacement, name: string, callback: Fn): Set<string> {
  const isWrapped = route.scope.router.runs !== undefined;
  const wrapper =
    isWrapped && [...app.handlers().keys()].find((fn) => paramCallbackNameOf(fn) === name);
  const summary = wrapper
    ? app.summaryOf(wrapper)
    : app.tree.summarizer.summaryOf(callback, 'param');
  return new Set(isWrapped && !wrapper ? [] : summary.accesses.filter(isWrite).map(memberOf));
}

/** Whether a sibling's path is the same up to the capture, and calls it `name`. */
function hasSiblingWith(
  app: AuditedApp,
  route: RoutePlacement,
  { ownName }: PathCapture,
  name: string,
): boolean {
  const start = route.path.slice(0, route.path.indexOf(`:${ownName}`));
  return app.routes.some(
    ({ scope, path, pattern }) =>
      scope === route.scope &&
      path.startsWith(`${start}:${name}`) &&
      capturesOf(pattern).some((capture) => capture.name === name),
  );
}

export function loaderMissedBy(
  app: AuditedApp,
  route: RoutePlacement,
  capture: PathCapture,
): MissedLoader | undefined {
  const level = levelsOf(route)[capture.level];
  const callbacks = level?.scope.router.paramCallbacks;
  if (!level || !callbacks?.size || callbacks.has(capture.ownName)) return undefined;
  const captured = capturesOf(level.pattern).map(({ name }) => name);
  const own = app.summariesOf(route).flatMap(({ accesses }) => accesses);
  const others = [
    ...middlewareBefore(route).flatMap((middleware) => app.summariesOf(middleware)),
    ...captured
      .flatMap((name) => callbacks.get(name) ?? [])
      .map((fn) => app.tree.summarizer.summaryOf(fn, 'param')),
  ];
  const given = new Set(
    [...own, ...others.flatMap(({ accesses }) => accesses)].filter(isWrite).map(memberOf),
  );
  const missed = [...callbacks].flatMap(([name, [callback]]): MissedLoader[] => {
    if (!callback || captured.includes(name)) return [];
    const loaded = loadedBy(app, route, name, callback);
    const use = own.find(
      (access) => access.sure && loaded.has(memberOf(access)) && !given.has(memberOf(access)),
    );
    return [{ name, callback, use, loaded }];
  });
  return (
    missed.find(({ use }) => use) ??
    missed.find(({ name }) => hasSiblingWith(app, route, capture, name))
  );
}
