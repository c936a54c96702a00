// Where does a handler count on a member that nothing before it gives?
import { sourceOf } from '../../closures/peek';
import { groupBy } from '../../collections/lists';
import type { Supply } from '../../frameworks/framework';
import { mayPassOn, rewritesUrl } from '../../handlers/questions';
import { locate } from '../../handlers/sites';
import type { RuleName } from '../../rules/list';
import { levelsOf } from '../../table/levels';
import { wrapsRouter } from '../../table/placements';
import { inDependency } from '../../text/location';
import { type AuditedApp, oncePerApp } from '../audited-app';
import { allSteps, leadsOn, mayShareUrl, type Step, stepsBefore } from '../chain/steps';
import { doubtful, doubtfulIf, type Evidence, SHOWN, weakest } from '../evidence';
import { callbackTraces } from '../params/given';
import { giversIn, hasLostBefore, isAlwaysThere, noneGives, supplyOf, unreadAmong } from './givers';
import { hasNoHost, standsAlone } from './hosts';
import { giftsOf, type Need, needsOf, needsOfPackage, readsStream, throwsWithout } from './needs';

export interface Gap {
  step: Step;
  need: Need;
  /** None for a member that only this app knows of. */
  supply: Supply | undefined;
  /** What gives it further on the request's way. */
  late: Step | undefined;
  /** What gives it to other requests. */
  elsewhere: Step | undefined;
  /** It can be read all the same, but only the late middleware would save what is written to it. */
  isOnPrototype: boolean;
  evidence: Evidence;
}

type Lead = Omit<Gap, 'evidence'>;

export const hasNoBody = ({ placement }: Step): boolean =>
  /^(GET|HEAD|OPTIONS)$/.test(placement.method);

const deferringPackages = oncePerApp((app) =>
  allSteps(app).flatMap((step) =>
    step.trace.packages.flatMap(({ known }) => (known.needsOnCallOf ? [{ step, known }] : [])),
  ),
);

/** Its own, and those of the packages whose methods it calls. */
function needsAt(app: AuditedApp, step: Step): Need[] {
  const own = needsOf(step.trace);
  const deferred = deferringPackages(app).flatMap(({ step: giver, known }) => {
    const call = own.find(
      ({ member, use }) => use === 'called' && known.needsOnCallOf?.includes(member),
    );
    const isMet = call && (isMetByAll(giver, step) || stepsBefore(app, step)?.includes(giver));
    return isMet ? needsOfPackage(known, call.at, call.conditional) : [];
  });
  return [...own, ...deferred];
}

/** The usual case, which needs no URL to be tried. */
const isMetByAll = ({ placement }: Step, { placement: later }: Step): boolean =>
  placement.kind === 'use' &&
  placement.path === '/' &&
  !placement.scope.mount &&
  placement.order < later.order;

/** A GET has no body to parse, and code that it shares with a POST reads one only for that. */
function isBesideThePoint(step: Step, need: Need, supply: Supply | undefined): boolean {
  if (!supply?.isFromBody) return false;
  return readsStream(step.trace) || (hasNoBody(step) && (need.conditional || !throwsWithout(need)));
}

function leadAt(app: AuditedApp, step: Step, need: Need): Lead | undefined {
  const { member } = need;
  const supply = supplyOf(app, member);
  const givers = giversIn(app).get(member) ?? [];
  if (!supply && givers.length === 0) return undefined;
  if (giftsOf(step.trace).has(member) || givers.some((giver) => isMetByAll(giver, step)))
    return undefined;
  if (isBesideThePoint(step, need, supply)) return undefined;
  const isOnPrototype = isAlwaysThere(app, member);
  const isWrittenTo = step.trace.touches.some(({ on, how }) => on === member && how === 'set');
  if (isOnPrototype && !(supply && isWrittenTo)) return undefined;

  const isProvider = ({ trace }: Step): boolean =>
    mayPassOn(trace) && giftsOf(trace).get(member)?.sure === true;
  const late = givers.find((giver) => isProvider(giver) && leadsOn(app, step, giver));
  const before = late || (supply && !isOnPrototype) ? stepsBefore(app, step) : undefined;
  if (!before) return undefined;
  const traces = [
    ...before.map(({ trace }) => trace),
    ...callbackTraces(app, levelsOf(step.placement)),
  ];
  if (traces.some((trace) => giftsOf(trace).has(member))) return undefined;
  return { step, need, supply, late, isOnPrototype, elsewhere: givers.find(isProvider) };
}

/** How many placements have each line's need. */
const sharings = oncePerApp((app) => {
  const all = allSteps(app).flatMap(({ placement, trace }) =>
    needsOf(trace).flatMap((need) => (supplyOf(app, need.member) ? [{ placement, need }] : [])),
  );
  return groupBy(all, ({ need }) => lineOf(need));
});

