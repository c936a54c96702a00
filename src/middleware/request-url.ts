// The `url` that each request gets.
import { kindOf } from '../errors/arguments';
import { depthOf, type RequestAccess } from '../frameworks/requests';
import { basePathOf, originOf } from '../options/check';
import type { Options } from '../options/options';
import { escapeRegExp } from '../patterns/regex-syntax';
import { registry } from '../registry/registry';
import type { Surroundings, UrlBuilder } from '../reverse/builder';
import { BadValue, dangerIn } from '../reverse/encoding';
import { loadBuilder } from '../reverse/load-builder';
import { positionOf } from '../reverse/position';
import type { RequestUrl, Target, UrlOptions } from '../reverse/types';
import { labelOf } from '../table/levels';
import type { RoutePlacement } from '../table/placements';
import { isRouteHit, Table } from '../table/table';
import { paramsAndOptions } from './engine-arguments';

/** Told of each URL's route and path while the audit is on. */
export type Watcher = (table: Table, placement: RoutePlacement, path: string) => void;

/** The `has` of each helper that this package made. */
const OWN = new WeakSet<object>();

export class RequestUrls<First> {
  private readonly table: Table;
  private loadedBuilder: UrlBuilder | undefined;

  constructor(
    private readonly app: object,
    private readonly access: RequestAccess<First>,
    private readonly options: Options,
    private readonly watch: Watcher | undefined,
  ) {
    OWN.add(this.has);
    this.table = new Table(app);
  }

  private get builder(): UrlBuilder {
    return (this.loadedBuilder ??= loadBuilder(this.table, basePathOf(this.options)));
  }

  /** The mounts outside the app: what was mounted when the middleware ran, less the middleware's own place in the app. */
  outerOf(mounted: string): string {
    if (mounted === '') return '';
    const own = this.table.current.middleware.find(({ handlers }) =>
      handlers.some((fn) => registry.middleware.get(fn) === this.app),
    );
    // A Koa router takes nothing off the path.
    const depth = own ? depthOf(own.scope.router.runs ? own.scope.path : own.path) : 0;
    return mounted
      .split('/')
      .slice(0, depth === 0 ? undefined : -depth)
      .join('/');
  }

  private surroundingsOf(request: First, mounted: string): Surroundings {
    const { origin } = this.options;
    const outer = this.outerOf(mounted);
    // This part of the URL comes from the request, so it is made as safe as any other value.
    const safeOuter = outer.replace(/[^\w\-.~!$&()*+,;=:@/%]/gu, (char) =>
      char === "'" ? '%27' : encodeURIComponent(char),
    );
    return {
      get outer() {
        const danger = dangerIn(safeOuter);
        if (danger !== undefined) throw new BadValue(danger);
        return safeOuter;
      },
      position: (unfolded) => {
        const whereabouts = this.access.whereabouts(request);
        return positionOf(unfolded, {
          ...whereabouts,
          path: whereabouts.path.slice(outer.length) || '/',
          depth: whereabouts.depth - depthOf(outer),
        });
      },
      origin() {
        if (typeof origin !== 'function') return originOf(origin);
        const given = origin(request);
        if (originOf(given) === undefined)
          throw new BadValue(
            `the origin function gave ${kindOf(given)}, which is no http or https origin`,
          );
        return originOf(given);
      },
    };
  }

  private build(request: First, mounted: string, target: unknown, rest: unknown[]): string {
    const [params, options] = paramsAndOptions(rest);
    const quick =
      mounted === '' && options === undefined && !this.watch
        ? this.builder.quickly(target, params)
        : undefined;
    if (quick !== undefined) return quick;
    const { url, built } = this.builder.build(
      target,
      params,
      options as UrlOptions | undefined,
      this.surroundingsOf(request, mounted),
    );
    this.watch?.(this.table, built.template.placement, built.path);
    return url;
  }

  private current(request: First, mounted: string, pattern: unknown): string | boolean | undefined {
    const hit = this.surroundingsOf(request, mounted).position(this.table.current);
    const name = hit && isRouteHit(hit) ? labelOf(hit.placement).name : undefined;
    if (typeof pattern !== 'string') return name;
    return (
      name !== undefined &&
      new RegExp(`^${pattern.split('*').map(escapeRegExp).join('.*')}$`).test(name)
    );
  }

  /** This runs for every request, so it only makes closures. All that is the request's own stays in them. */
  helperFor(request: First, before: unknown): RequestUrl {
    const mounted = this.access.mounted(request);
    const url = (target: unknown, ...rest: unknown[]): string =>
      this.build(request, mounted, target, rest);
    url.has = this.has;
    url.current = (pattern?: unknown): unknown => this.current(request, mounted, pattern);
    const outer = before as RequestUrl | undefined;
    return typeof before === 'function' && outer && OWN.has(outer.has)
      ? this.within(outer, url as RequestUrl, request, mounted)
      : (url as RequestUrl);
  }

  /** A sub-app shares its locals with its parent, whose names must work in it, and again once the request has left. */
  private within(
    outer: RequestUrl,
    inner: RequestUrl,
    request: First,
    mounted: string,
  ): RequestUrl {
    const hasLeft = (): boolean => !this.access.mounted(request).startsWith(mounted);
    const helperOf = (target: Target): RequestUrl =>
      outer.has(target) && (hasLeft() || !inner.has(target)) ? outer : inner;
    const url = (target: Target, ...rest: unknown[]): unknown =>
      Reflect.apply(helperOf(target), undefined, [target, ...rest]);
    url.has = (target: Target): boolean => inner.has(target) || outer.has(target);
    url.current = (pattern?: string): unknown =>
      (hasLeft() ? outer : inner).current(pattern as string);
    OWN.add(url.has);
    return url as RequestUrl;
  }

  private readonly has = (target: unknown): boolean => this.builder.has(target);
}
