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
import { giversIn, hasLostBefore, isAlwaysThere, noneGives, supplyOf, unreadAmong } from './givers';
import { hasNoHost, standsAlone } from './hosts';
import { hasNoBody, type Lead, leadsIn } from './leads';
import { type Need, needsOf, roleOf, throwsWithout } from './needs';

export interface Gap extends Lead {
  evidence: Evidence;
}

const OPTIONAL = doubtful('the code also runs without it');

/** Equal for one line, in each of the handlers that a factory has made. */
export const lineOf = ({ at }: Need): string => `${at.offset} ${sourceOf(at.fn)}`;

const readersByLine = oncePerApp((app) => {
  const all = allSteps(app).flatMap((step) => needsOf(step.trace).map((need) => ({ step, need })));
  return groupBy(all, ({ need }) => (need.use === 'read' ? lineOf(need) : undefined));
});

/** Code that many routes share hands on whatever each of them has. */
const isShared = (app: AuditedApp, { step: { placement }, need }: Lead): boolean =>
  (readersByLine(app).get(lineOf(need)) ?? []).some(
    ({ step }) => step.placement.layer !== placement.layer,
  );

/** Whether anything after a step uses what it gives. */
const servesSome = (app: AuditedApp, { placement }: Step, { member }: Need): boolean =>
  allSteps(app).some(
    (step) =>
      step.placement.order > placement.order &&
      needsOf(step.trace).some((need) => need.member === member),
  );

/** The evidence that code which checks for the member, and goes on without it, was written to get it. */
function isWanted(
  app: AuditedApp,
  { step, need, supply, late, elsewhere }: Lead,
): Evidence | undefined {
  const isInRoute = step.placement.kind === 'route';
  if (!late) return isInRoute && !elsewhere && !supply?.isOftenOwn ? OPTIONAL : undefined;
  // A provider that comes after all of its readers was mounted in vain.
  const isInVain = isInRoute && supply !== undefined && !servesSome(app, late, need);
  return need.by || isInVain ? SHOWN : OPTIONAL;
}

/** The same for code that only copies the member or hands it on, before the provider comes. */
function isWantedEarly(app: AuditedApp, lead: Lead, late: Step): Evidence | undefined {
  const { step, need, supply } = lead;
  if (step.placement.kind === 'use') return need.conditional ? OPTIONAL : SHOWN;
  if (supply && !supply.isOftenOwn) return SHOWN;
  if (isShared(app, lead)) return undefined;
  // Public pages stand before a guard on purpose.
  const isGuard = answers(late.trace) || (late.trace.next.error && !late.trace.standsFor);
  return isGuard || roleOf(need.member) === 'locals' ? OPTIONAL : SHOWN;
}

/** And where no provider comes at all. */
function isWantedAtAll(app: AuditedApp, lead: Lead): Evidence | undefined {
  const { step, supply, elsewhere } = lead;
  if (supply?.isOftenOwn) return undefined;
  const isBody = supply?.isFromBody === true && !supply.isPerRoute;
  if (step.placement.kind === 'use') return elsewhere ? undefined : OPTIONAL;
  if (elsewhere) return isShared(app, lead) ? undefined : isBody ? SHOWN : OPTIONAL;
  return isBody || !isShared(app, lead) ? SHOWN : OPTIONAL;
}

function isCountedOn(app: AuditedApp, lead: Lead): Evidence | undefined {
  const { step, need, late } = lead;
  if (need.use === 'read') return late ? isWantedEarly(app, lead, late) : isWantedAtAll(app, lead);
  // A guard in an app that signs nobody in may count on a gateway, or be there for later.
  const isForOutsider = lead.supply?.isOftenOwn === true && !lead.elsewhere;
  if (need.use === 'tested' && isForOutsider) return undefined;
  if (need.use === 'tested')
    return refusesWithout(step.trace, need.member) ? SHOWN : isWanted(app, lead);
  // `if (req.user) req.logout()` never gets to the call in an app that has neither.
  const isNeverGiven = ({ member, use }: Need): boolean =>
    use === 'tested' &&
    supplyOf(app, member) !== undefined &&
    !giversIn(app).has(member) &&
    !isAlwaysThere(app, member);
  return need.conditional && needsOf(step.trace).some(isNeverGiven) ? OPTIONAL : SHOWN;
}

