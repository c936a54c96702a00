// From what a caller names to the routes that it stands for.
import { unbind } from '../closures/closure';
import { type Fn, isFn } from '../closures/peek';
import { inspecting } from '../closures/session';
import { cached, once } from '../collections/cache';
import { groupBy } from '../collections/lists';
import { wrapperChain } from '../handlers/questions';
import { traceOf } from '../table/handlers';
import { stepOf } from '../table/route';
import { labelOf } from '../table/shape';
import type { RouteStep, Unfolded } from '../table/steps';
import { nearest } from '../text/nearest';

function indexBy(
  routes: readonly RouteStep[],
  functionsOf: (handler: Fn) => Fn[],
): Map<Fn, RouteStep[]> {
  const index = new Map<Fn, RouteStep[]>();
  for (const step of routes)
    for (const fn of new Set(step.handlers.flatMap(functionsOf)))
      cached(index, fn, () => []).push(step);
  return index;
}

/** Each index is built when it is first needed: most apps never ask by handler, which takes reading every one. */
class Targets {
  private readonly byName: () => Map<string, RouteStep[]>;
  private readonly byPath: () => Map<string, RouteStep[]>;
  private readonly byHandler: (() => Map<Fn, RouteStep[]>)[];

  constructor({ app, routes }: Unfolded) {
    this.byName = once(() => inspecting(() => groupBy(routes, (step) => labelOf(step).name)));
    this.byPath = once(() => groupBy(routes, ({ path }) => path));
    const wrapped = (handler: Fn): Fn[] =>
      wrapperChain(traceOf(app, handler)).flatMap(({ fn, calledAs }) => [fn, calledAs]);
    const reached = (handler: Fn): Fn[] => [
      unbind(handler).fn,
      ...traceOf(app, handler).entries.flatMap(({ fn, calledAs }) => [fn, calledAs]),
    ];
    const inside = once(() =>
      inspecting(() => indexBy(routes, (handler) => [handler, ...wrapped(handler)])),
    );
    this.byHandler = [
      once(() => indexBy(routes, (handler) => [handler])),
      inside,
      once(() => inspecting(() => indexBy(routes, reached))),
    ];
  }

  find(target: unknown): readonly RouteStep[] {
    if (typeof target === 'string')
      return (
        (target.startsWith('/') ? undefined : this.byName().get(target)) ??
        this.byPath().get(target) ??
        this.byName().get(target) ??
        []
      );
    if (isFn(target)) {
      for (const index of this.byHandler) {
        const steps = index().get(target);
        if (steps) return steps;
      }
      return [];
    }
    if (typeof target !== 'object' || target === null) return [];
    const step = stepOf(target);
    if (step) return [step];
    // A copy of a Route, or one from another copy of this package.
    const { method, path } = target as { method?: unknown; path?: unknown };
    return typeof path === 'string'
      ? (this.byPath().get(path) ?? []).filter((other) => other.method === method)
      : [];
  }

  suggest(target: string): string | undefined {
    return nearest(target, [...(target.startsWith('/') ? this.byPath() : this.byName()).keys()]);
  }
}

const known = new WeakMap<Unfolded, Targets>();

export const targetsOf = (unfolded: Unfolded): Targets =>
  cached(known, unfolded, () => new Targets(unfolded));
