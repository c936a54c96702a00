// Which handlers open routes to other origins, and for which requests does a browser ask first?
import { isResponse } from '../../../analysis/questions';
import type { Touch, Trace } from '../../../analysis/trace';
import type { RoutePlacement } from '../../../routes/table/placements';
import { needsOf } from '../supplies/needs';
import { parsersAmong, takesType } from './body';
import type { Step } from './steps';

export const ALLOW_ORIGIN = /access-control-allow-origin/i;

const namesHeader = ({ how, args: [first] }: Touch, header: RegExp): boolean =>
  how === 'call' && (first?.values ?? []).some((value) => header.test(String(value)));

export const setsHeader = ({ touches }: Trace, header: RegExp): boolean =>
  touches.some((touch) => isResponse(touch) && namesHeader(touch, header));

export const isCorsPackage = ({ packages }: Trace): boolean =>
  packages.some(({ known }) => known.allowsOrigins);

export const allowsOrigins = (trace: Trace): boolean =>
  isCorsPackage(trace) || setsHeader(trace, ALLOW_ORIGIN);

const readsAuthorization = ({ touches }: Trace): boolean =>
  touches.some(
    (touch) =>
      (touch.on.endsWith('.headers') && touch.key === 'authorization') ||
      namesHeader(touch, /^authorization$/i),
  );

const checksToken = ({ trace }: Step): boolean =>
  readsAuthorization(trace) || trace.packages.some(({ known }) => /jwt/.test(known.name));

/** What makes a browser ask first. */
export type Cause = 'method' | 'json' | 'token';

export function causeOf(route: RoutePlacement, way: readonly Step[]): Cause | undefined {
  if (/^(PUT|PATCH|DELETE)$/.test(route.method)) return 'method';
  if (way.some(checksToken)) return 'token';
  const readsBody = way.some(({ trace }) =>
    needsOf(trace).some(({ member }) => member === 'request.body'),
  );
  const takesJson = parsersAmong(way)?.some(({ types }) =>
    types.some((type) => takesType(type, 'application/json')),
  );
  return route.method === 'POST' && readsBody && takesJson ? 'json' : undefined;
}
