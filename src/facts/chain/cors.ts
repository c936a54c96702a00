// Which routes are opened to other origins, and does the browser's preflight learn of it?
import { isResponse } from '../../handlers/questions';
import type { Touch, Trace } from '../../handlers/trace';
import { type RoutePlacement, scopesAround } from '../../table/placements';
import { probe } from '../../table/probe';
import { sampleOf } from '../../table/samples';
import type { AuditedApp } from '../audited-app';
import { doubtfulIf, type Evidence, weakest } from '../evidence';
import { noSignIn } from '../handlers/signs';
import { unreadAmong } from '../supplies/givers';
import { hasNoHost, standsAlone } from '../supplies/hosts';
import { needsOf } from '../supplies/needs';
import { parsersAmong, takesType } from './body';
import { allSteps, type Step, stepsBefore, stepsOf } from './steps';

const ALLOW_ORIGIN = /access-control-allow-origin/i;

const namesHeader = ({ args: [first] }: Touch, header: RegExp): boolean =>
  (first?.values ?? []).some((value) => header.test(String(value)));

export const allowsOrigins = ({ packages, touches }: Trace): boolean =>
  packages.some(({ known }) => known.allowsOrigins) ||
  touches.some(
    (touch) => isResponse(touch) && touch.how === 'call' && namesHeader(touch, ALLOW_ORIGIN),
  );

const readsAuthorization = ({ touches }: Trace): boolean =>
  touches.some(
    (touch) =>
      (touch.on.endsWith('.headers') && touch.key === 'authorization') ||
      (touch.how === 'call' && namesHeader(touch, /^authorization$/i)),
  );

const checksToken = ({ trace }: Step): boolean =>
  readsAuthorization(trace) || trace.packages.some(({ known }) => /jwt/.test(known.name));

/** What makes a browser ask first. */
export type Cause = 'method' | 'json' | 'token';

function causeOf(route: RoutePlacement, way: readonly Step[]): Cause | undefined {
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

/** What an OPTIONS request for the route's URL meets. */
function preflightOf(app: AuditedApp, route: RoutePlacement, path: string): Step[] {
  const met = probe(app.root, { method: 'OPTIONS', path }).map(({ placement }) => placement);
  const isStopped = ({ order, scope }: Step['placement']): boolean =>
    app.framework.routersAnswerOptions &&
    order > route.order &&
    !scopesAround(scope).includes(route.scope);
  return met
    .filter((placement) => !isStopped(placement))
    .flatMap((placement) => stepsOf(app, placement));
}

export interface Unanswered {
  route: RoutePlacement;
  cors: Step;
  cause: Cause;
  example: string;
  evidence: Evidence;
}

function unansweredAt(app: AuditedApp, route: RoutePlacement): Unanswered | undefined {
  const [last, example] = [stepsOf(app, route).at(-1), sampleOf(route)];
  if (!last || example === undefined || /^(OPTIONS|ALL)$/.test(route.method)) return undefined;
  const way = [...(stepsBefore(app, last) ?? []), last];
  const cors = way.find(({ trace }) => allowsOrigins(trace));
  const cause = cors && causeOf(route, way);
  if (!cors || !cause) return undefined;
  const preflight = preflightOf(app, route, example);
  if (preflight.some(({ trace }) => allowsOrigins(trace))) return undefined;

  const may = 'answer the preflight';
  // Headers that are set from an object or by a computed name are not seen one by one.
  const setsHeaders = ({ trace }: Step): boolean =>
    trace.touches.some(
      (touch) =>
        isResponse(touch) &&
        /^(set|header|setHeader|writeHead)$/.test(touch.key) &&
        !touch.args.every(({ exact }) => exact),
    );
  const unread = [
    ...unreadAmong(app, preflight, 'response.headers'),
    ...preflight.filter(setsHeaders),
  ];
  // A handler that sets the header itself is often a public endpoint for forms and beacons.
  const takesForms = parsersAmong(way)?.some(({ types }) =>
    types.some((type) => /form/.test(type)),
  );
  const mayBeForForms = cause === 'json' && takesForms === true && cors === last;
  const evidence = weakest(
    standsAlone(app, may),
    hasNoHost(app, { fn: last.fn }, may),
    doubtfulIf(mayBeForForms, 'a form needs no preflight'),
    noSignIn(unread, { code: ALLOW_ORIGIN, name: /cors/i, may }),
  );
  return { route, cors, cause, example, evidence };
}

export function unansweredPreflights(app: AuditedApp): Unanswered[] {
  const steps = allSteps(app).filter(({ trace }) => allowsOrigins(trace));
  const isMetByAll = ({ placement: { kind, path, scope, order } }: Step): boolean =>
    kind === 'use' &&
    path === '/' &&
    !scope.mount &&
    !scope.router.runs &&
    order < (app.routes[0]?.order ?? 0);
  if (steps.length === 0 || steps.some(isMetByAll)) return [];
  return app.routes.flatMap((route) => unansweredAt(app, route) ?? []);
}
