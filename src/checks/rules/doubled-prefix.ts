import { groupBy } from '../../base/lists';
import type { AuditedApp } from '../audited-app';
import { doubtfulIf } from '../evidence';
import type { RoutePlacement } from '../../routes/table/placements';
import { segmentsOf } from '../../base/text/segments';
import type { Problem, Rule } from '../rule';

interface Doubled extends Problem {
  placement: RoutePlacement;
  mount: string;
  repeated: string;
  /** The path without the repeat. */
  meant: string;
}

/** The longest run of fixed segments that ends at `seam` and starts again there. */
function repeatAt(segments: readonly string[], seam: number): string[] | undefined {
  for (let length = Math.min(seam, segments.length - seam); length > 0; length--) {
    const run = segments.slice(seam - length, seam);
    const startsAgain = run.every((segment, index) => segment === segments[seam + index]);
    if (startsAgain && run.some((segment) => /^[\w-]+$/.test(segment))) return run;
  }
  return undefined;
}

/** Where a mount ends and its route begins. A router that copies its children keeps no such mark. */
function seamsOf({ scope }: RoutePlacement, segments: readonly string[]): number[] {
  if (scope.router.runs) return [...segments.keys()];
  return scope.mount ? [segmentsOf(scope.path).length] : [];
}

function doubledIn(placement: RoutePlacement): Doubled | undefined {
  const hasSegmentTwice = /(\/[^/]+)(?=\/).*\1(?![^/])/.test(placement.path);
  if (!hasSegmentTwice || placement.pattern.syntax === 'regexp') return undefined;
  const segments = segmentsOf(placement.path);
  const pathOf = (some: readonly string[]): string => `/${some.join('/')}`;
  for (const seam of seamsOf(placement, segments)) {
    const run = repeatAt(segments, seam);
    if (!run) continue;
    const [mount, meant] = [segments.slice(0, seam), segments.toSpliced(seam, run.length)];
    return { placement, mount: pathOf(mount), repeated: pathOf(run), meant: pathOf(meant) };
  }
  return undefined;
}

/** `all` are the routes under that mount that have the repeat. */
function looksMeant(
  app: AuditedApp,
  { placement: { scope }, mount }: Doubled,
  all: Doubled[],
): boolean {
  const neighbours = scope.entries.filter(
    ({ kind, path }) => kind !== 'use' && `${path}/`.startsWith(`${mount}/`),
  );
  const hasSecondMount = app.scopes.some(
    (other) => other !== scope && other.router === scope.router,
  );
  const hasPlainTwin = ({ meant, placement: { method } }: Doubled): boolean =>
    app.routes.some((other) => other.path === meant && other.method === method);
  return neighbours.length !== all.length || hasSecondMount || all.every(hasPlainTwin);
}

export const rule: Rule<Doubled> = {
  name: 'doubled-prefix',
  level: 'warning',
  description: 'A router repeats the path that it is mounted on.',
  yieldsTo: [],

  *check(app) {
    const doubled = app.routes.flatMap((route) => doubledIn(route) ?? []);
    const byMount = groupBy(doubled, ({ placement, mount }) => `${placement.scope.order} ${mount}`);
    for (const [first, ...others] of byMount.values()) {
      if (!first) continue;
      const isMeant = looksMeant(app, first, [first, ...others]);
      yield {
        ...first,
        evidence: doubtfulIf(isMeant, 'the routes around it suggest that it is meant'),
      };
    }
  },

  explain: ({ placement, mount, repeated, meant }) =>
    `The router at ${mount} repeats ${repeated} in its own paths, so this route answers ${placement.path} and not ${meant}. Take it out of the routes or out of the mount.`,
};
