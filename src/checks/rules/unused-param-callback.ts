import type { Fn } from '../../inspector/peek';
import { groupBy } from '../../base/lists';
import type { AuditedApp } from '../audited-app';
import { paramCallbackNameOf } from '../../routes/frameworks/settings';
import type { Layer, Router } from '../../routes/frameworks/tree';
import { capturesOf } from '../../routes/patterns/captures';
import { type RoutePlacement, type Scope, scopesAround } from '../../routes/table/placements';
import { didYouMean, nearest } from '../../base/text/nearest';
import type { Problem, Rule } from '../rule';

interface UnusedCallback extends Problem {
  param: string;
  /** A route that captures the name, in a router below the callback's. */
  missed: RoutePlacement | undefined;
  meant: string | undefined;
}

const namesIn = ({ patterns }: Layer): string[] =>
  patterns.flatMap((pattern) => capturesOf(pattern).map(({ name }) => name));

function handlersOf(layer: Layer): Fn[] {
  if (layer.kind === 'route') return layer.endpoints.flatMap(({ handlers }) => handlers);
  return layer.kind === 'use' ? [layer.handler] : [];
}

function runsCallback({ layers, runs }: Router, name: string): boolean {
  // Such a router puts each callback among the handlers of the routes that need it.
  if (runs !== undefined)
    return layers.flatMap(handlersOf).some((fn) => paramCallbackNameOf(fn) === name);
  const hasHiddenPath = layers.some(({ patterns }) => patterns.some(({ unknown }) => unknown));
  return hasHiddenPath || layers.some((layer) => namesIn(layer).includes(name));
}

function missedRoute(app: AuditedApp, scope: Scope, name: string): RoutePlacement | undefined {
  return app.routes
    .filter(
      (route) =>
        scopesAround(route.scope).includes(scope) && !route.scope.router.paramCallbacks.has(name),
    )
    .find(({ pattern }) => capturesOf(pattern).some((capture) => capture.name === name));
}

export const rule: Rule<UnusedCallback> = {
  name: 'unused-param-callback',
  level: 'warning',
  description:
    'A `param()` callback never runs, since no path of its own router captures that name.',
  yieldsTo: [],
  absent: () => 'part',

  *check(app) {
    const routers = groupBy(app.scopes, ({ router }) =>
      router.paramCallbacks.size > 0 ? router : undefined,
    );
    for (const [router, [scope]] of routers) {
      for (const [param, [callback]] of router.paramCallbacks) {
        if (!scope || !callback || runsCallback(router, param)) continue;
        const missed = missedRoute(app, scope, param);
        // Some apps give every router the same set of callbacks, whichever it needs.
        const runsElsewhere = [...routers.keys()].some(
          (other) =>
            other.paramCallbacks.get(param)?.includes(callback) && runsCallback(other, param),
        );
        if (runsElsewhere && !missed) continue;
        const route = missed ?? { method: 'USE', path: scope.path };
        const meant = nearest(param, router.layers.flatMap(namesIn));
        yield { route, param, at: { fn: callback }, missed, meant };
      }
    }
  },

  explain({ param, missed, meant }, words) {
    const advice = missed
      ? ` ${words.route(missed)} captures it in a router below, which does not inherit callbacks. Call param() on that router.`
      : didYouMean(meant) || ' Move it to the router that captures it, or remove it.';
    return `The param() callback for ${param} never runs, as no path of its own router captures :${param}.${advice}`;
  },
};
