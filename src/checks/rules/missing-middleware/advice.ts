// What to mount where a member is missing: the package for it, or what the app's other routes use.
import { basename } from 'node:path';
import { locate } from '../../../analysis/sites';
import { givenName } from '../../../routes/table/given-names';
import { isFn, nameOf, peek } from '../../../inspector/peek';
import { groupBy } from '../../../base/lists';
import type { Site } from '../../../analysis/summary';
import type { AuditedApp } from '../../audited-app';
import { mayRefuse } from '../../queries/chain/refusals';
import type { Step } from '../../queries/chain/steps';
import { guardsOf } from '../../queries/members/loaders';
import {
  decoratorsOf,
  handsOn,
  isAppsOwn,
  providedBy,
  providersIn,
} from '../../queries/members/providers';
import type { UnmetRequirement } from '../../queries/members/unmet';
import type { Problem } from '../../rule';
import type { Words } from '../../words';

export interface Provider {
  step: Step;
  at: Site;
  /** Where the step's own name would not do. */
  name?: string;
}

/** A decorator framework's step is a whole controller method, of which one guard sets the member. */
function guardNameOf({ summary }: Step, at: Site): string | undefined {
  const guards = decoratorsOf(summary).filter(({ self }) => self !== undefined);
  const guard = guards.find(({ fn }) => fn === at.fn);
  const type = peek(guard?.self, 'constructor');
  if (isFn(type)) return nameOf(type);
  const byPackage = summary.packages.find(
    ({ site }) => site.fn === at.fn && site.offset === at.offset,
  );
  return guards.length > 0 ? (byPackage?.known.label ?? 'a guard') : undefined;
}

/** The function inside its wrappers, or else its file. */
function ownNameOf(app: AuditedApp, { fn, summary }: Step): string | undefined {
  if (summary.standsFor) return undefined;
  const site = app.siteOfHandler(fn);
  const file = locate(site)?.file;
  const name = givenName(site.fn);
  // Each of Nest's middleware classes has a method of this name.
  return name && name !== 'use' ? name : file && `the middleware in ${basename(file)}`;
}

/** Of the middleware that would mend it, the one that the most routes use, and first those of the same router. */
export function usualProviderOf(
  app: AuditedApp,
  { step, requirement: { member }, loader }: UnmetRequirement,
): Provider | undefined {
  const all = loader
    ? guardsOf(app, member)
    : (providersIn(app).get(member) ?? []).filter((one) => handsOn(app, one, member));
  // What signs a visitor in at one route is no guard for the others.
  const signsIn = ({ summary }: Step): boolean =>
    summary.packages.some(({ known }) => known.signsIn) ||
    providedBy(app, summary).get(member)?.how === 'call';
  const weight = (same: Step[]): number =>
    same.length +
    same.filter(({ placement }) => placement.scope === step.placement.scope).length * 2 +
    (same.some(({ summary }) => mayRefuse(summary)) ? 0.5 : 0);
  const kinds = groupBy(
    all.filter((one) => !signsIn(one)),
    ({ fn, summary }) => summary.standsFor?.label ?? summary.standsFor?.row ?? fn,
  );
  const [[usual] = []] = [...kinds.values()].sort((a, b) => weight(b) - weight(a));
  if (usual) {
    const at = providedBy(app, usual.summary).get(member)?.site ?? app.siteOfHandler(usual.fn);
    return { step: usual, at, name: guardNameOf(usual, at) ?? ownNameOf(app, usual) };
  }
  const entrance = loader ? undefined : (providersIn(app).get(member) ?? []).find(signsIn);
  return entrance && { step: entrance, at: { fn: entrance.fn }, name: SESSION };
}

const SESSION = 'passport.session()';

interface Absent extends Problem {
  unmet: UnmetRequirement;
  others: UnmetRequirement[];
  usual?: Provider;
}

export function explainAbsent({ unmet, others, usual, route }: Absent, words: Words): string {
  const { provision, loader, requirement } = unmet;
  const [start, also] = [words.requirement(unmet), words.alsoBroken(others)];
  const name = usual && (usual.name ?? words.step(usual.step));
  if (loader) {
    const fix = name
      ? `Other routes use ${name}: add it here too.`
      : 'Add a guard, or test for it.';
    return `${start}, but ${words.step(loader)} sets it only for some requests, and nothing refuses the others, so for them ${words.member(requirement.member)} is undefined.${also} ${fix}`;
  }
  const where = route && !provision?.isPerRoute ? 'before the routes' : 'before the handler';
  const advice = (): string => {
    if (name === SESSION) return `Mount ${SESSION} before the routes.`;
    if (!name) return `Mount ${provision?.packages ?? 'it'} ${where}.`;
    return isAppsOwn(provision)
      ? `Other routes get it from ${name}: add that here too, ${where}.`
      : `Only other requests pass ${name}. Mount ${provision?.packages} here too, ${where}.`;
  };
  return `${start}, but the request has not passed ${provision?.provider ?? 'a middleware that sets it'}, so ${words.symptom(unmet)}.${also} ${advice()}`;
}
