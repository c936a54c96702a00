/// <reference types="koa" />
import type { RequestUrl, RouteParams } from './reverse/types';

export { audit } from './audit/audit';
export { routeproof } from './middleware/routeproof';
export { normalize } from './patterns/normalize';
export { ReverseError } from './reverse/error';
export { routeTable } from './reverse/route-table';
export { named } from './table/named';

export type { Finding } from './audit/finding';
export type { Options } from './options/options';
export type { RouteTable } from './reverse/route-table';
export type {
  MountParams,
  RequestUrl,
  Reversed,
  RouteParams,
  UrlOptions,
  UrlValue,
} from './reverse/types';
export type { Handler } from './table/handlers';
export type { Route } from './table/route';
export type { Resolved } from './table/table';

/**
 * Until `routeproof types` has run, `url` is optional and untyped, as any other local is, so that
 * importing this package breaks no code that assigns the locals or has a `url` of its own.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
type UrlLocal = [keyof RouteParams] extends [never] ? { url?: any } : { url: RequestUrl };

/* eslint-disable @typescript-eslint/no-empty-object-type, @typescript-eslint/no-namespace */
declare global {
  namespace Express {
    interface Locals extends UrlLocal {}
  }
}

declare module 'koa' {
  interface DefaultState extends UrlLocal {}
}
