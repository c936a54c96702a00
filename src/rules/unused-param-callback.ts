import type { Fn } from '../closures/peek';
import { unique } from '../collections/lists';
import { paramCallbackNameOf } from '../frameworks/settings';
import type { Layer, Router } from '../frameworks/tree';
import { capturesOf } from '../patterns/captures';
import { scopesAround } from '../table/placements';
import { didYouMean, nearest } from '../text/nearest';
import { routeName, type Rule } from './shared/subject';

const namesIn = ({ patterns }: Layer): string[] =>
  patterns.flatMap((pattern) => capturesOf(pattern).map(({ name }) => name));

function isUsed({ layers, runs }: Router, name: string): boolean {
  if (runs === undefined)
    return layers.some(
      (layer) => namesIn(layer).includes(name) || layer.patterns.some(({ unknown }) => unknown),
    );
  const handlersOf = (layer: Layer): Fn[] =>
    layer.kind === 'route'
      ? layer.endpoints.flatMap(({ handlers }) => handlers)
      : layer.kind === 'use'
        ? [layer.handler]
        : [];
  return layers.some((layer) => handlersOf(layer).some((fn) => paramCallbackNameOf(fn) === name));
}

export const unusedParamCallback: Rule = function* (subject) {
  const routers = unique(subject.scopes.map(({ router }) => router)).filter(
    ({ paramCallbacks }) => paramCallbacks.size > 0,
  );
  for (const router of routers) {
    const scope = subject.scopes.find((one) => one.router === router);
    for (const [name, [callback]] of router.paramCallbacks) {
      if (!scope || !callback || isUsed(router, name)) continue;
      const missed = subject.routes.find(
        (placement) =>
          scopesAround(placement.scope).includes(scope) &&
          capturesOf(placement.pattern).some((capture) => capture.name === name) &&
          !placement.scope.router.paramCallbacks.has(name),
      );
      // Some apps give every router the same set of callbacks, whichever it needs.
      const runsElsewhere = routers.some(
        (other) => other.paramCallbacks.get(name)?.includes(callback) && isUsed(other, name),
      );
      if (runsElsewhere && !missed) continue;
      const advice = missed
        ? ` ${routeName(missed)} captures it in a router below, which does not inherit callbacks. Call param() on that router.`
        : didYouMean(nearest(name, router.layers.flatMap(namesIn))) ||
          ' Move it to the router that captures it, or remove it.';
      const message = `The param() callback for ${name} never runs, as no path of its own router captures :${name}.${advice}`;
      yield {
        route: missed ?? { method: 'USE', path: scope.path },
        param: name,
        site: { fn: callback },
        message,
      };
    }
  }
};
