// The app as facts and rules see it: its placements in order, and what each handler does.
import { arityOf } from '../inspector/closure';
import type { Fn } from '../inspector/peek';
import { cached, once } from '../base/cache';
import type { Framework } from '../routes/frameworks/framework';
import { frameworkOf } from '../routes/frameworks/framework-of';
import type { App } from '../routes/frameworks/tree';
import { isInPackage } from '../analysis/sites';
import type { Site, Summary } from '../analysis/summary';
import { coversPath, type Options } from '../settings/options';
import { capturesOf } from '../routes/patterns/captures';
import { isOwnHandler } from '../base/registry';
import type { RuleName } from '../settings/rule-names';
import type { Hit } from '../routes/table/dispatch';
import { takesErrors, summaryOf, unwrap } from '../routes/table/handlers';
import type {
  MiddlewarePlacement,
  Placement,
  RoutePlacement,
  Scope,
  Unfolded,
} from '../routes/table/placements';
import { probe } from '../routes/table/probe';

export class AuditedApp {
  readonly tree: App;
  readonly framework: Framework;
  readonly root: Scope;
  readonly routes: readonly RoutePlacement[];
  readonly middleware: readonly MiddlewarePlacement[];
  readonly scopes: readonly Scope[];
  /** Routes and middleware, in the order of dispatch. */
  readonly placements: readonly Placement[];
  private readonly summaries = new Map<Fn, Summary>();

  constructor(
    readonly unfolded: Unfolded,
    readonly options: Options,
    /** The app is mounted in another, so its paths are only the ends of real ones. */
    readonly isPartOfSite: boolean,
  ) {
    this.tree = unfolded.app;
    this.framework = frameworkOf(this.tree);
    this.root = unfolded.root;
    this.routes = unfolded.routes;
    this.middleware = unfolded.middleware;
    this.scopes = unfolded.scopes;
    this.placements = [...this.routes, ...this.middleware].sort((a, b) => a.order - b.order);
  }

  /** What a handler does with the request. */
  summaryOf(fn: Fn): Summary {
    let summary = this.summaries.get(fn);
    if (summary) return summary;
    const isForParam = this.paramCallbacks().has(fn);
    summary = isForParam ? this.tree.summarizer.summaryOf(fn, 'param') : summaryOf(this.tree, fn);
    this.summaries.set(fn, summary);
    return summary;
  }

  summariesOf({ handlers }: Placement): Summary[] {
    return handlers.map((fn) => this.summaryOf(fn));
  }

  /** The handlers that run for a request, as against an error. */
  running({ handlers }: Placement): Fn[] {
    return this.framework.goesByArity ? handlers.filter((fn) => arityOf(fn) <= 3) : handlers;
  }

  /** Whether a handler is the app's own, or leads the request to a function that is. */
  runsOwnCode(handler: Fn): boolean {
    const { entries, standsFor } = this.summaryOf(handler);
    const [, ...inner] = entries.map(({ fn }) => fn);
    return !(standsFor ? inner : [handler, ...inner]).every(isInPackage);
  }

  isErrorHandler(fn: Fn): boolean {
    return takesErrors(this.tree, fn) && !this.paramCallbacks().has(fn);
  }

  /** Each registered function once, with the first placement that has it. */
  readonly handlers = once((): ReadonlyMap<Fn, Placement> => {
    const first = new Map<Fn, Placement>();
    for (const placement of this.placements)
      for (const fn of placement.handlers)
        if (!first.has(fn) && !isOwnHandler(fn)) first.set(fn, placement);
    return first;
  });

  /** The same for `param()` callbacks, where the router does not put them among a route's handlers. */
  readonly paramCallbacks = once((): ReadonlyMap<Fn, Placement> => {
    const first = new Map<Fn, Placement>();
    for (const placement of this.placements) {
      const { paramCallbacks, runs } = placement.scope.router;
      if (paramCallbacks.size === 0 || runs !== undefined) continue;
      for (const { name } of capturesOf(placement.pattern))
        for (const fn of paramCallbacks.get(name) ?? [])
          if (!first.has(fn) && !this.handlers().has(fn)) first.set(fn, placement);
    }
    return first;
  });

  /** For a rule whose one finding stands for several placements, which must leave these out. */
  ignores(name: RuleName, placement: Placement): boolean {
    return (this.options.ignore ?? []).some(
      ({ rule = name, path, file }) =>
        rule === name &&
        file === undefined &&
        path !== undefined &&
        coversPath(path, placement.path),
    );
  }

  /** What a request for `path` meets before `placement`. */
  metBefore(placement: Placement, path: string): Hit[] {
    const method = placement.method === 'USE' ? 'ALL' : placement.method;
    return probe(this.root, { method, path, before: placement });
  }

  /** The function inside the placement's last handler. */
  siteOf({ handlers }: Placement): Site | undefined {
    const last = handlers.findLast((fn) => !isOwnHandler(fn));
    return last && this.siteOfHandler(last);
  }

  /** The function inside a handler's wrappers. */
  siteOfHandler(handler: Fn): Site {
    return { fn: unwrap(this.tree, handler).at(-1) ?? handler };
  }
}

/** For a question about the whole app, which is worked out once however often it is asked. */
export function oncePerApp<Answer>(ask: (app: AuditedApp) => Answer): (app: AuditedApp) => Answer {
  const answers = new WeakMap<AuditedApp, Answer>();
  return (app) => cached(answers, app, () => ask(app));
}
