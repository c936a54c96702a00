// What a rule is given, and what it gives back.
import { arityOf } from '../../closures/closure';
import { type Fn, nameOf } from '../../closures/peek';
import { cached, once } from '../../collections/cache';
import type { App } from '../../frameworks/tree';
import type { Site, Trace } from '../../handlers/trace';
import type { Options } from '../../options/options';
import { isOwnHandler } from '../../registry/registry';
import type { Hit } from '../../table/dispatch';
import { takesErrors, traceOf, unwrap } from '../../table/handlers';
import type {
  MiddlewarePlacement,
  Placement,
  RoutePlacement,
  Scope,
  Unfolded,
} from '../../table/placements';
import { probe } from '../../table/probe';
import type { Location } from '../../text/location';

/** A finding before it has a severity and a location. */
export interface Draft {
  /** The fact, its effect and the fix. */
  message: string;
  placement?: Placement;
  /** For a finding about a mount, in place of the placement's own method and path. */
  route?: { method: string; path: string };
  param?: string;
  example?: string;
  link?: string;
  /** By default, the placement's handler. */
  site?: Site;
  location?: Location;
  related?: { message: string; site: Site | undefined }[];
  /** The most that can be claimed, where the evidence falls short of the rule's severity. */
  atMost?: 'warning' | 'hint';
}

export type Rule = (subject: Subject) => Iterable<Draft>;

export class Subject {
  readonly app: App;
  readonly root: Scope;
  readonly routes: readonly RoutePlacement[];
  readonly middleware: readonly MiddlewarePlacement[];
  readonly scopes: readonly Scope[];
  /** Routes and middleware, in the order of dispatch. */
  readonly placements: readonly Placement[];
  private readonly drafts = new Map<Rule, Draft[]>();
  private readonly traces = new Map<Fn, Trace>();

  constructor(
    readonly unfolded: Unfolded,
    readonly options: Options,
    /** The app is mounted in another, so its paths are only the ends of real ones. */
    readonly isPartOfSite: boolean,
  ) {
    ({
      app: this.app,
      root: this.root,
      routes: this.routes,
      middleware: this.middleware,
      scopes: this.scopes,
    } = unfolded);
    this.placements = [...this.routes, ...this.middleware].sort((a, b) => a.order - b.order);
  }

  trace(fn: Fn): Trace {
    let trace = this.traces.get(fn);
    if (!trace) this.traces.set(fn, (trace = traceOf(this.app, fn)));
    return trace;
  }

  /** The handlers that run for a request, as against an error. */
  running({ handlers }: Placement): Fn[] {
    return this.app.style === 'koa' ? handlers : handlers.filter((fn) => arityOf(fn) <= 3);
  }

  isErrorHandler(fn: Fn): boolean {
    return takesErrors(this.app, fn);
  }

  /** Each of the user's functions once, with the first placement that has it. */
  readonly handlers = once((): ReadonlyMap<Fn, Placement> => {
    const first = new Map<Fn, Placement>();
    for (const placement of this.placements)
      for (const fn of placement.handlers)
        if (!first.has(fn) && !isOwnHandler(fn)) first.set(fn, placement);
    return first;
  });

  /** What a request for `path` meets before `placement`. */
  wayTo(placement: Placement, path: string): Hit[] {
    return probe(this.root, {
      method: placement.method === 'USE' ? 'ALL' : placement.method,
      path,
      before: placement,
    });
  }

  /** The function inside the placement's last handler. */
  siteOf({ handlers }: Placement): Site | undefined {
    const last = handlers.findLast((fn) => !isOwnHandler(fn));
    return last && this.siteOfHandler(last);
  }

  siteOfHandler(handler: Fn): Site {
    return { fn: unwrap(this.app, handler).at(-1) ?? handler };
  }

  draftsOf(rule: Rule): Draft[] {
    return cached(this.drafts, rule, () => Array.from(rule(this)));
  }

  /** The placements whose trouble these rules explain. One mistake gets one finding, whether or not they are turned on. */
  explainedBy(...rules: Rule[]): Set<Placement> {
    const drafts = rules
      .flatMap((rule) => this.draftsOf(rule))
      .filter(({ atMost }) => atMost !== 'hint');
    return new Set(drafts.flatMap(({ placement }) => placement ?? []));
  }
}

/** How a message starts with a function. */
export const subjectName = (fn: Fn, otherwise = 'The handler'): string => nameOf(fn) || otherwise;

export function routeName({ method, path, handlers: [first] }: Placement): string {
  return method === 'USE'
    ? ['the middleware', first && nameOf(first), 'at', path].filter(Boolean).join(' ')
    : `${method} ${path}`;
}

export function paramsName({ style }: App, name?: string): string {
  const params = style === 'koa' ? 'ctx.params' : 'req.params';
  if (name === undefined) return params;
  return /^[A-Za-z_$][\w$]*$/.test(name)
    ? `${params}.${name}`
    : `${params}[${/^\d+$/.test(name) ? name : `'${name}'`}]`;
}