const lineOf = ({ at }: Need): string => `${at.offset} ${sourceOf(at.fn)}`;

const isShared = (app: AuditedApp, { step, need }: Lead): boolean =>
  (sharings(app).get(lineOf(need)) ?? []).some(
    ({ placement }) => placement.layer !== step.placement.layer,
  );

/** Whether anything after a step uses what it gives. */
const servesSome = (app: AuditedApp, { placement }: Step, { member }: Need): boolean =>
  allSteps(app).some(
    (step) =>
      step.placement.order > placement.order &&
      needsOf(step.trace).some((need) => need.member === member),
  );

/** The evidence that code which does not throw without the member cannot do without it either. */
function isCountedOn(app: AuditedApp, lead: Lead): Evidence | undefined {
  const { step, need, supply, late, elsewhere } = lead;
  const isInRoute = step.placement.kind === 'route';
  const optional = doubtful('the code also runs without it');
  if (need.use === 'tested') {
    // A package's own provider that comes after all of its readers was mounted in vain.
    const isInVain = late && (isInRoute || need.by) && !servesSome(app, late, need);
    if (isInVain || (late && need.by)) return SHOWN;
    return late || (isInRoute && !elsewhere) ? optional : undefined;
  }
  if (late) return isInRoute || !need.conditional ? SHOWN : optional;
  const isBody = supply?.isFromBody && !supply.isPerRoute;
  // Code that many routes share hands on whatever each of them has.
  const handsOn = (!isInRoute || isShared(app, lead)) && !(isBody && isInRoute && !elsewhere);
  if (handsOn) return elsewhere ? undefined : optional;
  return isBody || !elsewhere ? SHOWN : optional;
}

/** The evidence that no other request gets here, by another URL and past a giver. */
function hasNoOtherWayIn(app: AuditedApp, { step: { placement }, need }: Lead): Evidence {
  const earlier = (giversIn(app).get(need.member) ?? []).filter(
    (giver) => giver.placement.kind === 'use' && giver.placement.order < placement.order,
  );
  const mayBeMet = ({ placement: giver }: Step): boolean => {
    const isForOtherRoutes = giver.scope.router.runs && giver.scope !== placement.scope;
    const rewrites = (other: Step): boolean =>
      other.placement.order >= giver.order && rewritesUrl(other.trace) && !other.trace.standsFor;
    return (mayShareUrl(giver, placement) && !isForOtherRoutes) || allSteps(app).some(rewrites);
  };
  return doubtfulIf(
    earlier.some(mayBeMet),
    'some requests for it may pass a middleware that gives it',
  );
}

function nothingUnseenGives(app: AuditedApp, { step, need, supply, late }: Lead): Evidence {
  const { member, at, conditional } = need;
  const own = hasLostBefore(step.trace, at) ? [step] : [];
  const unread = unreadAmong(app, [...(stepsBefore(app, step) ?? []), ...own], member);
  const standsOnPath = ({ placement }: Step): boolean =>
    placement.kind === 'route' || placement.path !== '/';
  const mayWait = late && conditional && step.trace.lost.response && mayPassOn(step.trace);
  return weakest(
    standsAlone(app, 'give it'),
    supply?.isGivenByHosts ? hasNoHost(app, at, 'give it') : SHOWN,
    doubtfulIf(
      !supply && unread.some(standsOnPath),
      'code on this path that could not be read may give it',
    ),
    doubtfulIf(Boolean(mayWait), 'that line may run only when the response ends'),
    noneGives(app, unread, member),
  );
}

function weigh(app: AuditedApp, lead: Lead): Gap | undefined {
  const { need } = lead;
  const isFirm = throwsWithout(need);
  // What a middleware writes is saved by any that it passes on to.
  if (lead.isOnPrototype && mayPassOn(lead.step.trace)) return undefined;
  const counted = isFirm ? SHOWN : isCountedOn(app, lead);
  if (!counted) return undefined;
  // A library looks for much that an app may lack, under options that the analysis does not see.
  if (!need.by && (need.conditional || !isFirm) && inDependency(locate(need.at))) return undefined;
  if (counted.kind === 'doubtful') return { ...lead, evidence: counted };
  return { ...lead, evidence: weakest(hasNoOtherWayIn(app, lead), nothingUnseenGives(app, lead)) };
}

export const gapsIn = oncePerApp((app): Gap[] =>
  allSteps(app)
    .filter(({ placement }) => !wrapsRouter(placement))
    .flatMap((step) => needsAt(app, step).flatMap((need) => leadAt(app, step, need) ?? []))
    .flatMap((lead) => weigh(app, lead) ?? []),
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
