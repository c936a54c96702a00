import { arityOf } from '../../inspector/closure';
import type { Fn } from '../../inspector/peek';
import { inspecting } from '../../inspector/session';
import { kindOf } from '../../base/errors/arguments';
import type { Style } from '../../analysis/summary';
import { readExpress } from './express/reader';
import { isExpressApp, isExpressRouter, isKoaApp, isKoaRouter } from './internals';
import { readKoa } from './koa/reader';
import type { App, Router } from './tree';

export const isApp = (value: unknown): value is object => isExpressApp(value) || isKoaApp(value);

export const isRouter = (value: unknown): value is object =>
  isExpressRouter(value) || isKoaRouter(value);

/** Which framework `app` is of. `caller` names the public function, for the error when it is of none. */
export function styleOf(app: unknown, caller: string): Style {
  if (isExpressApp(app) || isExpressRouter(app)) return 'express';
  if (isKoaApp(app) || isKoaRouter(app)) return 'koa';
  throw new TypeError(
    `routeproof: ${caller}(app) needs your Express or Koa app as its first argument, but got ${kindOf(app)}.`,
  );
}

/** Middleware that is not for errors, and each handler of a route but its last. */
function middlewareIn(root: Router): Set<Fn> {
  const found = new Set<Fn>();
  const routers = new Set([root]);
  for (const { layers } of routers) {
    for (const layer of layers) {
      if (layer.kind === 'mount') routers.add(layer.router);
      else if (layer.kind === 'use') {
        if (arityOf(layer.handler) < 4) found.add(layer.handler);
      } else
        for (const fn of layer.endpoints.flatMap(({ handlers }) => handlers.slice(0, -1)))
          found.add(fn);
    }
  }
  return found;
}

function readTree(app: object): App {
  if (isExpressApp(app) || isExpressRouter(app)) return readExpress(app);
  if (isKoaApp(app) || isKoaRouter(app)) return readKoa(app);
  throw new TypeError('routeproof: this is not an Express or Koa app.');
}

export function readApp(native: object): App {
  const app = inspecting(() => readTree(native));
  app.summarizer.setting = { native, middleware: () => middlewareIn(app.root) };
  return app;
}
