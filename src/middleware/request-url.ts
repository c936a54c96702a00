// The `url` that each request gets.
import { basePathOf } from '../settings/check';
import { escapeRegExp } from '../base/text/regex-syntax';
import type { UrlBuilder } from '../urls/builder';
import { loadBuilder } from '../urls/load-builder';
import type { RequestUrl, Target } from '../urls/types';
import { labelOf } from '../routes/table/levels';
import { isRouteHit } from '../routes/table/table';
import { asksForValue, paramsAndOptions } from './engine-arguments';
import { type Host, RequestSurroundings } from './request-surroundings';

/** Marks a helper, for every copy of the package. */
const HELPER = Symbol.for('routeproof.helper');

export const isHelper = (value: unknown): value is RequestUrl =>
  typeof value === 'function' && HELPER in value;

const asNoText = (): string => '';
/** Pug calls it with no key for an attribute, and must get text. In JSON a function is left out. */
const asNoJson = (key?: string): string | undefined => (key === undefined ? '' : undefined);

/**
 * A view may use `url` as an optional value of its own. So the helper prints as nothing, has no name
 * or length, and gives nothing where Handlebars calls it only to get that value.
 */
function helperOf(
  build: (given: unknown[]) => unknown,
  has: RequestUrl['has'],
  current: (pattern?: unknown) => unknown,
): RequestUrl {
  const helper = nameless((...given) => (asksForValue(given) ? undefined : build(given)));
  helper.has = has;
  helper.current = current;
  helper.toString = asNoText;
  helper.toJSON = asNoJson;
  helper[HELPER] = true;
  return helper as unknown as RequestUrl;
}

/** A function that is written as an argument gets no name. */
const nameless = (fn: (...given: unknown[]) => unknown): Record<PropertyKey, unknown> =>
  fn as unknown as Record<PropertyKey, unknown>;

function currentOf(around: RequestSurroundings, pattern: unknown): string | boolean | undefined {
  const hit = around.position();
  const name = hit && isRouteHit(hit) ? labelOf(hit.placement).name : undefined;
  if (typeof pattern !== 'string') return name;
  if (name === undefined || !pattern.includes('*')) return name === pattern;
  return new RegExp(`^${pattern.split('*').map(escapeRegExp).join('.*')}$`).test(name);
}

export class RequestUrls {
  private loadedBuilder: UrlBuilder | undefined;

  constructor(private readonly host: Host) {}

  private get builder(): UrlBuilder {
    return (this.loadedBuilder ??= loadBuilder(this.host.table, basePathOf(this.host.options)));
  }

  /** This runs for every request, so it reads nothing of the app. `outer` is a parent app's helper. */
  helperFor(request: unknown, outer: RequestUrl | undefined): RequestUrl {
    const { host } = this;
    const around = new RequestSurroundings(host, request, host.access.mountedNow(request));
    const helper = helperOf(
      (given) => {
        const [params, options] = paramsAndOptions(given);
        return this.builder.url(given[0], params, options, around);
      },
      this.has,
      (pattern) => currentOf(around, pattern),
    );
    if (!outer) return helper;
    return within(outer, helper, () => !host.access.mounted(request).startsWith(around.mounted()));
  }

  private readonly has = (target: unknown): boolean => this.builder.has(target);
}

/** A sub-app shares its locals with its parent, whose names must work in it, and again once the request has left. */
function within(outer: RequestUrl, inner: RequestUrl, hasLeft: () => boolean): RequestUrl {
  const ownerOf = (target: Target): RequestUrl =>
    outer.has(target) && (hasLeft() || !inner.has(target)) ? outer : inner;
  return helperOf(
    (given) => Reflect.apply(ownerOf(given[0] as Target), undefined, given),
    (target) => inner.has(target) || outer.has(target),
    (pattern) => (hasLeft() ? outer : inner).current(pattern as string),
  );
}
