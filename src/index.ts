/// <reference types="koa" />
import type { RequestUrl, RouteParams } from './urls/types';

export { audit } from './checks/audit/audit';
export { routeproof } from './middleware/routeproof';
export { normalize } from './routes/patterns/normalize';
export { ReverseError } from './urls/error';
export { routeTable } from './urls/route-table';
export { named } from './routes/table/named';

export type { Finding } from './checks/audit/finding';
export type { Options } from './settings/options';
export type { RouteTable } from './urls/route-table';
export type {
  MountParams,
  RequestUrl,
  Reversed,
  RouteParams,
  UrlOptions,
  UrlValue,
} from './urls/types';
export type { Handler } from './routes/table/handlers';
export type { Route } from './routes/table/route';
export type { Resolved } from './routes/table/table';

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
