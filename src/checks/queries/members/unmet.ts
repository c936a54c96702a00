// Which of the candidates are mistakes, and how well is that known?
import { groupBy } from '../../../base/lists';
import { callsNext, mayPassOn, maySkip } from '../../../analysis/outcomes';
import { rewritesUrl } from '../../../analysis/questions';
import { locate } from '../../../analysis/sites';
import type { RuleName } from '../../../settings/rule-names';
import { inDependency } from '../../../base/text/location';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { refusesWithout } from '../chain/refusals';
import { allSteps, mayShareUrl, type Step, stepsBefore, stepsOf } from '../chain/steps';
import { doubtfulIf, type Evidence, SHOWN, weakest } from '../../evidence';
import { hasEscapedBefore, isAppsOwn, noneProvides, providersIn, unreadAmong } from './providers';
import { hasNoHost, standsAlone } from './hosts';
import { hasNoBody, type Candidate, candidatesIn } from './candidates';
import { getsPastLoader } from './loaders';
import { isReliedOn } from './reliance';
import { requirementsOf, throwsWithout } from './requirements';

export interface UnmetRequirement extends Candidate {
  evidence: Evidence;
}

/** An earlier handler checks for the member, and keeps each request that lacks it from this one. */
function isKeptFrom(app: AuditedApp, { step, requirement: { member } }: Candidate): boolean {
  const checks = ({ summary }: Step): boolean =>
    requirementsOf(summary).some(
      (requirement) => requirement.member === member && requirement.use === 'tested',
    ) &&
    (maySkip(summary, 'route') || refusesWithout(summary, member));
  return (stepsBefore(app, step) ?? []).some(checks);
}

/** The evidence that no other request gets here, by another URL and past a provider. */
function meetsNoProvider(
  app: AuditedApp,
  { step: { placement }, requirement }: Candidate,
): Evidence {
  const mayBeMet = ({ placement: provider }: Step): boolean => {
    const passesOn = stepsOf(app, provider).every(({ summary }) => callsNext(summary));
    const isOtherMethod =
      provider.method !== placement.method &&
      [provider, placement].every(({ method }) => !/^(USE|ALL)$/.test(method));
    if (provider.order >= placement.order || !passesOn || isOtherMethod) return false;
    const isForOtherRoutes = provider.scope.router.runs && provider.scope !== placement.scope;
    const rewrites = (other: Step): boolean =>
      other.placement.order >= provider.order &&
      rewritesUrl(other.summary) &&
      !other.summary.standsFor;
    return (mayShareUrl(provider, placement) && !isForOtherRoutes) || allSteps(app).some(rewrites);
  };
  const providers = providersIn(app).get(requirement.member) ?? [];
  return doubtfulIf(
    providers.some(mayBeMet),
    'some requests for it may pass a middleware that gives it',
  );
}

function nothingUnseenProvides(
  app: AuditedApp,
  { step, requirement, provision, late }: Candidate,
): Evidence {
  const { member, at, conditional } = requirement;
  const own = hasEscapedBefore(step.summary, at) ? [step] : [];
  const unread = unreadAmong(app, [...(stepsBefore(app, step) ?? []), ...own], member);
  const standsOnPath = ({ placement }: Step): boolean =>
    placement.kind === 'route' || placement.path !== '/';
  const mayBeOwn = isAppsOwn(provision) && unread.some(standsOnPath);
  const mayWait =
    late !== undefined && conditional && step.summary.escaped.response && mayPassOn(step.summary);
  return weakest(
    standsAlone(app, 'give it'),
    provision?.isGivenByHosts ? hasNoHost(app, at, 'give it') : SHOWN,
    doubtfulIf(mayBeOwn, 'code on this path that could not be read may give it'),
    doubtfulIf(mayWait, 'that line may run only when the response ends'),
    noneProvides(app, unread, member),
  );
}

function weigh(app: AuditedApp, candidate: Candidate): UnmetRequirement | undefined {
  const { step, requirement, provision, late, loader } = candidate;
  // What a middleware writes is saved by any that it passes on to.
  if (candidate.isOnPrototype && mayPassOn(step.summary)) return undefined;
  const relied = isReliedOn(app, candidate);
  if (!relied || isKeptFrom(app, candidate)) return undefined;
  // A library looks for much that an app may lack, under options that the analysis does not see.
  const isLoose = !requirement.by && (requirement.conditional || !throwsWithout(requirement));
  if (isLoose && inDependency(locate(requirement.at))) return undefined;
  const reaches = loader
    ? getsPastLoader(app, loader, step, requirement)
    : meetsNoProvider(app, candidate);
  // A last middleware that works on what some routes leave for it is no mistake.
  const isForRoutes = step.placement.kind === 'use' && !provision && !late;
  if (!reaches || (isForRoutes && reaches.kind === 'doubtful')) return undefined;
  const evidence = weakest(relied, reaches);
  if (evidence.kind === 'doubtful') return { ...candidate, evidence };
  return { ...candidate, evidence: weakest(evidence, nothingUnseenProvides(app, candidate)) };
}

export const unmetRequirementsIn = oncePerApp((app): UnmetRequirement[] =>
  candidatesIn(app).flatMap((candidate) => weigh(app, candidate) ?? []),
);

/** Of the unmet requirements that one mistake makes, the best known, and the other placements that it breaks. */
export function summarize(
  app: AuditedApp,
  rule: RuleName,
  all: readonly UnmetRequirement[],
): { unmet: UnmetRequirement; others: UnmetRequirement[] } | undefined {
  const allUnmet = all.filter(({ step }) => !app.ignores(rule, step.placement));
  const firm = allUnmet.filter(({ evidence }) => evidence.kind !== 'doubtful');
  const best = firm.length > 0 ? firm : allUnmet;
  const unmet =
    best.find(({ step, provision }) => !(provision?.isFromBody && hasNoBody(step))) ?? best[0];
  const byPlacement = groupBy(best, ({ step }) => step.placement);
  if (!unmet) return undefined;
  byPlacement.delete(unmet.step.placement);
  return { unmet, others: [...byPlacement.values()].flatMap((same) => same.slice(0, 1)) };
}
