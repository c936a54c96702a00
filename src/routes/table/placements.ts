// The layer tree, unfolded: a router that is mounted twice appears twice, each time with its full paths.
import type { Fn } from '../../inspector/peek';
import { LimitError, LIMITS } from '../../base/errors/limits';
import { tooDeep } from '../frameworks/reading';
import type {
  App,
  Endpoint,
  Layer,
  MountLayer,
  RouteLayer,
  Router,
  UseLayer,
} from '../frameworks/tree';
import type { Pattern } from '../patterns/pattern';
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
  entries: (Placement | Scope)[];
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

export interface RoutePlacement extends Place {
  kind: 'route';
  layer: RouteLayer;
  method: string;
  /** The namespace and defaults of its mounts. */
  label: Label;
  /** Its public `Route`, once that is asked for. */
  route: object | undefined;
}

export interface MiddlewarePlacement extends Place {
  kind: 'use';
  layer: UseLayer | MountLayer;
  method: 'USE';
}

export type Placement = RoutePlacement | MiddlewarePlacement;

export interface Unfolded {
  app: App;
  root: Scope;
  routes: RoutePlacement[];
  middleware: MiddlewarePlacement[];
  scopes: Scope[];
}

/** One slash at each seam; a bare '/' adds nothing. */
function joinPaths(outer: string, inner: string): string {
  if (outer === '/') return inner || '/';
  if (inner === '/' || inner === '') return outer;
  const head = outer.endsWith('/') ? outer.slice(0, -1) : outer;
  return inner.startsWith('/') || inner.startsWith('{/') ? head + inner : `${head}/${inner}`;
}

/** Whether a placement is the middleware that calls the router after it. */
export const wrapsRouter = ({ layer }: Placement): boolean =>
  layer.kind === 'use' && layer.wrapsRouter === true;

/** From the scope itself out to the app's own router. */
export function scopesAround(scope: Scope): Scope[] {
  const scopes = [scope];
  for (let mount = scope.mount; mount; mount = mount.scope.mount) scopes.push(mount.scope);
  return scopes;
}

/** A path with and without its optional parts, with a number and with a word for its captures. */
const fillingsOf = (path: string): string[] =>
  [path.replace(/[{}]/g, ''), path.replace(/\{[^{}]*\}|\/:\w+\?/g, '')].flatMap((form) =>
    ['1', 'a'].map((value) => form.replace(/[:*]\w*\??|%/g, value)),
  );

/** Whether a router that is some route's handler can be reached for this method and path. */
function passesGates(scope: Scope, method: string, path: string): boolean {
  return scopesAround(scope).every(({ mount }) => {
    const gate = mount?.layer.gate;
    if (!mount || gate === undefined) return true;
    const seenByGate = path.slice(mount.scope.path === '/' ? 0 : mount.scope.path.length);
    const takesMethod = gate === 'ALL' || method === 'ALL' || gate === method;
    // No URL can be made up for a path with a regex in it, so that is taken to get through.
    const fits =
      /[(^]/.test(seenByGate) ||
      fillingsOf(seenByGate).some((url) => mount.pattern.match(url || '/'));
    return takesMethod && fits;
  });
}

const tooMany = (limit: number, what: string): LimitError =>
  new LimitError(limit, what, 'Look for a router that is mounted many times over.');

class Unfolder {
  readonly routes: RoutePlacement[] = [];
  readonly middleware: MiddlewarePlacement[] = [];
  readonly scopes: Scope[] = [];
  private readonly open = new Set<Router>();
  private order = 0;

  constructor(private readonly app: App) {}

  enter(router: Router, mount: Scope['mount'], path: string, label: Label, isGated = false): Scope {
    const { app, open } = this;
    const scope: Scope = {
      kind: 'scope',
      app,
      router,
      mount,
      path,
      label,
      entries: [],
      order: this.order++,
    };
    const namespaces = new Namespaces(app, label, router.runs !== undefined);
    if (open.add(router).size > LIMITS.routerDepth) throw tooDeep();
    this.scopes.push(scope);
    // Counted loops, here and below: this runs once and cold, when iterators allocate more than the placements do.
    for (let at = 0; at < router.layers.length; at++) {
      const layer = router.layers[at] as Layer;
      for (let index = 0; index < layer.patterns.length; index++) {
        const pattern = layer.patterns[index] as Pattern;
        if (this.order > LIMITS.layers) throw tooMany(LIMITS.layers, 'layers');
        if (layer.kind === 'route')
          this.addRoutes(scope, layer, pattern, namespaces.forRoute(pattern, layer), isGated);
        else this.addUse(scope, layer, pattern, namespaces, isGated);
      }
    }
    open.delete(router);
    return scope;
  }

  private addRoutes(
    scope: Scope,
    layer: RouteLayer,
    pattern: Pattern,
    label: Label,
    isGated: boolean,
  ): void {
    const path = joinPaths(scope.path, pattern.text);
    for (let index = 0; index < layer.endpoints.length; index++) {
      const { method, handlers } = layer.endpoints[index] as Endpoint;
      if (isGated && !passesGates(scope, method, path)) continue;
      const order = this.order++;
      const placement: RoutePlacement = {
        kind: 'route',
        scope,
        layer,
        pattern,
        method,
        path,
        handlers,
        label,
        route: undefined,
        order,
      };
      scope.entries.push(placement);
      if (this.routes.push(placement) > LIMITS.routes) throw tooMany(LIMITS.routes, 'routes');
    }
  }

  private addUse(
    scope: Scope,
    layer: UseLayer | MountLayer,
    pattern: Pattern,
    namespaces: Namespaces,
    isGated: boolean,
  ): void {
    const path = joinPaths(scope.path, pattern.text);
    if (layer.kind === 'mount' && !this.open.has(layer.router)) {
      scope.entries.push(
        this.enter(
          layer.router,
          { scope, layer, pattern },
          path,
          namespaces.forMount(pattern),
          isGated || layer.gate !== undefined,
        ),
      );
      return;
    }
    // A router inside itself has paths without end. It stays as one placement with no handler to read.
    const handlers = layer.kind === 'use' ? [layer.handler] : [];
    const placement: MiddlewarePlacement = {
      kind: 'use',
      scope,
      layer,
      pattern,
      method: 'USE',
      path,
      handlers,
      order: this.order++,
    };
    if (layer.kind === 'use') namespaces.note(pattern, layer.handler);
    scope.entries.push(placement);
    this.middleware.push(placement);
  }
}

export function unfold(app: App): Unfolded {
  const unfolder = new Unfolder(app);
  const root = unfolder.enter(app.root, undefined, '/', NO_LABEL);
  return {
    app,
    root,
    routes: unfolder.routes,
    middleware: unfolder.middleware,
    scopes: unfolder.scopes,
  };
}
