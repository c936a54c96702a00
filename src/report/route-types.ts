// The declaration file that tells TypeScript each route's name and values.
import { cached } from '../base/cache';
import { unique } from '../base/lists';
import { requiredValues } from '../urls/requirements';
import { capturesOfPlacement, labelOf } from '../routes/table/levels';
import type { RoutePlacement } from '../routes/table/placements';

function typeOf(placement: RoutePlacement): string {
  const required = requiredValues(placement, false);
  const captures = new Map(
    capturesOfPlacement(placement).map((capture) => [capture.name, capture]),
  );
  const members = [...captures.values()].map(({ name, wildcard }) => {
    const value = wildcard ? 'UrlValue | readonly UrlValue[]' : 'UrlValue';
    return `${JSON.stringify(name)}${required.includes(name) ? `: ${value}` : `?: ${value} | null | undefined`}`;
  });
  return members.length > 0 ? `{ ${members.join('; ')} }` : '{}';
}

function membersOf(
  routes: readonly RoutePlacement[],
  typeFor: (placement: RoutePlacement) => string | undefined,
): string[] {
  const types = new Map<string, string[]>();
  for (const placement of routes) {
    const type = typeFor(placement);
    for (const target of [labelOf(placement).name, placement.path]) {
      if (target !== undefined && type !== undefined) cached(types, target, () => []).push(type);
    }
  }
  return [...types]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([target, forms]) => `    ${JSON.stringify(target)}: ${unique(forms).join(' | ')};`);
}

/** The values that the current request's mount may lend. Koa's mounts are a guess, too loose to base a type on. */
function lendable(placement: RoutePlacement): string | undefined {
  const { prefix = '' } = placement.layer;
  const isLent = (name: string): boolean =>
    placement.scope.app.style === 'koa'
      ? prefix.includes(`:${name}`)
      : !requiredValues(placement, true).includes(name);
  return (
    requiredValues(placement, false)
      .filter(isLent)
      .map((name) => JSON.stringify(name))
      .join(' | ') || undefined
  );
}

export function routeTypes(routes: readonly RoutePlacement[]): string {
  return [
    '// Written by `routeproof types`. Run that again after you change a route.',
    '/* eslint-disable */',
    "import type { UrlValue } from 'routeproof';",
    '',
    "declare module 'routeproof' {",
    '  interface RouteParams {',
    ...membersOf(routes, typeOf),
    '  }',
    '  interface MountParams {',
    ...membersOf(routes, lendable),
    '  }',
    '}',
    '',
  ].join('\n');
}
