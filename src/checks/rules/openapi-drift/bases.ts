// Under which of a document's base paths does this app serve it?
import { unique } from '../../../base/lists';
import type { Operation } from './document';
import { basePathOf } from '../../../settings/check';
import { segmentsOf } from '../../../base/text/segments';
import type { AuditedApp } from '../../audited-app';
import { keyOf, outlinesLike, outlinesOf } from './outlines';

export interface Bases {
  /** The best first. */
  inUse: string[];
  /** The document's own base, where no route is under it and the routes fit another. */
  wrong?: string;
}

/** Fewer operations than this could fit another base by chance. */
const FEWEST_TO_MOVE = 5;
const DEEPEST_BASE = 3;
const MOST_CANDIDATES = 200;

const pathOf = (segments: readonly string[]): string => segments.map((one) => `/${one}`).join('');

/** The base without its first segments, one more each time. */
const endsOf = (base: string): string[] =>
  segmentsOf(base).map((_, at, segments) => pathOf(segments.slice(at + 1)));

function startsOfRoutes(app: AuditedApp): string[] {
  const paths = app.routes.flatMap((route) => outlinesOf(app, route).map(({ key }) => key));
  const starts = Array.from({ length: DEEPEST_BASE + 1 }, (_, depth) =>
    paths.map((path) => pathOf(segmentsOf(path).slice(0, depth))),
  );
  return unique(starts.flat()).slice(0, MOST_CANDIDATES);
}

/** `operations` are those that the `stated` bases are for. */
export function basesFor(
  app: AuditedApp,
  stated: readonly string[],
  operations: readonly Operation[],
): Bases {
  const proxied = basePathOf(app.options);
  const declared = stated.map((base) =>
    `${base}/`.startsWith(`${proxied}/`) ? base.slice(proxied.length) : base,
  );
  const fitOf = (base: string): number =>
    operations.filter(({ template }) => outlinesLike(app, base + template).length > 0).length;
  const ranked = (bases: readonly string[]): { base: string; fit: number }[] =>
    unique(bases)
      .map((base) => ({ base, fit: fitOf(base) }))
      .sort((a, b) => b.fit - a.fit);
  // A mounted app sees only the end of each path.
  const own = ranked(app.isPartOfSite ? [...declared, ...declared.flatMap(endsOf)] : declared);
  const [{ base: first, fit: best } = { base: '', fit: 0 }] = own;
  // Servers differ in what a gateway adds, so one that fits far worse is not about this app.
  if (best > 0) return { inUse: own.filter(({ fit }) => fit * 2 > best).map(({ base }) => base) };
  const [other] = ranked(startsOfRoutes(app)).filter(({ base }) => base !== keyOf(first));
  const isMoved = other && other.fit >= Math.max(FEWEST_TO_MOVE, operations.length / 2);
  return isMoved ? { inUse: [other.base], wrong: first } : { inUse: [first] };
}
