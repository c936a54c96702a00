/// <reference types="koa" />
import type { RequestUrl } from './reverse/types';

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

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace
  namespace Express {
    interface Locals {
      url: RequestUrl;
    }
  }
}

declare module 'koa' {
  interface DefaultState {
    url: RequestUrl;
  }
}
