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
import { probe } from '../../table/probe';
import type { RouteStep, Scope, Step, Unfolded, UseStep } from '../../table/steps';
import type { Location } from '../../text/location';

/** A finding before it has a severity and a location. */
export interface Draft {
  /** The fact, its effect and the fix. */
  message: string;
  step?: Step;
  /** For a finding about a mount, in place of the step's own method and path. */
  route?: { method: string; path: string };
  param?: string;
  example?: string;
  link?: string;
  /** By default, the step's handler. */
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
  readonly routes: readonly RouteStep[];
  readonly middleware: readonly UseStep[];
  readonly scopes: readonly Scope[];
  /** Routes and middleware, in the order of dispatch. */
  readonly steps: readonly Step[];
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
    this.steps = [...this.routes, ...this.middleware].sort((a, b) => a.order - b.order);
  }

  trace(fn: Fn): Trace {
    let trace = this.traces.get(fn);
    if (!trace) this.traces.set(fn, (trace = traceOf(this.app, fn)));
    return trace;
  }

  /** The handlers that run for a request, as against an error. */
  running({ handlers }: Step): Fn[] {
    return this.app.style === 'koa' ? handlers : handlers.filter((fn) => arityOf(fn) <= 3);
  }

  isErrorHandler(fn: Fn): boolean {
    return takesErrors(this.app, fn);
  }

  /** Each of the user's functions once, with the first step that has it. */
  readonly handlers = once((): ReadonlyMap<Fn, Step> => {
    const first = new Map<Fn, Step>();
    for (const step of this.steps)
      for (const fn of step.handlers) if (!first.has(fn) && !isOwnHandler(fn)) first.set(fn, step);
    return first;
  });

  /** What a request for `path` meets before `step`. */
  wayTo(step: Step, path: string): Hit[] {
    return probe(this.root, {
      method: step.method === 'USE' ? 'ALL' : step.method,
      path,
      before: step,
    });
  }

  /** The function inside the step's last handler. */
  siteOf({ handlers }: Step): Site | undefined {
    const last = handlers.findLast((fn) => !isOwnHandler(fn));
    return last && this.siteOfHandler(last);
  }

  siteOfHandler(handler: Fn): Site {
    return { fn: unwrap(this.app, handler).at(-1) ?? handler };
  }

  draftsOf(rule: Rule): Draft[] {
    return cached(this.drafts, rule, () => Array.from(rule(this)));
  }

  /** The steps whose trouble these rules explain. One mistake gets one finding, whether or not they are turned on. */
  explainedBy(...rules: Rule[]): Set<Step> {
    const drafts = rules
      .flatMap((rule) => this.draftsOf(rule))
      .filter(({ atMost }) => atMost !== 'hint');
    return new Set(drafts.flatMap(({ step }) => step ?? []));
  }
}

/** How a message starts with a function. */
export const subjectName = (fn: Fn, otherwise = 'The handler'): string => nameOf(fn) || otherwise;

export function routeName({ method, path, handlers: [first] }: Step): string {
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
