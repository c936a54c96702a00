import { types } from 'node:util';
import { type Fn, isFn, isList, peek } from '../../../inspector/peek';
import { LIMITS } from '../../../base/errors/limits';
import { mayHandOn } from '../../../analysis/prefilter';
import { Summarizer } from '../../../analysis/summarizer';
import { EVERYWHERE } from '../../patterns/pattern';
import { isOwnHandler } from '../../../base/registry';
import {
  isEveryMethod,
  isKoaApp,
  isKoaRouter,
  type KoaApp,
  type KoaLayer,
  type KoaRouter,
  koaRouterOf,
} from '../internals';
import { gatedMount, plainRouter, Reading, tooDeep, wrappedMount } from '../reading';
import type { ListKind } from '../snapshot';
import { type App, type Layer, NO_CALLBACKS, type Router } from '../tree';
import { KOA_MODEL } from '../../../models/frameworks/koa';
import { KoaMountPattern, KoaPattern } from './paths';

const MIDDLEWARE: ListKind<Fn> = { leadOf: () => undefined, sizeOf: () => 1 };

/** `prefix()` rewrites each layer's path in place. */
const LAYERS: ListKind<KoaLayer> = {
  lead: 'path',
  leadOf: (layer) => layer?.path,
  sizeOf: (layer) => layer?.stack?.length ?? 0,
};

const hasRoutes = (layers: readonly Layer[], seen = new Set<Router>()): boolean =>
  layers.some((layer) => {
    if (layer.kind !== 'mount' || seen.has(layer.router)) return false;
    return (
      layer.router.runs !== undefined || hasRoutes(layer.router.layers, seen.add(layer.router))
    );
  });

/** A mounted app is a list inside a mount, which is one level and not two. */
function routerOf(layers: Layer[]): Router {
  const [only] = layers;
  return layers.length === 1 &&
    only?.kind === 'mount' &&
    only.patterns === EVERYWHERE &&
    !only.conditional
    ? only.router
    : plainRouter(layers);
}

function methodsOf({ methods }: KoaLayer): string[] {
  if (isEveryMethod(methods.length)) return ['ALL'];
  return [...new Set(methods)].filter((method) => method !== 'HEAD' || !methods.includes('GET'));
}

class KoaReader {
  readonly reading = new Reading();
  readonly summarizer = new Summarizer({
    model: KOA_MODEL,
    isApp: isKoaApp,
    routerOf: (value) => (isKoaRouter(value) ? value : koaRouterOf(value)),
  });
  private readonly expanding = new Set<Fn>();

  readList(list: Fn[]): Router {
    const shape = { mergeParams: true, paramCallbacks: NO_CALLBACKS };
    return this.reading.router({ stack: list }, MIDDLEWARE, shape, (layers, middleware) =>
      layers.push(...this.layersOf(middleware)),
    );
  }

  readRouter(router: KoaRouter): Router {
    const { params, exclusive, opts } = router;
    const paramCallbacks = new Map(
      Object.entries(params).map(([name, callbacks]) => [name, [callbacks].flat()]),
    );
    const runs = !exclusive
      ? 'every'
      : opts.exclusive === 'specificity'
        ? 'fewest-captures'
        : 'last';
    const listeners = peek(peek(router, '_events'), '_handlers');
    const fallbacks = types.isMap(listeners)
      ? (listeners.get('not-found') as Fn[] | undefined)
      : undefined;
    const shape = { mergeParams: true, paramCallbacks, runs, fallbacks } as const;
    return this.reading.router(router, LAYERS, shape, (layers, layer) =>
      layers.push(...this.layersOfRouter(layer)),
    );
  }

  private layersOfRouter(layer: KoaLayer): Layer[] {
    const patterns = [new KoaPattern(layer)];
    if (layer.methods.length === 0)
      return layer.stack.map((handler) => ({ kind: 'use', patterns, handler }));
    const endpoints = methodsOf(layer).map((method) => ({ method, handlers: layer.stack }));
    const name = typeof layer.name === 'string' ? layer.name : undefined;
    const route: Layer = {
      kind: 'route',
      patterns,
      endpoints,
      name,
      prefix: layer.opts.prefix,
      native: layer,
    };
    const inner = koaRouterOf(layer.stack.at(-1));
    return inner
      ? [
          route,
          ...endpoints.map(({ method }) => gatedMount(patterns, this.readRouter(inner), method)),
        ]
      : [route];
  }

  private mountOf(router: KoaRouter): Layer {
    return {
      kind: 'mount',
      patterns: EVERYWHERE,
      router: this.readRouter(router),
      conditional: Boolean(router.host) || Boolean(router.exclusive),
    };
  }

  /** One middleware, or the routers, mounts and lists that it turns out to be. */
  private layersOf(handler: Fn): Layer[] {
    const router = koaRouterOf(handler);
    if (router) return [this.mountOf(router)];
    const plain: Layer = { kind: 'use', patterns: EVERYWHERE, handler };
    if (isOwnHandler(handler) || this.expanding.has(handler) || !mayHandOn(handler, 'koa'))
      return [plain];
    const summary = this.summarizer.uncover(handler);
    if (this.expanding.add(handler).size > LIMITS.routerDepth * 2) throw tooDeep();
    const mounts = summary.handovers.map((handover) => {
      const { target, prefix } = handover;
      if (prefix === undefined && !isList(target)) this.reading.watchWrapper(handler, target);
      const inner = isList(target)
        ? this.readList(target as Fn[])
        : routerOf(isFn(target) ? this.layersOf(target) : [this.mountOf(target as KoaRouter)]);
      return wrappedMount(
        prefix === undefined ? EVERYWHERE : [new KoaMountPattern(prefix)],
        inner,
        summary,
        handover,
      );
    });
    this.expanding.delete(handler);
    if (mounts.length === 1 && summary.handovers[0]?.direct) return mounts;
    return hasRoutes(mounts) ? [{ ...plain, wrapsRouter: true }, ...mounts] : [plain];
  }
}

export function readKoa(native: KoaApp | KoaRouter): App {
  const reader = new KoaReader();
  const root = isKoaApp(native) ? reader.readList(native.middleware) : reader.readRouter(native);
  if (isKoaApp(native)) {
    const { middleware } = native;
    reader.reading.watch(() => native.middleware !== middleware);
  }
  const generation = isFn(peek(peek(native, 'response'), 'back')) ? 'koa-3' : 'koa-2';
  return {
    style: 'koa',
    generation,
    root,
    native,
    summarizer: reader.summarizer,
    isStale: reader.reading.isStale,
    weight: reader.reading.weight,
  };
}
