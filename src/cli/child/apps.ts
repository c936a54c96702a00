// The apps that the entry has made, exported or started, and which of them is the one.
import { cached } from '../../base/cache';
import { unique } from '../../base/lists';
import { causeOf } from '../../base/errors/message';
import { isApp, isRouter } from '../../routes/frameworks/read-app';
import { registeringMethodsOf, routeMarksOf } from '../../routes/frameworks/servers';
import { registry } from '../../base/registry';
import type { Unfolded } from '../../routes/table/placements';
import { Table } from '../../routes/table/table';
import { CliError } from '../error';
import { ownCaller } from './caller';
import { onEachModule, replaceMethod } from './modules';

const FRAMEWORK_FILE =
  /[\\/]node_modules[\\/](express|router|koa-router|@koa[\\/]router)\b[\d.-]*[\\/]/;

export const apps = {
  /** Those that have been given a route or a middleware. */
  made: new Set<object>(),
  exported: new Set<object>(),
  listening: new Set<object>(),
};

export const startedApps = (): object[] => unique([...apps.exported, ...apps.listening]);
export const allApps = (): object[] => unique([...startedApps(), ...apps.made]);

const tables = new WeakMap<object, Table>();

export function tableOf(app: object): Unfolded {
  try {
    return cached(tables, app, () => new Table(app)).current;
  } catch (error) {
    throw new CliError(causeOf(error));
  }
}

export const hasRoutes = (app: object): boolean => tableOf(app).routes.length > 0;

/** The routers on which the app's own code has put routes. */
const routers = new Set<object>();

function watchCalls(owner: object, name: string): void {
  replaceMethod(
    owner,
    name,
    (register) =>
      function (...args) {
        if (isApp(this)) apps.made.add(this);
        else if (isRouter(this) && !routers.has(this) && ownCaller(FRAMEWORK_FILE))
          routers.add(this);
        return register.apply(this, args);
      },
  );
}

/** An app counts from its first layer on: to read it earlier would fix its router's settings. */
export function watchNewApps(): void {
  const watched = new WeakSet<object>();
  onEachModule(({ exports }) => {
    for (const { owner, names } of registeringMethodsOf(exports)) {
      if (!watched.has(owner)) for (const name of names) watchCalls(owner, name);
      watched.add(owner);
    }
  });
}

/** How many routers have routes, and none in these apps. */
export function unmountedRouters(among: readonly object[]): number {
  const placed = new Set<unknown>(
    among
      .flatMap((app) => tableOf(app).routes)
      .flatMap((one) => [one.layer.native, ...one.handlers]),
  );
  return [...routers]
    .map(routeMarksOf)
    .filter((marks) => marks.length > 0 && !marks.some((mark) => placed.has(mark))).length;
}

/**
 * The one that mounts routeproof, or else the one with the most routes. An app has the routes of
 * its sub-apps too, inside more routers.
 */
export function mainOf(candidates: readonly object[]): object | undefined {
  const depth = (app: object): number => (apps.made.has(app) ? tableOf(app).scopes.length : 0);
  const isStarted = (app: object): boolean => apps.exported.has(app) || apps.listening.has(app);
  const merits = [
    (app: object) => Number(registry.options.has(app)),
    (app: object) => tableOf(app).routes.length,
    (app: object) => (isStarted(app) ? Number.MAX_SAFE_INTEGER : depth(app)),
  ];
  return candidates.toSorted(
    (a, b) => merits.map((merit) => merit(b) - merit(a)).find(Boolean) ?? 0,
  )[0];
}
