// What one request adds to the URLs that it builds. A page holds many, so each answer is kept.
import { cached } from '../base/cache';
import { kindOf } from '../base/errors/arguments';
import { isPlainObject } from '../base/plain-object';
import { depthOf, type RequestAccess, type Whereabouts } from '../routes/frameworks/requests';
import { originOf } from '../settings/check';
import type { Options } from '../settings/options';
import { registry } from '../base/registry';
import { BadValue, dangerIn } from '../urls/encoding';
import { positionOf } from '../urls/position';
import type { Surroundings } from '../urls/surroundings';
import type { Hit } from '../routes/table/dispatch';
import type { Unfolded } from '../routes/table/placements';
import type { Table } from '../routes/table/table';

/** One `routeproof()` middleware, as each of its requests sees it. */
export interface Host {
  table: Table;
  access: RequestAccess<unknown, unknown>;
  options: Options;
  watch: Surroundings['watch'];
}

const ownDepths = new WeakMap<Unfolded, number>();

/** How many segments the middleware's own place in the app takes off a path. */
function ownDepthIn({ app, middleware }: Unfolded): number {
  const own = middleware.find(({ handlers }) =>
    handlers.some((fn) => registry.middleware.get(fn) === app.native),
  );
  // A Koa router takes nothing off the path.
  return own ? depthOf(own.scope.router.runs ? own.scope.path : own.path) : 0;
}

/** The mounts outside the app, given what was mounted when the middleware ran. */
export function outerOf(table: Table, mounted: string): string {
  if (mounted === '') return '';
  const { recent } = table;
  const depth = cached(ownDepths, recent, () => ownDepthIn(recent));
  return depth === 0 ? mounted : mounted.split('/').slice(0, -depth).join('/');
}

/** This part of the URL comes from the request, so it is made as safe as any other value. */
function madeSafe(outer: string): string {
  const safe = outer.replace(/[^\w\-.~!$&()*+,;=:@/%]/gu, (char) =>
    char === "'" ? '%27' : encodeURIComponent(char),
  );
  const danger = dangerIn(safe);
  if (danger !== undefined) throw new BadValue(danger);
  return safe;
}

const isSamePlace = (one: Whereabouts, other: Whereabouts): boolean =>
  one.route === other.route &&
  one.path === other.path &&
  one.depth === other.depth &&
  one.method === other.method;

export class RequestSurroundings implements Surroundings {
  readonly watch: Surroundings['watch'];
  private safeOuter: string | undefined;
  private last: { whereabouts: Whereabouts; hit: Hit | undefined } | undefined;

  constructor(
    private readonly host: Host,
    private readonly request: unknown,
    /** What was mounted when the middleware ran. */
    readonly mounted: () => string,
  ) {
    this.watch = host.watch;
  }

  outer(): string {
    return (this.safeOuter ??= madeSafe(outerOf(this.host.table, this.mounted())));
  }

  position(): Hit | undefined {
    const { table, access } = this.host;
    const whereabouts = access.whereabouts(this.request);
    if (this.last && isSamePlace(this.last.whereabouts, whereabouts)) return this.last.hit;
    const outer = outerOf(table, this.mounted());
    const hit = positionOf(table, {
      ...whereabouts,
      path: whereabouts.path.slice(outer.length) || '/',
      depth: whereabouts.depth - depthOf(outer),
    });
    this.last = { whereabouts, hit };
    return hit;
  }

  origin(): string | undefined {
    const { origin } = this.host.options;
    if (typeof origin !== 'function') return originOf(origin);
    const given = origin(this.request);
    const checked = originOf(given);
    if (checked !== undefined) return checked;
    throw new BadValue(
      `the origin function gave ${kindOf(given)}, which is no http or https origin`,
    );
  }

  /** Asked each time, since a later middleware may set what it reads. */
  defaults(): object | undefined {
    const given: unknown = this.host.options.defaults?.(this.request) ?? undefined;
    if (given === undefined || isPlainObject(given)) return given;
    throw new TypeError(
      `routeproof: the defaults function must return a plain object such as { lang: 'en' }, and at once, but gave ${kindOf(given)}.`,
    );
  }

  query(): unknown {
    return this.host.access.query(this.request);
  }
}
