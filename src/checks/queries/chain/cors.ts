// Which handlers open routes to other origins, and for which requests does a browser ask first?
import { isResponse } from '../../../analysis/questions';
import type { Access, Summary } from '../../../analysis/summary';
import type { RoutePlacement } from '../../../routes/table/placements';
import { requirementsOf } from '../members/requirements';
import { parsersAmong, takesType } from './body';
import type { Step } from './steps';

export const ALLOW_ORIGIN = /access-control-allow-origin/i;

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
