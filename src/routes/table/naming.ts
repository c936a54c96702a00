// Names, namespaces and defaults: what `named()` says, and which routes it says it of.
import type { Fn } from '../../inspector/peek';
import type { App, RouteLayer } from '../frameworks/tree';
import { mayHandOn } from '../../analysis/prefilter';
import type { Pattern } from '../patterns/pattern';
import { type Naming, registry } from '../../base/registry';

export interface Label {
  name: string | undefined;
  defaults: Readonly<Record<string, unknown>>;
}

export const NO_LABEL: Label = { name: undefined, defaults: Object.freeze({}) };

/**
 * A Koa router keeps no trace of where a child's routes end and its own go on, but `named()` can
 * tell what came first. Both are counts of its calls so far.
 */
export interface TimedNaming extends Naming {
  madeAt?: number;
  /** When a Koa router's `use()` last took it. */
  mountedAt?: number;
}

/** Add-ons wrap every handler, `named()` among them. */
function wrappedNaming({ style, summarizer }: App, handler: Fn): Naming | undefined {
  if (!registry.hasNamings || registry.middleware.has(handler) || !mayHandOn(handler, style))
    return undefined;
  const { entries } = summarizer.uncover(handler);
  return entries.map(({ fn }) => registry.namings.get(fn)).find(Boolean);
}

const within = (outer: Label, { name, defaults }: Naming): Label => ({
  name: outer.name === undefined ? name : `${outer.name}.${name}`,
  defaults: outer.defaults === NO_LABEL.defaults ? defaults : { ...outer.defaults, ...defaults },
});

/** A route's full name and merged defaults. A route with no name of its own has none, whatever its namespace. */
export function labelOfRoute(
  app: App,
  outer: Label,
  handlers: readonly Fn[],
  ownName: string | undefined,
): Label {
  let naming: Naming | undefined;
  for (const handler of handlers) naming = registry.namings.get(handler) ?? naming;
  // The last handler answers, so it is no name; that spares reading most routes' only handler.
  for (const handler of naming ? [] : handlers.slice(0, -1)) naming ??= wrappedNaming(app, handler);
  naming ??= ownName === undefined ? undefined : { name: ownName, defaults: NO_LABEL.defaults };
  return naming ? within(outer, naming) : { name: undefined, defaults: outer.defaults };
}

const isUnder = (path: string, prefix: string): boolean =>
  prefix === '/' ||
  path === prefix ||
  (path.startsWith(prefix) && /[/{]/.test(path.charAt(prefix.length)));

interface Waiting {
  path: string;
  naming: TimedNaming;
  /** In a Koa router, the first route that it covered. */
  first?: RouteLayer;
}

function isYounger({ endpoints }: RouteLayer, { mountedAt = Infinity }: TimedNaming): boolean {
  const madeAt = (handler: Fn): number => {
    const naming: TimedNaming | undefined = registry.namings.get(handler);
    return naming?.madeAt ?? 0;
  };
  return endpoints.some(({ handlers }) => handlers.some((fn) => madeAt(fn) > mountedAt));
}

/** Whether a route in a Koa router's list may have come from the child that a namespace is for. */
function isOfChild({ path, naming, first }: Waiting, layer: RouteLayer, text: string): boolean {
  if (!first || !isUnder(text, path)) return isUnder(text, path);
  // A child's routes all exist by the time it is mounted.
  if (isYounger(layer, naming) && !isYounger(first, naming)) return false;
  // Each route keeps the prefix of the router that declared it, and the parent's leads to the mount.
  const { prefix = '' } = layer;
  const isParents = prefix === '' ? path === '/' : isUnder(path, prefix);
  return !isParents || prefix === (first.prefix ?? '');
}

/** The namespaces that are waiting for their router, as one router's layers go by. */
export class Namespaces {
  private waiting: Waiting[] = [];

  /** A Koa router copies its children's layers into its own list, so there a namespace covers a run of paths. */
  constructor(
    private readonly app: App,
    private readonly outer: Label,
    private readonly isFlat: boolean,
  ) {}

  note({ text }: Pattern, handler: Fn): void {
    const naming = registry.namings.get(handler) ?? wrappedNaming(this.app, handler);
    if (!naming) return;
    const stays = ({ path }: { path: string }): boolean =>
      path !== text && (!this.isFlat || isUnder(text, path));
    this.waiting = [...this.waiting.filter(stays), { path: text, naming }];
  }

  forMount({ text }: Pattern): Label {
    const isFor = ({ path }: { path: string }): boolean =>
      path === text || (this.app.style === 'koa' && path === '/');
    const found = this.waiting.find(isFor);
    this.waiting = this.waiting.filter((other) => other !== found);
    return found ? within(this.outer, found.naming) : this.outer;
  }

  forRoute(pattern: Pattern, layer: RouteLayer): Label {
    return this.isFlat && this.waiting.length > 0 ? this.forFlatRoute(pattern, layer) : this.outer;
  }

  private forFlatRoute({ text }: Pattern, layer: RouteLayer): Label {
    this.waiting = this.waiting.filter((waiting) => isOfChild(waiting, layer, text));
    for (const waiting of this.waiting) waiting.first ??= layer;
    return this.waiting.reduce((label, { naming }) => within(label, naming), this.outer);
  }
}
