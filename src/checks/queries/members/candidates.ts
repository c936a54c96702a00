// Where does a handler use a member that nothing before it is sure to provide?
import type { Provision } from '../../../routes/frameworks/framework';
import { levelsOf } from '../../../routes/table/levels';
import { wrapsRouter } from '../../../routes/table/placements';
import type { Summary } from '../../../analysis/summary';
import type { Member } from '../../../models/packages/behaviour';
import { TESTS_USER } from '../../../models/packages/rows/identity';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { allSteps, leadsOn, type Step, stepsBefore } from '../chain/steps';
import { callbackSummaries } from '../params/given';
import { isLoader } from './loaders';
import { handsOn, isAlwaysThere, providedBy, providersIn, provisionOf } from './providers';
import {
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
  /** What provides it further down the chain. */
  late: Step | undefined;
  /** What provides it to other requests. */
  elsewhere: Step | undefined;
  /** What provides it earlier in the chain, but not to every request. */
  loader: Step | undefined;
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

/** Where the method that tests for the user is missing too, that is the one mistake. */
const lacksPassport = ({ summary }: Step, { member }: Requirement, providers: Step[]): boolean =>
  requirementsOf(summary).some((one) => TESTS_USER.get(one.member) === member) &&
  providers.every((provider) => provider.summary.packages.length === 0);

function candidateAt(app: AuditedApp, step: Step, requirement: Requirement): Candidate | undefined {
  const { member } = requirement;
  const provision = provisionOf(app, member);
  const providers = providersIn(app).get(member) ?? [];
  if ((!provision && providers.length === 0) || providedBy(app, step.summary).has(member))
    return undefined;
  // A loader is enough for code that does not read into the member.
  const isEnough = (provider: Step): boolean =>
    !throwsWithout(requirement) || !isLoader(app, provider, member);
  if (providers.some((provider) => isMetByAll(provider, step) && isEnough(provider)))
    return undefined;
  if (isBesideThePoint(step, requirement, provision) || lacksPassport(step, requirement, providers))
    return undefined;
  const isOnPrototype = isAlwaysThere(app, member);
  const isWrittenTo = step.summary.accesses.some(({ on, how }) => on === member && how === 'set');
  if (isOnPrototype && !(provision && isWrittenTo)) return undefined;

  const elsewhere = providers.find((provider) => handsOn(app, provider, member));
  const before = provision || elsewhere ? stepsBefore(app, step) : undefined;
  if (!before) return undefined;
  const provides = (summary: Summary): boolean => providedBy(app, summary).has(member);
  const met = before.filter(({ summary }) => provides(summary));
  if (met.some(isEnough) || callbackSummaries(app, levelsOf(step.placement)).some(provides))
    return undefined;
  const [loader] = met;
  const [late] = loader ? [] : lateProvidersOf(app, step, member);
  if (isOnPrototype && !late) return undefined;
  return { step, requirement, provision, late, elsewhere, loader, isOnPrototype };
}

export const lateProvidersOf = (app: AuditedApp, step: Step, member: Member): Step[] =>
  (providersIn(app).get(member) ?? []).filter(
    (provider) => leadsOn(app, step, provider) && handsOn(app, provider, member),
  );

export const candidatesIn = (app: AuditedApp): Candidate[] =>
  allSteps(app)
    .filter(({ placement }) => !wrapsRouter(placement))
    .flatMap((step) =>
      requirementsAt(app, step).flatMap((requirement) => candidateAt(app, step, requirement) ?? []),
    );
