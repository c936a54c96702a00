// Where does a handler use a member that nothing before it is seen to give?
import type { Provision } from '../../../routes/frameworks/framework';
import { mayPassOn } from '../../../analysis/questions';
import { levelsOf } from '../../../routes/table/levels';
import { wrapsRouter } from '../../../routes/table/placements';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { allSteps, leadsOn, type Step, stepsBefore } from '../chain/steps';
import { callbackSummaries } from '../params/given';
import { providersIn, isAlwaysThere, provisionOf } from './providers';
import {
  membersProvidedBy,
  type Requirement,
  requirementsOf,
  requirementsOfPackage,
  readsStream,
  throwsWithout,
} from './requirements';

export interface Candidate {
  step: Step;
  requirement: Requirement;
  /** None for a member that only this app knows of. */
  provision: Provision | undefined;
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
    step.summary.packages.flatMap(({ known }) => (known.needsOnCallOf ? [{ step, known }] : [])),
  ),
);

/** Its own, and those of the packages whose methods it calls. */
function requirementsAt(app: AuditedApp, step: Step): Requirement[] {
  const own = requirementsOf(step.summary);
  const deferred = deferringPackages(app).flatMap(({ step: provider, known }) => {
    const call = own.find(
      ({ member, use }) => use === 'called' && known.needsOnCallOf?.includes(member),
    );
    const isMet =
      call && (isMetByAll(provider, step) || stepsBefore(app, step)?.includes(provider));
    return isMet ? requirementsOfPackage(known, call.at, call.conditional) : [];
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
function isBesideThePoint(
  step: Step,
  requirement: Requirement,
  provision: Provision | undefined,
): boolean {
  if (!provision?.isFromBody) return false;
  return (
    readsStream(step.summary) ||
    (hasNoBody(step) && (requirement.conditional || !throwsWithout(requirement)))
  );
}

function candidateAt(app: AuditedApp, step: Step, requirement: Requirement): Candidate | undefined {
  const { member } = requirement;
  const provision = provisionOf(app, member);
  const providers = providersIn(app).get(member) ?? [];
  if (!provision && providers.length === 0) return undefined;
  if (
    membersProvidedBy(step.summary).has(member) ||
    providers.some((provider) => isMetByAll(provider, step))
  )
    return undefined;
  if (isBesideThePoint(step, requirement, provision)) return undefined;
  // Where the method that asks for the user is missing too, that is the one mistake.
  const asksPassport =
    member === 'request.user' &&
    requirementsOf(step.summary).some((one) => one.member === 'request.isAuthenticated');
  if (asksPassport && !providers.some(({ summary }) => summary.packages.length > 0))
    return undefined;
  const isOnPrototype = isAlwaysThere(app, member);
  const isWrittenTo = step.summary.accesses.some(({ on, how }) => on === member && how === 'set');
  if (isOnPrototype && !(provision && isWrittenTo)) return undefined;

  const isProvider = ({ summary }: Step): boolean =>
    mayPassOn(summary) && membersProvidedBy(summary).get(member)?.sure === true;
  const late = providers.find((provider) => isProvider(provider) && leadsOn(app, step, provider));
  const before = late || (provision && !isOnPrototype) ? stepsBefore(app, step) : undefined;
  if (!before) return undefined;
  const summaries = [
    ...before.map(({ summary }) => summary),
    ...callbackSummaries(app, levelsOf(step.placement)),
  ];
  if (summaries.some((summary) => membersProvidedBy(summary).has(member))) return undefined;
  return {
    step,
    requirement,
    provision,
    late,
    isOnPrototype,
    elsewhere: providers.find(isProvider),
  };
}

export const candidatesIn = (app: AuditedApp): Candidate[] =>
  allSteps(app)
    .filter(({ placement }) => !wrapsRouter(placement))
    .flatMap((step) =>
      requirementsAt(app, step).flatMap((requirement) => candidateAt(app, step, requirement) ?? []),
    );
