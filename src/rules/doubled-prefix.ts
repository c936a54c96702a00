import { groupBy } from '../collections/lists';
import type { RoutePlacement } from '../table/placements';
import { segmentsOf } from '../text/segments';
import type { Rule } from './shared/subject';

/** The longest run of fixed segments that ends at `seam` and starts again there. */
function repeatAt(segments: readonly string[], seam: number): string[] | undefined {
  for (let length = Math.min(seam, segments.length - seam); length > 0; length--) {
    const run = segments.slice(seam - length, seam);
    if (
      run.every((segment, index) => segment === segments[seam + index]) &&
      run.some((segment) => /^[\w-]+$/.test(segment))
    )
      return run;
  }
  return undefined;
}

/** Koa keeps no seam between a mount and its routes, so there a repeat may be anywhere. */
function seamOf({ scope, path, pattern }: RoutePlacement): number | undefined {
  if (pattern.syntax === 'regexp') return undefined;
  const segments = segmentsOf(path);
  const seams = scope.router.runs
    ? [...segments.keys()]
    : scope.mount
      ? [segmentsOf(scope.path).length]
      : [];
  return seams.find((seam) => repeatAt(segments, seam));
}

export const doubledPrefix: Rule = function* ({ routes, scopes }) {
  const suspects = groupBy(routes, (placement) => {
    const seam = /(\/[^/]+)(?=\/).*\1(?![^/])/.test(placement.path) ? seamOf(placement) : undefined;
    return seam === undefined
      ? undefined
      : `${placement.scope.order} /${segmentsOf(placement.path).slice(0, seam).join('/')}`;
  });
  for (const [key, placements] of suspects) {
    const [placement] = placements;
    if (!placement) continue;
    const mount = key.slice(key.indexOf(' ') + 1);
    const segments = segmentsOf(placement.path);
    const seam = segmentsOf(mount).length;
    const run = repeatAt(segments, seam) ?? [];
    const meant = `/${segments.toSpliced(seam, run.length).join('/')}`;
    const neighbours = placement.scope.entries.filter(
      (entry) => entry.kind !== 'use' && `${entry.path}/`.startsWith(`${mount}/`),
    );
    // One route that repeats the word among others that do not is likely meant, as is a router with a second mount.
    const isMountedElsewhere = scopes.some(
      (scope) => scope !== placement.scope && scope.router === placement.scope.router,
    );
    const isSure =
      neighbours.length === placements.length &&
      !isMountedElsewhere &&
      !routes.some(
        ({ path, method }) =>
          path === meant && method === placement.method && placements.length === 1,
      );
    const message = `The router at ${mount} repeats /${run.join('/')} in its own paths, so this route answers ${placement.path} and not ${meant}. Take it out of the routes or out of the mount.`;
    yield { placement, message, atMost: isSure ? undefined : 'hint' };
  }
};
