// An app's routing, in the one shape that the rest of the package knows.
import type { Fn } from '../../inspector/peek';
import type { Style } from '../../analysis/summary';
import type { Summarizer } from '../../analysis/summarizer';
import type { Pattern } from '../patterns/pattern';
import type { Snapshot } from './snapshot';

export interface Endpoint {
  /** Upper case, or `ALL`. */
  method: string;
  handlers: Fn[];
}

export interface RouteLayer {
  kind: 'route';
  patterns: readonly Pattern[];
  endpoints: Endpoint[];
  /** The name that the framework itself keeps. */
  name?: string;
  /** The prefix of the Koa router that declared it, which is already part of its path. */
  prefix?: string;
  /** The framework's object for this route. */
  native: object;
}

export interface UseLayer {
  kind: 'use';
  patterns: readonly Pattern[];
  handler: Fn;
  /** It leads to the mount that follows it. */
  wrapsRouter?: boolean;
}

export interface MountLayer {
  kind: 'mount';
  patterns: readonly Pattern[];
  router: Router;
  /** Something besides the path decides whether a request goes in. */
  conditional: boolean;
  /** For a router that is a route's handler: the method of that route. */
  gate?: string;
}

export type Layer = RouteLayer | UseLayer | MountLayer;

export interface Router {
  layers: Layer[];
  /** Its handlers also see the captures of its mount. */
  mergeParams: boolean;
  paramCallbacks: ReadonlyMap<string, Fn[]>;
  /** A Koa router runs its middleware only if a route matches, and then every match, the last, or the plainest. */
  runs?: 'every' | 'last' | 'fewest-captures';
  /** What it runs for a request that none of its routes takes. */
  fallbacks?: Fn[];
  /** The framework's own list, as it was read. A router that only stands for a wrapper has none. */
  snapshot?: Snapshot;
  /** The Express app whose own router it is. */
  owner?: object;
}

export interface App {
  style: Style;
  /** The framework's major version, as told by its shape. */
  generation: 'express-4' | 'express-5' | 'koa-2' | 'koa-3';
  root: Router;
  summarizer: Summarizer;
  /** The object that the user gave. */
  native: object;
  /** Whether a layer has been added, removed or changed since this was read. */
  isStale(): boolean;
  /** What one call of `isStale` costs, counted in layers. */
  weight: number;
}

export const NO_CALLBACKS: ReadonlyMap<string, Fn[]> = new Map();
