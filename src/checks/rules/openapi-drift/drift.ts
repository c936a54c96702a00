// Where do the OpenAPI document and the routes disagree?
import { groupBy } from '../../../base/lists';
import { locate } from '../../../analysis/sites';
import { type Document, type Operation, readDocument } from './document';
import { isNumbered } from '../../../routes/patterns/compiled';
import type { RoutePlacement } from '../../../routes/table/placements';
import { inDependency } from '../../../base/text/location';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { doubtful, doubtfulIf, type Evidence } from '../../evidence';
import { basesFor } from './bases';
import { isBelow, isCatchAll, namesIn, type Outline, outlinesOf } from './outlines';
import { hasWildcard, isEndpoint, nothingServes, takersOf, twinsOf } from './serving';

export type Drift =
  | { kind: 'no operation'; route: RoutePlacement; template: string; evidence: Evidence }
  | { kind: 'no route'; operation: Operation; path: string; evidence: Evidence }
  | { kind: 'other name'; route: RoutePlacement; operation: Operation; own: string; stated: string }
  | { kind: 'other base'; operation: Operation; own: string; stated: string };

/** What serves one operation, under the bases that are in use for it. */
interface Service {
  operation: Operation;
  base: string;
  twins: Outline[];
  covering: RoutePlacement[];
}

const SERVES_DOCUMENT = /swagger|openapi|api-?docs/i;

function serviceOf(app: AuditedApp, operation: Operation, bases: readonly string[]): Service {
  const twins = bases.flatMap((base) => twinsOf(app, operation, base));
  const covering = twins.length > 0 ? [] : bases.flatMap((base) => takersOf(app, operation, base));
  return { operation, base: bases[0] ?? '', twins, covering };
}

function otherNames({ operation, twins }: Service): Drift[] {
  const stated = namesIn(operation.template);
  const driftsOf = ({ route, template }: Outline): Drift[] => {
    // Those before them belong to the base.
    const names = stated.length > 0 ? namesIn(template).slice(-stated.length) : [];
    return names.flatMap((own, at) =>
      own === stated[at] || own === '' || isNumbered(own)
        ? []
        : [{ kind: 'other name', route, operation, own, stated: stated[at] ?? '' }],
    );
  };
  const ofMethod = twins.filter(({ route }) => [operation.method, 'ALL'].includes(route.method));
  const drifts = ofMethod.map(driftsOf);
  return drifts.some(({ length }) => length === 0) ? [] : (drifts[0] ?? []);
}

function lackOfRoute(app: AuditedApp, service: Service, twinned: Set<RoutePlacement>): Drift[] {
  const { operation, base, twins, covering } = service;
  // A route that has an operation of its own may take this one's requests by chance.
  const isForIt = (route: RoutePlacement): boolean => !twinned.has(route) || hasWildcard(route);
  if (twins.length > 0 || covering.some(isForIt)) return [];
  const [earlier] = covering;
  const evidence = earlier
    ? doubtful(`${earlier.method} ${earlier.path} takes its requests, and may tell them apart`)
    : nothingServes(app, operation, base);
  const path = operation.template === '/' && base !== '' ? base : base + operation.template;
  return evidence ? [{ kind: 'no route', operation, path, evidence }] : [];
}

function isOwn(app: AuditedApp, route: RoutePlacement): boolean {
  const site = app.siteOf(route);
  return site !== undefined && !inDependency(locate(site));
}

function onlyRenders(app: AuditedApp, route: RoutePlacement): boolean {
  const replies =
    app
      .summariesOf(route)
      .at(-1)
      ?.accesses.filter(({ sends }) => sends) ?? [];
  const methods = replies.map(({ key }) => key).filter((key) => key !== 'redirect');
  return methods.length > 0 && methods.every((key) => key === 'render');
}

function lackOfOperation(
  app: AuditedApp,
  route: RoutePlacement,
  bases: readonly string[],
): Drift[] {
  // Documents leave out preflights, and the route that serves the document itself.
  if (route.method === 'OPTIONS' || SERVES_DOCUMENT.test(route.path)) return [];
  const outlines = outlinesOf(app, route);
  const base = bases.find((one) => outlines.some((outline) => isBelow(outline, one)));
  if (base === undefined || isCatchAll(app, route, base)) return [];
  if (!isEndpoint(app, route) || !isOwn(app, route)) return [];
  const fullest = outlines.findLast((outline) => isBelow(outline, base))?.template ?? '';
  const template = ['', ...fullest.split('/').slice(base.split('/').length)].join('/') || '/';
  const evidence = doubtfulIf(
    onlyRenders(app, route),
    'it renders a page, and may be no part of the API',
  );
  return [{ kind: 'no operation', route, template: template.replaceAll('*}', '}'), evidence }];
}

/** It throws for a document that is missing or damaged. */
export const documentOf = oncePerApp(({ options: { openapi } }): Document | undefined =>
  openapi === undefined ? undefined : readDocument(openapi),
);

export function* driftFrom(app: AuditedApp, document: Document): Generator<Drift> {
  const services: Service[] = [];
  const covered = document.operations.length > 0 ? [] : basesFor(app, document.bases, []).inUse;
  for (const operations of groupBy(document.operations, ({ bases }) => bases.join()).values()) {
    const [operation] = operations as [Operation];
    const { inUse, wrong } = basesFor(app, operation.bases, operations);
    if (wrong !== undefined)
      yield { kind: 'other base', operation, own: inUse.join(), stated: wrong };
    // A server that one path names for itself says nothing of the other routes there.
    if (operation.bases.join() === document.bases.join() || inUse[0] !== '') covered.push(...inUse);
    for (const one of operations) services.push(serviceOf(app, one, inUse));
  }
  // OPTIONS is served by a route of any method, and documents none of them.
  const documenting = services.filter(({ operation }) => operation.method !== 'OPTIONS');
  const twinned = new Set(documenting.flatMap(({ twins }) => twins.map(({ route }) => route)));
  const documented = new Set([...twinned, ...documenting.flatMap(({ covering }) => covering)]);
  for (const service of services)
    yield* [...otherNames(service), ...lackOfRoute(app, service, twinned)];
  const gets = new Set(
    [...documented].filter(({ method }) => method === 'GET').map(({ path }) => path),
  );
  for (const route of app.routes) {
    const isHeadOfGet = route.method === 'HEAD' && gets.has(route.path);
    if (!documented.has(route) && !isHeadOfGet) yield* lackOfOperation(app, route, covered);
  }
}
