// url() and reverse(): finds a target's routes as they are now, and finishes the path into a URL.
import { checkKeys } from '../base/errors/arguments';
import { holds } from '../routes/frameworks/snapshot';
import { isInPlace } from '../routes/table/anchors';
import type { Unfolded } from '../routes/table/placements';
import { routeOf } from '../routes/table/route';
import type { Table } from '../routes/table/table';
import { Choice, nameOfTarget, unknownTarget } from './choice';
import { BadValue, encodeLightly, textOf } from './encoding';
import { ReverseError } from './error';
import { pairsOf, queryString } from './query';
import { type Built, matchedBy, type Pair } from './route-builder';
import type { Surroundings } from './surroundings';
import { targetsOf } from './targets';
import type { Reversed, UrlOptions } from './types';

const OPTION_NAMES = ['query', 'hash', 'absolute'];
const NO_PARAMS = {};

function checkOptions(options: unknown): void {
  if (options !== undefined && options !== null) checkKeys(options, OPTION_NAMES, 'url()');
}

function fragmentOf(hash: unknown): string {
  if (hash === undefined || hash === null) return '';
  const text = encodeLightly(textOf(hash).replace(/^#/, ''));
  return text && `#${text.replace(/%2F|%3F/g, decodeURIComponent)}`;
}

/** The `query` option wins over a left-over value of the same name. */
function withQuery(unmatched: readonly Pair[], query: unknown): readonly Pair[] {
  if (query === undefined || query === null) return unmatched;
  const extra = pairsOf(query);
  if (unmatched.length === 0) return extra;
  return [...unmatched.filter(([key]) => !extra.some(([other]) => other === key)), ...extra];
}

function originFor({ route }: Built, around: Surroundings): string {
  const origin = around.origin();
  if (origin === undefined)
    throw new BadValue(
      "an absolute URL needs the origin option, such as { origin: 'https://shop.example' }",
    );
  return route.template.defaults.https === true ? origin.replace(/^http:/, 'https:') : origin;
}

export class UrlBuilder {
  /** Only for targets that exist, so that names from requests cannot fill it. */
  private readonly choices = new Map<unknown, Choice>();
  private choicesOf: Unfolded | undefined;

  constructor(
    private readonly table: Table,
    private readonly basePath: string,
  ) {}

  has(target: unknown): boolean {
    const [found] = targetsOf(this.table.recent).find(target);
    if (!found || isInPlace(found)) return found !== undefined;
    return targetsOf(this.table.current).find(target).length > 0;
  }

  url(target: unknown, params: unknown, options: unknown, around: Surroundings): string {
    checkOptions(options);
    return this.finish(target, this.choose(target, params, around), options, around);
  }

  reverse(target: unknown, params: unknown, options: unknown, around: Surroundings): Reversed {
    checkOptions(options);
    const built = this.choose(target, params, around);
    const { placement, defaults } = built.route.template;
    return {
      url: this.finish(target, built, options, around),
      route: routeOf(placement),
      matched: Object.fromEntries(matchedBy(built)),
      unmatched: Object.fromEntries(built.unmatched),
      defaults: { ...defaults },
    };
  }

  private choiceFor(unfolded: Unfolded, target: unknown): Choice | undefined {
    if (this.choicesOf !== unfolded) {
      this.choices.clear();
      this.choicesOf = unfolded;
    }
    return this.choices.get(target) ?? this.newChoice(unfolded, target);
  }

  private newChoice(unfolded: Unfolded, target: unknown): Choice | undefined {
    const choice = Choice.of(unfolded, target);
    if (choice && typeof target !== 'object') this.choices.set(target, choice);
    return choice;
  }

  private choose(target: unknown, given: unknown, around: Surroundings): Built {
    const params =
      given === undefined || typeof given === 'object' ? (given ?? NO_PARAMS) : [given];
    const built = this.choiceFor(this.table.recent, target)?.best(params, around);
    return built && holds(built.anchor) ? built : this.chooseAfresh(target, params, around);
  }

  /** Before a URL is refused, or where its route has moved, the whole app is looked at again. */
  private chooseAfresh(target: unknown, params: object, around: Surroundings): Built {
    const { current } = this.table;
    const choice = this.choiceFor(current, target);
    if (!choice) throw unknownTarget(current, target);
    const built = choice.best(params, around);
    if (!built) throw choice.refusal(target, params, around);
    return built;
  }

  private finish(target: unknown, built: Built, options: unknown, around: Surroundings): string {
    const { path, unmatched, route } = built;
    try {
      const outer = around.outer();
      let url = outer === '' ? path : path === '/' ? outer : outer + path;
      if (this.basePath !== '') url = this.basePath + url;
      if (options !== undefined && options !== null) url = withOptions(url, built, options, around);
      else if (unmatched.length > 0)
        url += queryString(unmatched, route.template.placement, around);
      around.watch?.(route.template.placement, path);
      return url;
    } catch (error) {
      if (!(error instanceof BadValue)) throw error;
      const problem = error.message.replace(/^(?=is |holds )/, 'the hash ');
      throw new ReverseError(nameOfTarget(target), problem);
    }
  }
}

function withOptions(path: string, built: Built, options: unknown, around: Surroundings): string {
  const { query, hash, absolute } = options as UrlOptions;
  const { placement } = built.route.template;
  const url = path + queryString(withQuery(built.unmatched, query), placement, around);
  return (absolute ? originFor(built, around) : '') + url + fragmentOf(hash);
}
