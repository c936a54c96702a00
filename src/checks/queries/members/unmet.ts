// Which of the leads are mistakes, and how well is that known?
import { sourceOf } from '../../../inspector/peek';
import { groupBy } from '../../../base/lists';
import { answers, mayPassOn, rewritesUrl } from '../../../analysis/questions';
import { locate } from '../../../analysis/sites';
import type { RuleName } from '../../../settings/rule-names';
import { inDependency } from '../../../base/text/location';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { refusesWithout } from '../chain/refusals';
import { allSteps, mayShareUrl, type Step, stepsBefore, stepsOf } from '../chain/steps';
import { doubtful, doubtfulIf, type Evidence, SHOWN, weakest } from '../../evidence';
import {
  providersIn,
  hasEscapedBefore,
  isAlwaysThere,
  noneProvides,
  provisionOf,
  unreadAmong,
} from './providers';
import { hasNoHost, standsAlone } from './hosts';
import { hasNoBody, type Candidate, candidatesIn } from './candidates';
import { type Requirement, requirementsOf, roleOf, throwsWithout } from './requirements';

export interface UnmetRequirement extends Candidate {
  evidence: Evidence;
}

const OPTIONAL = doubtful('the code also runs without it');

/** Equal for one line, in each of the handlers that a factory has made. */
export const lineOf = ({ at }: Requirement): string => `${at.offset} ${sourceOf(at.fn)}`;

const readersByLine = oncePerApp((app) => {
  const all = allSteps(app).flatMap((step) =>
    requirementsOf(step.summary).map((requirement) => ({ step, requirement })),
  );
  return groupBy(all, ({ requirement }) =>
    requirement.use === 'read' ? lineOf(requirement) : undefined,
  );
});

/** Code that many routes share hands on whatever each of them has. */
const isShared = (app: AuditedApp, { step: { placement }, requirement }: Candidate): boolean =>
  (readersByLine(app).get(lineOf(requirement)) ?? []).some(
    ({ step }) => step.placement.layer !== placement.layer,
  );

/** Whether anything after a step uses what it gives. */
const servesSome = (app: AuditedApp, { placement }: Step, { member }: Requirement): boolean =>
  allSteps(app).some(
    (step) =>
      step.placement.order > placement.order &&
      requirementsOf(step.summary).some((requirement) => requirement.member === member),
  );

/** The evidence that code which checks for the member, and goes on without it, was written to get it. */
function isWanted(
  app: AuditedApp,
  { step, requirement, provision, late, elsewhere }: Candidate,
): Evidence | undefined {
  const isInRoute = step.placement.kind === 'route';
  if (!late) return isInRoute && !elsewhere && !provision?.isOftenOwn ? OPTIONAL : undefined;
  // A provider that comes after all of its readers was mounted in vain.
  const isInVain = isInRoute && provision !== undefined && !servesSome(app, late, requirement);
  return requirement.by || isInVain ? SHOWN : OPTIONAL;
}

/** The same for code that only copies the member or hands it on, before the provider comes. */
function isWantedEarly(app: AuditedApp, candidate: Candidate, late: Step): Evidence | undefined {
  const { step, requirement, provision } = candidate;
  if (step.placement.kind === 'use') return requirement.conditional ? OPTIONAL : SHOWN;
  if (provision && !provision.isOftenOwn) return SHOWN;
  if (isShared(app, candidate)) return undefined;
  // Public pages stand before a guard on purpose.
  const isGuard = answers(late.summary) || (late.summary.next.error && !late.summary.standsFor);
  return isGuard || roleOf(requirement.member) === 'locals' ? OPTIONAL : SHOWN;
}

/** And where no provider comes at all. */
function isWantedAtAll(app: AuditedApp, candidate: Candidate): Evidence | undefined {
  const { step, provision, elsewhere } = candidate;
  if (provision?.isOftenOwn) return undefined;
  const isBody = provision?.isFromBody === true && !provision.isPerRoute;
  if (step.placement.kind === 'use') return elsewhere ? undefined : OPTIONAL;
  if (elsewhere) return isShared(app, candidate) ? undefined : isBody ? SHOWN : OPTIONAL;
  return isBody || !isShared(app, candidate) ? SHOWN : OPTIONAL;
}

function isCountedOn(app: AuditedApp, candidate: Candidate): Evidence | undefined {
  const { step, requirement, late } = candidate;
  if (requirement.use === 'read')
    return late ? isWantedEarly(app, candidate, late) : isWantedAtAll(app, candidate);
  // A guard in an app that signs nobody in may count on a gateway, or be there for later.
  const isForOutsider = candidate.provision?.isOftenOwn === true && !candidate.elsewhere;
  if (requirement.use === 'tested' && isForOutsider) return undefined;
  if (requirement.use === 'tested')
    return refusesWithout(step.summary, requirement.member) ? SHOWN : isWanted(app, candidate);
  // `if (req.user) req.logout()` never gets to the call in an app that has neither.
  const isNeverGiven = ({ member, use }: Requirement): boolean =>
    use === 'tested' &&
    provisionOf(app, member) !== undefined &&
    !providersIn(app).has(member) &&
    !isAlwaysThere(app, member);
  return requirement.conditional && requirementsOf(step.summary).some(isNeverGiven)
    ? OPTIONAL
    : SHOWN;
}

/** An earlier handler checks for the member, and keeps each request that lacks it from this one. */
function isKeptFrom(app: AuditedApp, { step, requirement: { member } }: Candidate): boolean {
  const checks = ({ summary }: Step): boolean =>
    requirementsOf(summary).some(
      (requirement) => requirement.member === member && requirement.use === 'tested',
    ) &&
    (summary.next.route || refusesWithout(summary, member));
  return (stepsBefore(app, step) ?? []).some(checks);
}

/** The evidence that no other request gets here, by another URL and past a provider. */
function hasNoOtherWayIn(
  app: AuditedApp,
  { step: { placement }, requirement }: Candidate,
): Evidence {
  const mayBeMet = ({ placement: provider }: Step): boolean => {
    const passesOn = stepsOf(app, provider).every(({ summary }) => summary.next.plain);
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
  const mayBeOwn = (!provision || provision.isOftenOwn === true) && unread.some(standsOnPath);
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
  const { step, requirement } = candidate;
  // What a middleware writes is saved by any that it passes on to.
  if (candidate.isOnPrototype && mayPassOn(step.summary)) return undefined;
  const counted = isCountedOn(app, candidate);
  if (!counted || isKeptFrom(app, candidate)) return undefined;
  // A library looks for much that an app may lack, under options that the analysis does not see.
  const isLoose = !requirement.by && (requirement.conditional || !throwsWithout(requirement));
  if (isLoose && inDependency(locate(requirement.at))) return undefined;
  if (counted.kind === 'doubtful') return { ...candidate, evidence: counted };
  return {
    ...candidate,
    evidence: weakest(hasNoOtherWayIn(app, candidate), nothingUnseenProvides(app, candidate)),
  };
}

export const unmetRequirementsIn = oncePerApp((app): UnmetRequirement[] =>
  candidatesIn(app).flatMap((candidate) => weigh(app, candidate) ?? []),
);

/** Of the gaps that one mistake makes, the best known, and the other placements that it breaks. */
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
