// Turns one problem into a finding: the rule's words, what the evidence lacks, and the locations.
import type { AuditedApp } from '../audited-app';
import { type Evidence, SHOWN } from '../evidence';
import { locate } from '../../analysis/sites';
import type { Severity } from '../../settings/options';
import type { Problem, Related, Rule } from '../rule';
import { type Words, wordsFor } from '../words';
import type { Placement } from '../../routes/table/placements';
import { inDependency } from '../../base/text/location';
import type { Finding, Wording } from './finding';
import { severityOf } from './severity';

const MOST_NEIGHBOURS = 20;

/** A package's function that the user registered wrongly is theirs to mend, so point beside it. */
function ownCodeNear(app: AuditedApp, placement: Placement): Related[] {
  const distanceTo = ({ order }: Placement): number => Math.abs(order - placement.order);
  const isBeside = ({ scope }: Placement): boolean =>
    scope === placement.scope || scope.mount?.scope === placement.scope;
  const near =
    placement.kind === 'use'
      ? app.placements.filter((other) => isBeside(other) && distanceTo(other) < MOST_NEIGHBOURS)
      : [placement];
  for (const other of near.sort((a, b) => distanceTo(a) - distanceTo(b))) {
    const site = app.siteOf(other);
    const location = site && locate(site);
    if (location && !inDependency(location))
      return [{ message: 'it is registered near this handler', location }];
  }
  return [];
}

/** A sentence and a place that say what is not known. */
function caveatOf(evidence: Evidence, words: Words): { sentence: string; related: Related[] } {
  if (evidence.kind === 'doubtful') {
    const { doubt, at } = evidence;
    return {
      sentence: ` This is not certain: ${doubt}.`,
      related: at ? [{ message: doubt, at }] : [],
    };
  }
  if (evidence.kind !== 'presumed' || !evidence.unread) return { sentence: '', related: [] };
  const name = words.handler(evidence.unread.fn, 'a function on the way');
  return {
    sentence: ` This presumes that ${name}, which could not be read in full, does not change it.`,
    related: [{ message: `${name} is not read in full`, at: evidence.unread }],
  };
}

const withoutAbsent = <Fields extends object>(fields: Fields): Fields =>
  Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as Fields;

export function wordingOf(app: AuditedApp, rule: Rule, problem: Problem): Wording {
  const { placement, evidence = SHOWN } = problem;
  const words = wordsFor(app);
  const site = problem.location ? undefined : (problem.at ?? (placement && app.siteOf(placement)));
  const location = problem.location ?? (site && locate(site));
  const caveat = caveatOf(evidence, words);
  const related = [
    ...(rule.related?.(problem, words) ?? []),
    ...caveat.related,
    ...(placement && inDependency(location) ? ownCodeNear(app, placement) : []),
  ].map(({ message, at, location }) => ({ message, location: location ?? (at && locate(at)) }));
  const message = rule.explain(problem, words) + caveat.sentence;
  return withoutAbsent({ message, location, related: related.length > 0 ? related : undefined });
}

/** All of a finding but its words and places. */
export function headOf(
  rule: Rule,
  problem: Problem,
  chosen: Severity | undefined,
): Omit<Finding, keyof Wording> {
  const { placement, param, example, link, evidence = SHOWN } = problem;
  const route = problem.route ?? placement;
  return withoutAbsent({
    rule: rule.name,
    severity: severityOf(evidence, rule.level, chosen),
    route: route && { method: route.method, path: route.path },
    param,
    example,
    link,
  });
}

/** A finding in a package is shown at the app's own line beside it, since that is what can be mended. */
export function inOwnCode(finding: Finding): Finding {
  const { location, related = [] } = finding;
  const own = related.find((other) => other.location && !inDependency(other.location));
  if (!own || !inDependency(location)) return finding;
  const others = related.filter((other) => other !== own);
  return {
    ...finding,
    location: own.location,
    related: [...others, { message: "the package's function is here", location }],
  };
}