/** An earlier handler checks for the member, and keeps each request that lacks it from this one. */
function isKeptFrom(app: AuditedApp, { step, need: { member } }: Lead): boolean {
  const checks = ({ trace }: Step): boolean =>
    needsOf(trace).some((need) => need.member === member && need.use === 'tested') &&
    (trace.next.route || refusesWithout(trace, member));
  return (stepsBefore(app, step) ?? []).some(checks);
}

/** The evidence that no other request gets here, by another URL and past a giver. */
function hasNoOtherWayIn(app: AuditedApp, { step: { placement }, need }: Lead): Evidence {
  const mayBeMet = ({ placement: giver }: Step): boolean => {
    const passesOn = stepsOf(app, giver).every(({ trace }) => trace.next.plain);
    const isOtherMethod =
      giver.method !== placement.method &&
      [giver, placement].every(({ method }) => !/^(USE|ALL)$/.test(method));
    if (giver.order >= placement.order || !passesOn || isOtherMethod) return false;
    const isForOtherRoutes = giver.scope.router.runs && giver.scope !== placement.scope;
    const rewrites = (other: Step): boolean =>
      other.placement.order >= giver.order && rewritesUrl(other.trace) && !other.trace.standsFor;
    return (mayShareUrl(giver, placement) && !isForOtherRoutes) || allSteps(app).some(rewrites);
  };
  const givers = giversIn(app).get(need.member) ?? [];
  return doubtfulIf(
    givers.some(mayBeMet),
    'some requests for it may pass a middleware that gives it',
  );
}

function nothingUnseenGives(app: AuditedApp, { step, need, supply, late }: Lead): Evidence {
  const { member, at, conditional } = need;
  const own = hasLostBefore(step.trace, at) ? [step] : [];
  const unread = unreadAmong(app, [...(stepsBefore(app, step) ?? []), ...own], member);
  const standsOnPath = ({ placement }: Step): boolean =>
    placement.kind === 'route' || placement.path !== '/';
  const mayBeOwn = (!supply || supply.isOftenOwn === true) && unread.some(standsOnPath);
  const mayWait =
    late !== undefined && conditional && step.trace.lost.response && mayPassOn(step.trace);
  return weakest(
    standsAlone(app, 'give it'),
    supply?.isGivenByHosts ? hasNoHost(app, at, 'give it') : SHOWN,
    doubtfulIf(mayBeOwn, 'code on this path that could not be read may give it'),
    doubtfulIf(mayWait, 'that line may run only when the response ends'),
    noneGives(app, unread, member),
  );
}

function weigh(app: AuditedApp, lead: Lead): Gap | undefined {
  const { step, need } = lead;
  // What a middleware writes is saved by any that it passes on to.
  if (lead.isOnPrototype && mayPassOn(step.trace)) return undefined;
  const counted = isCountedOn(app, lead);
  if (!counted || isKeptFrom(app, lead)) return undefined;
  // A library looks for much that an app may lack, under options that the analysis does not see.
  const isLoose = !need.by && (need.conditional || !throwsWithout(need));
  if (isLoose && inDependency(locate(need.at))) return undefined;
  if (counted.kind === 'doubtful') return { ...lead, evidence: counted };
  return { ...lead, evidence: weakest(hasNoOtherWayIn(app, lead), nothingUnseenGives(app, lead)) };
}

export const gapsIn = oncePerApp((app): Gap[] =>
  leadsIn(app).flatMap((lead) => weigh(app, lead) ?? []),
);

/** Of the gaps that one mistake makes, the best known, and the other placements that it breaks. */
export function summarize(
  app: AuditedApp,
  rule: RuleName,
  all: readonly Gap[],
): { gap: Gap; others: Gap[] } | undefined {
  const gaps = all.filter(({ step }) => !app.ignores(rule, step.placement));
  const firm = gaps.filter(({ evidence }) => evidence.kind !== 'doubtful');
  const best = firm.length > 0 ? firm : gaps;
  const gap = best.find(({ step, supply }) => !(supply?.isFromBody && hasNoBody(step))) ?? best[0];
  const byPlacement = groupBy(best, ({ step }) => step.placement);
  if (!gap) return undefined;
  byPlacement.delete(gap.step.placement);
  return { gap, others: [...byPlacement.values()].flatMap((same) => same.slice(0, 1)) };
}
