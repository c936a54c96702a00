// Where does a handler use a member that nothing before it is seen to give?
import type { Supply } from '../../../routes/frameworks/framework';
import { mayPassOn } from '../../../analysis/questions';
import { levelsOf } from '../../../routes/table/levels';
import { wrapsRouter } from '../../../routes/table/placements';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { allSteps, leadsOn, type Step, stepsBefore } from '../chain/steps';
import { callbackTraces } from '../params/given';
import { giversIn, isAlwaysThere, supplyOf } from './givers';
import { giftsOf, type Need, needsOf, needsOfPackage, readsStream, throwsWithout } from './needs';

export interface Lead {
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
}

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
  // Where the method that asks for the user is missing too, that is the one mistake.
  const asksPassport =
    member === 'request.user' &&
    needsOf(step.trace).some((one) => one.member === 'request.isAuthenticated');
  if (asksPassport && !givers.some(({ trace }) => trace.packages.length > 0)) return undefined;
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

export const leadsIn = (app: AuditedApp): Lead[] =>
  allSteps(app)
    .filter(({ placement }) => !wrapsRouter(placement))
    .flatMap((step) => needsAt(app, step).flatMap((need) => leadAt(app, step, need) ?? []));
