// Which requests can a link with holes stand for, as far as the app tells them apart?
import { LIMITS } from '../../../base/errors/limits';
import { fillingsOf, plainSegments } from '../../../routes/patterns/fillings';
import { LinkIndex } from '../../../routes/patterns/link-index';
import type { Pattern } from '../../../routes/patterns/pattern';
import { hasHole, HOLE } from '../../../base/text/holes';
import { levelsOf } from '../../../routes/table/levels';
import { certainStart } from '../../../routes/table/outlines';
import type { Placement } from '../../../routes/table/placements';
import { matchLevels } from '../../../routes/table/samples';
import { type AuditedApp, oncePerApp } from '../../audited-app';

const patternsOf = (placement: Placement): Pattern[] =>
  levelsOf(placement).map(({ pattern }) => pattern);

const indexOf = oncePerApp((app) => {
  const index = new LinkIndex<Placement>();
  for (const placement of app.placements) {
    const patterns = patternsOf(placement);
    const odd = patterns.findIndex(({ segments }) => !segments);
    const plain = plainSegments(odd < 0 ? patterns : patterns.slice(0, odd)) ?? [];
    const start = odd < 0 ? plain : [...plain, ...certainStart(patterns[odd] as Pattern)];
    // Any filling meets a middleware that is on every path.
    if (placement.kind === 'route' || odd >= 0 || start.length > 0)
      index.add(placement, start, odd >= 0 || placement.pattern.isPrefix);
  }
  return index;
});

const budgetOf = oncePerApp(() => ({ spent: 0 }));

/** `undefined` where it cannot be told whether any filling reaches the placement. */
function pathsTo(app: AuditedApp, placement: Placement, link: string): (string | undefined)[] {
  const patterns = patternsOf(placement);
  if (plainSegments(patterns)) return fillingsOf(link, patterns);
  if (patterns.some(({ unknown }) => unknown) || ++budgetOf(app).spent > LIMITS.linkProofs)
    return [undefined];
  try {
    const levels = levelsOf(placement);
    return fillingsOf(link, patterns).map((path) => (matchLevels(levels, path) ? path : undefined));
  } catch {
    return [undefined];
  }
}

/**
 * One path for each route or mount that some filling of `link` reaches, after one that is just
 * likely to work. `undefined` stands for a proof that could not be made.
 */
export function* requestsOf(
  app: AuditedApp,
  method: string,
  link: string,
): Generator<string | undefined> {
  const sample = link.replaceAll(HOLE, '1');
  yield sample;
  if (!hasHole(link)) return;
  for (const placement of indexOf(app).candidates(link)) {
    const takesMethod = method === 'ALL' || [method, 'ALL', 'USE'].includes(placement.method);
    const isPlain = placement.pattern.segments !== undefined;
    if (takesMethod && (isPlain || !matchLevels(levelsOf(placement), sample)))
      yield* pathsTo(app, placement, link);
  }
}
