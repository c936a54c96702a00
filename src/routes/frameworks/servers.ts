// Which app a server's requests go to.
import { EventEmitter } from 'node:events';
import { instancesOf, mentionedValues, unbind } from '../../inspector/closure';
import { isFn, isList, isObject, peek } from '../../inspector/peek';
import { inspecting } from '../../inspector/session';
import { isExpressApp, isKoaApp } from './internals';
import { parentOf } from './settings';

/** socket.io puts two listeners in front, each with a list of those before it, and Koa takes three more. */
const MOST_HOPS = 7;
const MOST_VALUES = 200;

/**
 * A server's request listeners, then what they close over, and so on. Koa's listener closes over the app's list of
 * middleware, and add-ons such as socket.io put a listener of their own in front.
 */
function* reachedFrom(server: EventEmitter): Generator<unknown> {
  const seen = new Set<unknown>();
  let values: unknown[] = server.listeners('request');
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
    for (const value of reachedFrom(server)) if (marks.has(value)) return true;
    return false;
  });
}

/** Whether a request came to `app` through another app. Mounted by a router or at `/`, nothing else tells. */
export function cameThroughAnother(request: unknown, app: object): boolean {
  if (isKoaApp(app)) return peek(request, 'app') !== app;
  const server = peek(peek(request, 'socket'), 'server');
  if (!isExpressApp(app) || !(server instanceof EventEmitter)) return false;
  return inspecting(() => {
    const apps = [...reachedFrom(server as EventEmitter)].filter(isExpressApp);
    return apps.length > 0 && !apps.includes(app);
  });
}

/** The app behind a server, for the command line. Nothing leads from Koa's listener to its app but the heap. */
export function appBehind(server: EventEmitter): object | undefined {
  return inspecting(() => {
    let koaApps: object[] | undefined;
    for (const value of reachedFrom(server)) {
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
 * If a module is Express or Koa itself: the methods that every app calls to get a layer, and the
 * object that apps take them from.
 */
export function registeringMethodsOf(
  exports: unknown,
): { owner: object; names: string[] } | undefined {
  if (!isFn(exports)) return undefined;
  const has = (owner: unknown, ...keys: string[]): owner is object =>
    keys.every((key) => isFn(peek(owner, key)));
  const [express, koa] = [peek(exports, 'application'), peek(exports, 'prototype')];
  if (has(express, 'use', 'engine'))
    return { owner: express, names: ['use', 'route', 'lazyrouter'] };
  return has(koa, 'use', 'callback', 'createContext') ? { owner: koa, names: ['use'] } : undefined;
}
