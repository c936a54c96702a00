import { mentionedValues, unproxied } from '../../../inspector/closure';
import { describeProperty, type Fn, isFn, nameOf, peek, sourceOf } from '../../../inspector/peek';
import { inspectorRefused } from '../../../inspector/session';
import { mayHandOn } from '../../../analysis/prefilter';
import { Summarizer } from '../../../analysis/summarizer';
import type { Pattern } from '../../patterns/pattern';
import { isOwnHandler, registry } from '../../../base/registry';
import {
  type ExpressApp,
  type ExpressLayer,
  type ExpressRoute,
  type ExpressRouter,
  isEveryMethod,
  isExpressApp,
  isExpressRouter,
} from '../internals';
import { gatedMount, plainRouter, Reading, wrappedMount } from '../reading';
import type { ListKind } from '../snapshot';
import type { App, Endpoint, Layer, Router } from '../tree';
import { EXPRESS_MODELS } from '../../../models/frameworks/express';
import type { FrameworkModel } from '../../../models/frameworks/model';
import { express4Patterns } from './paths-4';
import { express5Patterns } from './paths-5';

type Mountable = ExpressApp | ExpressRouter;

const LAYERS: ListKind<ExpressLayer> = {
  lead: 'handle',
  leadOf: (layer) => (layer?.route ? undefined : layer?.handle),
  sizeOf: (layer) => layer?.route?.stack?.length ?? 0,
};

const mountableOf = (value: unknown): Mountable | undefined =>
  isExpressRouter(value) || isExpressApp(value) ? value : undefined;

const isExpress4 = (app: object): boolean => 'lazyrouter' in app || '_params' in app;

/** Express 5 makes its router on first read and fixes the routing settings with it, so look in the getter's closure. */
function routerOfApp(app: ExpressApp): ExpressRouter | undefined {
  if (isExpress4(app)) return app._router;
  const descriptor = describeProperty(app, 'router');
  const getter = peek(descriptor, 'get');
  if (registry.options.has(app) || !isFn(getter)) return app.router;
  return (
    mentionedValues(getter).find(isExpressRouter) ?? (inspectorRefused() ? app.router : undefined)
  );
}

/** Express 4 starts each app with two layers of its own. */
function isBuiltIn({ name, handle }: ExpressLayer, index: number): boolean {
  if (index === 0) return name === 'query' || /\.query\s*=/.test(sourceOf(handle));
  return index === 1 && (name === 'expressInit' || sourceOf(handle).includes('X-Powered-By'));
}

function patternsOf(layer: ExpressLayer, router: ExpressRouter): readonly Pattern[] {
  if (layer.matchers) return express5Patterns(layer, layer.matchers, router);
  if (layer.regexp) return express4Patterns(layer, layer.regexp);
  throw new TypeError('This layer is of no known version of Express.');
}

const handleOf = ({ handle }: ExpressRoute['stack'][number]): Fn => handle;

const hasMethodOfFirst = (
  { method }: ExpressRoute['stack'][number],
  _: number,
  stack: ExpressRoute['stack'],
): boolean => method === stack[0]?.method;

function endpointFor(
  { stack }: ExpressRoute,
  name: string,
  method = name === '_all' ? 'ALL' : name.toUpperCase(),
): Endpoint {
  return {
    method,
    handlers: stack
      .filter((layer) => layer.method === undefined || layer.method === name)
      .map(handleOf),
  };
}

function endpointsOf(route: ExpressRoute): Endpoint[] {
  const { stack } = route;
  const method = stack[0]?.method;
  // Nearly every route has one method, and listing is mostly allocation.
  if (method !== undefined && stack.every(hasMethodOfFirst))
    return [
      { method: method === 'get' ? 'GET' : method.toUpperCase(), handlers: stack.map(handleOf) },
    ];
  return endpointsByMethod(route);
}

function endpointsByMethod(route: ExpressRoute): Endpoint[] {
  const names = Object.keys(route.methods);
  return isEveryMethod(names.length)
    ? [endpointFor(route, 'get', 'ALL')]
    : names.map((name) => endpointFor(route, name));
}

