// Which handlers open routes to other origins, and for which requests does a browser ask first?
import { isResponse } from '../../../analysis/questions';
import type { Access, Summary } from '../../../analysis/summary';
import { headerItemsOf } from '../../../models/packages/row';
import type { RoutePlacement } from '../../../routes/table/placements';
import { requirementsOf } from '../members/requirements';
import { parsersAmong, takesType } from './body';
import type { Step } from './steps';

export const ALLOW_ORIGIN = /access-control-allow-origin/i;
const ALLOW_METHODS = /access-control-allow-methods/i;

const namesHeader = ({ how, args: [first] }: Access, header: RegExp): boolean =>
  how === 'call' && (first?.values ?? []).some((value) => header.test(String(value)));

export const setsHeader = ({ accesses }: Summary, header: RegExp): boolean =>
  accesses.some((access) => isResponse(access) && namesHeader(access, header));

export const isCorsPackage = ({ packages }: Summary): boolean =>
  packages.some(({ known }) => known.allowsOrigins);

export const allowsOrigins = (summary: Summary): boolean =>
  isCorsPackage(summary) || setsHeader(summary, ALLOW_ORIGIN);

const readsAuthorization = ({ accesses }: Summary): boolean =>
  accesses.some(
    (access) =>
      (access.on.endsWith('.headers') && access.key === 'authorization') ||
      namesHeader(access, /^authorization$/i),
  );

const checksToken = ({ summary }: Step): boolean =>
  readsAuthorization(summary) || summary.packages.some(({ known }) => /jwt/.test(known.name));

/** What makes a browser ask first. */
export type Cause = 'method' | 'json' | 'token';

export function causeOf(route: RoutePlacement, way: readonly Step[]): Cause | undefined {
  if (/^(PUT|PATCH|DELETE)$/.test(route.method)) return 'method';
  if (way.some(checksToken)) return 'token';
  const readsBody = way.some(({ summary }) =>
    requirementsOf(summary).some(({ member }) => member === 'request.body'),
  );
  const takesJson = parsersAmong(way)?.some(({ types }) =>
    types.some((type) => takesType(type, 'application/json')),
  );
  return route.method === 'POST' && readsBody && takesJson ? 'json' : undefined;
}

/** The methods that a handler's CORS headers allow: `undefined` if it sets none, or else `unknown`. */
export function methodsAllowedBy({
  packages,
  accesses,
}: Summary): readonly string[] | 'unknown' | undefined {
  const lists = [
    ...packages.filter(({ known }) => known.allowsOrigins).map(({ known }) => known.allowsMethods),
    ...accesses
      .filter((access) => isResponse(access) && namesHeader(access, ALLOW_METHODS))
      .map(({ args: [, list] }) => (list?.exact ? headerItemsOf(list.values) : undefined)),
  ];
  if (lists.length === 0) return undefined;
  return lists.every((list) => list !== undefined) ? lists.flat() : 'unknown';
}
