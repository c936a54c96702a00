// From what a caller names to the routes that it stands for.
import { unbind } from '../inspector/closure';
import { type Fn, isFn } from '../inspector/peek';
import { inspecting } from '../inspector/session';
import { cached, once } from '../base/cache';
import { groupBy } from '../base/lists';
import { wrapperChain } from '../analysis/questions';
import { isInPlace } from '../routes/table/anchors';
import { labelOf } from '../routes/table/levels';
import type { RoutePlacement, Unfolded } from '../routes/table/placements';
import { placementOf } from '../routes/table/route';
import { nearest } from '../base/text/nearest';

function indexBy(
  routes: readonly RoutePlacement[],
  functionsOf: (handler: Fn) => Fn[],
): Map<Fn, RoutePlacement[]> {
  const index = new Map<Fn, RoutePlacement[]>();
  for (const placement of routes)
    for (const fn of new Set(placement.handlers.flatMap(functionsOf)))
      cached(index, fn, () => []).push(placement);
  return index;
}

/** Each index is built when it is first needed: most apps never ask by handler, which takes reading every one. */
class Targets {
  private readonly byName: () => Map<string, RoutePlacement[]>;
  private readonly byPath: () => Map<string, RoutePlacement[]>;
  private readonly byHandler: (() => Map<Fn, RoutePlacement[]>)[];

  constructor({ app, routes }: Unfolded) {
    this.byName = once(() =>
      inspecting(() => groupBy(routes, (placement) => labelOf(placement).name)),
    );
    this.byPath = once(() => groupBy(routes, ({ path }) => path));
    const wrapped = (handler: Fn): Fn[] =>
      wrapperChain(app.summarizer.summaryAlone(handler)).flatMap(({ fn, calledAs }) => [
        fn,
        calledAs,
      ]);
    const reached = (handler: Fn): Fn[] => [
      unbind(handler).fn,
      ...app.summarizer.summaryAlone(handler).entries.flatMap(({ fn, calledAs }) => [fn, calledAs]),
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

  find(target: unknown): readonly RoutePlacement[] {
    if (typeof target === 'string')
      return (
        (target.startsWith('/') ? undefined : this.byName().get(target)) ??
        this.byPath().get(target) ??
        this.byName().get(target) ??
        []
      );
    if (isFn(target)) {
      for (const index of this.byHandler) {
        const placements = index().get(target);
        if (placements) return placements;
      }
      return [];
    }
    if (typeof target !== 'object' || target === null) return [];
    const placement = placementOf(target);
    if (placement && isInPlace(placement)) return [placement];
    // A copy of a Route, one from another copy of this package, or one from before a change.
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
