// Which app a server's requests go to.
import { EventEmitter } from 'node:events';
import { instancesOf, mentionedValues, unbind } from '../../inspector/closure';
import { isFn, isList, isObject, peek } from '../../inspector/peek';
import { inspecting } from '../../inspector/session';
import { isExpressApp, isExpressRouter, isKoaApp, isKoaRouter } from './internals';
import { parentOf } from './settings';

/** socket.io puts two listeners in front, each with a list of those before it, and Koa takes three more. */
const MOST_HOPS = 7;
const MOST_VALUES = 200;

/**
 * A server's request listeners, then what they close over, and so on. Koa's listener closes over the app's list of
 * middleware, and add-ons such as socket.io put a listener of their own in front.
 */
function* reachedFrom(listeners: readonly unknown[]): Generator<unknown> {
  const seen = new Set<unknown>();
  let values = listeners;
  for (let hop = 0; hop < MOST_HOPS; hop++) {
    values = values.filter(
      (value) => isObject(value) && !seen.has(value) && seen.size < MOST_VALUES && seen.add(value),
    );
    yield* values;
    values = values.flatMap((value) => {
      if (isList(value)) return value.slice(0, MOST_VALUES);
      return isFn(value) && !isExpressApp(value) ? mentionedValues(unbind(value).fn) : [];
    });
  }
}

export function leadsTo(server: EventEmitter, app: object): boolean {
  const marks = new Set<unknown>(isKoaApp(app) ? [app.middleware] : []);
  for (let outer: object | undefined = app; outer && !marks.has(outer); outer = parentOf(outer))
    marks.add(outer);
  return inspecting(() => {
    for (const value of reachedFrom(server.listeners('request'))) if (marks.has(value)) return true;
    return false;
  });
}

/** Whether a request came to `app` through another app. Mounted by a router or at `/`, nothing else tells. */
export function cameThroughAnother(request: unknown, app: object): boolean {
  if (isKoaApp(app)) return peek(request, 'app') !== app;
  const server = peek(peek(request, 'socket'), 'server');
  if (!isExpressApp(app) || !(server instanceof EventEmitter)) return false;
  return inspecting(() => {
    const apps = [...reachedFrom(server.listeners('request'))].filter(isExpressApp);
    return apps.length > 0 && !apps.includes(app);
  });
}

/** The app behind request listeners, for the command line. Nothing leads from Koa's listener to its app but the heap. */
export function appBehind(listeners: readonly unknown[]): object | undefined {
  return inspecting(() => {
    let koaApps: object[] | undefined;
    for (const value of reachedFrom(listeners)) {
      if (isExpressApp(value) || isKoaApp(value)) return value;
      if (!isList(value)) continue;
      const owner = (koaApps ??= instancesOf(EventEmitter.prototype).filter(isKoaApp)).find(
        (app) => peek(app, 'middleware') === value,
      );
      if (owner) return owner;
    }
    return undefined;
  });
}

/**
 * If a module is Express, Koa or Koa's router: the methods that every app and router calls to get a
 * layer, and the objects that they take them from.
 */
export function registeringMethodsOf(exports: unknown): { owner: object; names: string[] }[] {
  const made = isFn(exports) ? exports : peek(exports, 'default');
  if (!isFn(made)) return [];
  const [router, prototype] = [peek(made, 'Router'), peek(made, 'prototype')];
  const shapes: [owner: unknown, marks: string[], names: string[]][] = [
    [peek(made, 'application'), ['use', 'engine'], ['use', 'route', 'lazyrouter']],
    // Express 4 makes its routers from the function itself, and Express 5 from its prototype.
    [router, ['route', 'handle'], ['route']],
    [peek(router, 'prototype'), ['route', 'handle'], ['route']],
    [prototype, ['use', 'callback', 'createContext'], ['use']],
    [prototype, ['register', 'routes', 'allowedMethods'], ['register']],
  ];
  return shapes.flatMap(([owner, marks, names]) =>
    isObject(owner) && marks.every((key) => isFn(peek(owner, key))) ? [{ owner, names }] : [],
  );
}

/** For each route of a router, what a table knows it by. Koa copies the layers of a nested router. */
export function routeMarksOf(router: object): unknown[] {
  if (isExpressRouter(router)) return router.stack.flatMap(({ route }) => route ?? []);
  if (!isKoaRouter(router)) return [];
  return router.stack.flatMap(({ methods, stack }) => (methods.length > 0 ? stack.slice(-1) : []));
}