class ExpressReader {
  readonly reading = new Reading();
  readonly summarizer: Summarizer;

  constructor(model: FrameworkModel) {
    this.summarizer = new Summarizer({ model, routerOf: mountableOf, isApp: isExpressApp });
  }

  read(target: Mountable): Router {
    const isApp = isExpressApp(target);
    const native = isApp ? routerOfApp(target) : target;
    if (!native) {
      this.reading.watch(() => routerOfApp(target as ExpressApp) !== undefined);
      return plainRouter([]);
    }
    if (isApp)
      this.reading.watch(() => (isExpress4(target) ? target._router : target.router) !== native);
    const shape = {
      owner: isApp ? target : undefined,
      mergeParams: Boolean(native.mergeParams),
      paramCallbacks: new Map(Object.entries(native.params)),
    };
    const hasBuiltIns = isApp && isExpress4(target);
    return this.reading.router(native, LAYERS, shape, (layers, layer, index) => {
      if (hasBuiltIns && index < 2 && isBuiltIn(layer, index)) return;
      const patterns = patternsOf(layer, native);
      if (layer.route) this.addRoute(layers, patterns, layer.route);
      else this.addUse(layers, patterns, layer.handle);
    });
  }

  private addRoute(layers: Layer[], patterns: readonly Pattern[], route: ExpressRoute): void {
    const endpoints = endpointsOf(route);
    layers.push({ kind: 'route', patterns, endpoints, native: route });
    // Only a path with a wildcard leaves a router anything to do, so only there is one looked for in a wrapper.
    const isOpen = typeof route.path !== 'string' || route.path.includes('*');
    const last = route.stack.at(-1);
    if (last && (isOpen || mountableOf(last.handle))) this.addGates(layers, patterns, endpoints);
  }

  /** The routers that are a route's handlers. */
  private addGates(
    layers: Layer[],
    patterns: readonly Pattern[],
    endpoints: readonly Endpoint[],
  ): void {
    for (const { method, handlers } of endpoints) {
      const last = handlers.at(-1);
      const direct = mountableOf(last);
      const targets = direct
        ? [direct]
        : last
          ? this.handoversOf(last).map(({ target }) => target as Mountable)
          : [];
      for (const target of targets) {
        layers.push(gatedMount(patterns, this.read(target), method));
      }
    }
  }

  private handoversOf(handler: Fn): ReturnType<Summarizer['uncover']>['handovers'] {
    return !isOwnHandler(handler) && mayHandOn(handler, 'express')
      ? this.summarizer.uncover(handler).handovers
      : [];
  }

  private addUse(layers: Layer[], patterns: readonly Pattern[], handler: Fn): void {
    const direct = mountableOf(unproxied(handler));
    if (direct)
      return void layers.push({
        kind: 'mount',
        patterns,
        router: this.read(direct),
        conditional: false,
      });
    const handovers = this.handoversOf(handler);
    // Express wraps a sub-app itself, and that wrapper is no middleware of the user's.
    const isSubApp =
      handovers.length === 1 &&
      handovers.every(({ target, conditional }) => !conditional && peek(target, 'parent'));
    if (!isSubApp)
      layers.push({ kind: 'use', patterns, handler, wrapsRouter: handovers.length > 0 });
    for (const handover of handovers) {
      if (!isSubApp || nameOf(handler) !== 'mounted_app')
        this.reading.watchWrapper(handler, handover.target);
      layers.push(
        wrappedMount(
          patterns,
          this.read(handover.target as Mountable),
          this.summarizer.uncover(handler),
          handover,
        ),
      );
    }
  }
}

export function readExpress(native: Mountable): App {
  const generation = isExpress4(native) ? 'express-4' : 'express-5';
  const reader = new ExpressReader(EXPRESS_MODELS[generation]);
  const root = reader.read(native);
  return {
    style: 'express',
    generation,
    root,
    native,
    summarizer: reader.summarizer,
    isStale: reader.reading.isStale,
    weight: reader.reading.weight,
  };
}
