// The layer tree, unfolded: a router that is mounted twice appears twice, each time with its full paths.
import type { Fn } from '../closures/peek';
import { tooDeep } from '../frameworks/reading';
import type { App, MountLayer, RouteLayer, Router, UseLayer } from '../frameworks/tree';
import type { Pattern } from '../patterns/pattern';
import { LimitError, LIMITS } from '../support/limits';
import { type Label, Namespaces, NO_LABEL } from './naming';

/** One router at one mount. */
export interface Scope {
  kind: 'scope';
  app: App;
  router: Router;
  /** How it is reached. The app's own router has none. */
  mount: { scope: Scope; layer: MountLayer; pattern: Pattern } | undefined;
  path: string;
  label: Label;
  entries: (Step | Scope)[];
  order: number;
}

interface Place {
  scope: Scope;
  pattern: Pattern;
  path: string;
  handlers: Fn[];
  /** Its place in the order of dispatch. */
  order: number;
}

export interface RouteStep extends Place {
  kind: 'route';
  layer: RouteLayer;
  method: string;
  /** The namespace and defaults of its mounts. */
  label: Label;
  /** Its public `Route`, once that is asked for. */
  route: object | undefined;
}

export interface UseStep extends Place {
  kind: 'use';
  layer: UseLayer | MountLayer;
  method: 'USE';
}

export type Step = RouteStep | UseStep;

export interface Unfolded {
  app: App;
  root: Scope;
  routes: RouteStep[];
  middleware: UseStep[];
  scopes: Scope[];
}

/** One slash at each seam; a bare '/' adds nothing. */
function joinPaths(outer: string, inner: string): string {
  if (outer === '/') return inner || '/';
  if (inner === '/' || inner === '') return outer;
  const head = outer.endsWith('/') ? outer.slice(0, -1) : outer;
  return inner.startsWith('/') || inner.startsWith('{/') ? head + inner : `${head}/${inner}`;
}

/** From the scope itself out to the app's own router. */
export function scopesAround(scope: Scope): Scope[] {
  const scopes = [scope];
  for (let mount = scope.mount; mount; mount = mount.scope.mount) scopes.push(mount.scope);
  return scopes;
}

/** Whether a router that is some route's handler can be reached for this method and path. */
function passesGates(scope: Scope, method: string, path: string): boolean {
  return scopesAround(scope).every(({ mount }) => {
    const gate = mount?.layer.gate;
    if (!mount || gate === undefined) return true;
    const seenByGate = path
      .slice(mount.scope.path === '/' ? 0 : mount.scope.path.length)
      .replace(/[:*]\w*\??|[{}%]/g, '1');
    return (
      (gate === 'ALL' || method === 'ALL' || gate === method) && mount.pattern.match(seenByGate || '/') !== undefined
    );
  });
}

export function unfold(app: App): Unfolded {
  const routes: RouteStep[] = [];
  const middleware: UseStep[] = [];
  const scopes: Scope[] = [];
  const open = new Set<Router>();
  let order = 0;

  function enter(router: Router, mount: Scope['mount'], scopePath: string, scopeLabel: Label, isGated: boolean): Scope {
    const scope: Scope = {
      kind: 'scope',
      app,
      router,
      mount,
      path: scopePath,
      label: scopeLabel,
      entries: [],
      order: order++,
    };
    const namespaces = new Namespaces(app, scopeLabel, router.runs !== undefined);
    if (open.add(router).size > LIMITS.routerDepth) throw tooDeep();
    scopes.push(scope);
    for (const layer of router.layers) {
      if (order > LIMITS.layers)
        throw new LimitError(LIMITS.layers, 'layers', 'Look for a router that is mounted many times over.');
      for (const pattern of layer.patterns) {
        const path = joinPaths(scopePath, pattern.text);
        if (layer.kind === 'route') {
          const label = namespaces.forRoute(pattern);
          for (const { method, handlers } of layer.endpoints) {
            if (isGated && !passesGates(scope, method, path)) continue;
            const step: RouteStep = {
              kind: 'route',
              scope,
              layer,
              pattern,
              method,
              path,
              handlers,
              label,
              route: undefined,
              order: order++,
            };
            scope.entries.push(step);
            if (routes.push(step) > LIMITS.routes)
              throw new LimitError(LIMITS.routes, 'routes', 'Look for a router that is mounted many times over.');
          }
        } else if (layer.kind === 'mount' && !open.has(layer.router)) {
          const label = namespaces.forMount(pattern);
          scope.entries.push(
            enter(layer.router, { scope, layer, pattern }, path, label, isGated || layer.gate !== undefined),
          );
        } else {
          // A router inside itself has paths without end. It stays as one step that cannot be read.
          const handlers = layer.kind === 'use' ? [layer.handler] : [];
          const step: UseStep = { kind: 'use', scope, layer, pattern, method: 'USE', path, handlers, order: order++ };
          if (layer.kind === 'use') namespaces.note(pattern, layer.handler);
          scope.entries.push(step);
          middleware.push(step);
        }
      }
    }
    open.delete(router);
    return scope;
  }

  return { app, root: enter(app.root, undefined, '/', NO_LABEL, false), routes, middleware, scopes };
}
