// url() and reverse(): picks among a target's routes, and finishes the path into a URL.
import { isFn } from '../closures/peek';
import { checkKeys, kindOf } from '../errors/arguments';
import type { Hit } from '../table/dispatch';
import { displayName } from '../table/handlers';
import type { Unfolded } from '../table/placements';
import { routeOf } from '../table/route';
import type { Table } from '../table/table';
import { type Built, tryRoute } from './candidates';
import { BadValue, encodeLightly, queryString, textOf } from './encoding';
import { type Candidate, ReverseError } from './error';
import { kinshipOf } from './position';
import { type Shortcut, shortcutFor, takeShortcut } from './shortcut';
import { targetsOf } from './targets';
import { templateOf } from './template';
import type { Reversed, UrlOptions } from './types';

/** What a request adds to the building of a URL. */
export interface Surroundings {
  /** The path of the mounts outside the app, where it is a sub-app. */
  outer: string;
  position(unfolded: Unfolded): Hit | undefined;
  origin(): string | undefined;
}

function nameOfTarget(target: unknown): string {
  if (typeof target === 'string') return target.slice(0, 200);
  if (isFn(target)) return displayName(target);
  const path = (target as { path?: unknown } | null | undefined)?.path;
  return typeof path === 'string' ? path : kindOf(target);
}

function pairsOf(query: unknown): [string, unknown][] {
  if (query === undefined || query === null) return [];
  if (typeof query !== 'object' || Array.isArray(query))
    throw new BadValue(`the query option must be an object, but is ${kindOf(query)}`);
  return Symbol.iterator in query
    ? [...(query as Iterable<[string, unknown]>)]
    : Object.entries(query);
}

export class UrlBuilder {
  /** Only for targets that exist, so that names from requests cannot fill it. */
  private readonly shortcuts = new Map<unknown, Shortcut | null>();
  private shortcutsOf: Unfolded | undefined;

  constructor(
    private readonly table: Table,
    private readonly basePath: string,
  ) {}

  /** The URL, if it is of the usual kind. */
  quickly(target: unknown, params: unknown): string | undefined {
    const shortcut = this.shortcuts.get(target);
    return shortcut ? takeShortcut(shortcut, params) : undefined;
  }

  has(target: unknown): boolean {
    return targetsOf(this.table.current).find(target).length > 0;
  }

  /** Only this way looks for changes to the app. A shortcut uses every value, so no later route can fit better. */
  private choose(target: unknown, params: unknown, surroundings: Surroundings): Built {
    const unfolded = this.table.current;
    const targets = targetsOf(unfolded);
    const placements = targets.find(target);
    if (placements.length === 0) {
      const kind =
        typeof target === 'string'
          ? target.startsWith('/')
            ? 'declared path'
            : 'name'
          : isFn(target)
            ? 'handler'
            : undefined;
      const problem = kind
        ? `no route has this ${kind}`
        : 'a target is a name, a declared path, a handler or a Route';
      throw new ReverseError(
        nameOfTarget(target),
        problem,
        [],
        typeof target === 'string' ? targets.suggest(target) : undefined,
      );
    }
    if (this.shortcutsOf !== unfolded) this.shortcuts.clear();
    this.shortcutsOf = unfolded;
    if (typeof target !== 'object' && !this.shortcuts.has(target))
      this.shortcuts.set(target, shortcutFor(placements, this.basePath) ?? null);

    const values =
      params === undefined || params === null ? {} : typeof params === 'object' ? params : [params];
    const refusals: Candidate[] = [];
    let best: { built: Built; depth: number } | undefined;
    for (const placement of placements) {
      const template = templateOf(placement);
      // Finding the request's own route takes a dispatch, which one route that has all its values can do without.
      let attempt =
        placements.length === 1 && !Array.isArray(values)
          ? tryRoute(template, values, [])
          : undefined;
      let depth = 0;
      if (!attempt || ('missing' in attempt && attempt.missing.length > 0)) {
        const kinship = kinshipOf(template, surroundings.position(unfolded));
        attempt = tryRoute(template, values, kinship.lent);
        depth = kinship.depth;
      }
      if ('reason' in attempt)
        refusals.push({ method: placement.method, path: placement.path, ...attempt });
      else if (
        !best ||
        (attempt.matched.length - best.built.matched.length || depth - best.depth) > 0
      )
        best = { built: attempt, depth };
    }
    if (!best)
      throw new ReverseError(
        nameOfTarget(target),
        placements.length > 1 ? 'none of its routes fits' : 'its route does not fit',
        refusals,
      );
    return best.built;
  }

  build(
    target: unknown,
    params: unknown,
    options: UrlOptions | null | undefined,
    surroundings: Surroundings,
  ): { url: string; built: Built } {
    if (options !== undefined && options !== null)
      checkKeys(options, ['query', 'hash', 'absolute'], 'url()');
    const { query, hash, absolute } = options ?? {};
    const built = this.choose(target, params, surroundings);
    try {
      const { outer } = surroundings;
      const extra = pairsOf(query);
      const leftover = built.unmatched.filter(([key]) => !extra.some(([other]) => other === key));
      const fragment =
        hash === undefined || hash === null
          ? ''
          : encodeLightly(textOf(hash).replace(/^#/, '')).replace(/%2F|%3F/g, decodeURIComponent);
      const path = this.basePath + outer + (outer && built.path === '/' ? '' : built.path);
      const url = path + queryString([...leftover, ...extra]) + (fragment && `#${fragment}`);
      if (!absolute) return { url, built };
      const origin = surroundings.origin();
      if (origin === undefined)
        throw new BadValue(
          "an absolute URL needs the origin option, such as { origin: 'https://shop.example' }",
        );
      return {
        url:
          (built.template.defaults.https === true ? origin.replace(/^http:/, 'https:') : origin) +
          url,
        built,
      };
    } catch (error) {
      throw error instanceof BadValue
        ? new ReverseError(
            nameOfTarget(target),
            error.message.replace(/^(?=is |holds )/, 'the hash '),
          )
        : error;
    }
  }

  reverse(
    target: unknown,
    params: unknown,
    options: UrlOptions | undefined,
    surroundings: Surroundings,
  ): Reversed {
    const { url, built } = this.build(target, params, options, surroundings);
    const { placement, defaults } = built.template;
    return {
      url,
      route: routeOf(placement),
      matched: Object.fromEntries(built.matched),
      unmatched: Object.fromEntries(built.unmatched),
      defaults: { ...defaults },
    };
  }
}
