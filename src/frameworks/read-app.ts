import { inspecting } from '../closures/session';
import { kindOf } from '../errors/arguments';
import type { Style } from '../handlers/trace';
import { readExpress } from './express/reader';
import { isExpressApp, isExpressRouter, isKoaApp, isKoaRouter } from './internals';
import { readKoa } from './koa/reader';
import type { App } from './tree';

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

export function readApp(app: object): App {
  return inspecting(() => {
    if (isExpressApp(app) || isExpressRouter(app)) return readExpress(app);
    if (isKoaApp(app) || isKoaRouter(app)) return readKoa(app);
    throw new TypeError('routeproof: this is not an Express or Koa app.');
  });
}
