// How a message names the app's functions, routes and params, in its framework's own spellings.
import type { Fn } from '../inspector/peek';
import type { AuditedApp } from './audited-app';
import type { Step } from './queries/chain/steps';
import type { UnmetRequirement } from './queries/members/unmet';
import { keyOf, roleOf } from './queries/members/requirements';
import type { Spellings } from '../routes/frameworks/framework';
import type { Site } from '../analysis/summary';
import { isInPackage } from '../analysis/sites';
import { knownPackageOf } from '../models/packages/known';
import { testTextAt } from '../analysis/nodes';
import type { Branch } from '../analysis/code-paths/code-path';
import type { Member } from '../models/packages/behaviour';
import { givenName } from '../routes/table/given-names';
import type { Placement } from '../routes/table/placements';
import { listed } from '../base/text/phrases';

export interface Words {
  framework: Spellings;
  /** A function by its name, or else as `otherwise`, which by default starts a sentence. */
  handler: (fn: Fn, otherwise?: string) => string;
  /** `GET /members`, or `the middleware logger at /`. */
  route: (placement: Placement) => string;
  /** `req.params.id`. */
  param: (name: string) => string;
  /** `req.body`, or `ctx.request.body`. */
  member: (member: Member) => string;
  /** A middleware by its package, its name or its path. */
  step: (step: Step) => string;
  /** `save reads req.body`, to start a sentence. */
  requirement: (unmet: UnmetRequirement) => string;
  /** What the user sees of a gap: `req.body is undefined`. */
  symptom: (unmet: UnmetRequirement) => string;
  /** A sentence to append, on the other placements that have the same gap, or nothing. */
  alsoBroken: (allUnmet: readonly UnmetRequirement[]) => string;
  /** ` when !user is true`, or nothing where a path has no branch or its test is too long. */
  when: (branch: Branch | undefined) => string;
  /** The branch that leads to a problem, as a related place. */
  branch: (branch: Branch | undefined) => { message: string; at: Site }[];
  /** A related place that is a placement's handler. */
  pointAt: (placement: Placement, message: string) => { message: string; at: Site | undefined };
}

/** A package's wrapper goes by the app's function in it, and a known package's function by the package. */
function handlerName(app: AuditedApp, fn: Fn, otherwise = 'The handler'): string {
  if (!isInPackage(fn)) return givenName(fn) || otherwise;
  const { fn: inner } = app.handlers().has(fn) ? app.siteOfHandler(fn) : { fn };
  const known = isInPackage(inner) ? knownPackageOf(inner) : undefined;
  return known?.name ?? (givenName(inner) || otherwise);
}

function routeName(app: AuditedApp, { method, path, handlers: [first] }: Placement): string {
  if (method !== 'USE') return `${method} ${path}`;
  const name = first && handlerName(app, first, '');
  return ['the middleware', name, 'at', path].filter(Boolean).join(' ');
}

function memberOf(object: string, name: string): string {
  if (/^[A-Za-z_$][\w$]*$/.test(name)) return `${object}.${name}`;
  return /^\d+$/.test(name) ? `${object}[${name}]` : `${object}['${name}']`;
}

function stepName(app: AuditedApp, { fn, summary: { standsFor }, placement }: Step): string {
  const where =
    placement.kind === 'use' ? `at ${placement.path}` : `of ${routeName(app, placement)}`;
  return standsFor?.label ?? standsFor?.name ?? handlerName(app, fn, `the middleware ${where}`);
}

function requirementOf(
  app: AuditedApp,
  { requirement: { by, use, at }, step }: UnmetRequirement,
  member: string,
): string {
  if (by) return `${by.name} needs ${member}`;
  const subject = handlerName(
    app,
    at.fn,
    step.placement.kind === 'use' ? 'A middleware' : undefined,
  );
  return use === 'called' ? `${subject} calls ${member}()` : `${subject} uses ${member}`;
}

function symptomOf(
  { requirement: { by, use }, provision, isOnPrototype }: UnmetRequirement,
  member: string,
): string {
  if (isOnPrototype) return 'what it stores there is never saved';
  if (by?.idlesWithout) return 'nobody stays signed in';
  const complaint = by
    ? provision?.complaints?.[by.name]
    : use === 'called' && `${member} is not a function`;
  return complaint ? `it fails with "${complaint}"` : `${member} is undefined`;
}

const MOST_NAMED = 3;

function alsoBroken(app: AuditedApp, allUnmet: readonly UnmetRequirement[]): string {
  const names = allUnmet.slice(0, MOST_NAMED).map(({ step }) => routeName(app, step.placement));
  const rest = allUnmet.length > MOST_NAMED ? [`${allUnmet.length - MOST_NAMED} more`] : [];
  return allUnmet.length > 0 ? ` The same holds for ${listed([...names, ...rest])}.` : '';
}

const BRANCHES: Record<Branch['side'], string> = {
  true: 'it happens where this test is true',
  false: 'it happens where this test is false',
  case: 'it happens in this case',
  'no case': 'it happens where no case fits',
  catch: 'it happens where an error is caught here',
  'no round': 'it happens where no round of this loop answers',
};

function when(branch: Branch | undefined): string {
  if (branch?.side === 'catch') return ' after an error';
  const test =
    branch?.side === 'true' || branch?.side === 'false' ? testTextAt(branch.at) : undefined;
  return test === undefined ? '' : ` when \`${test}\` is ${branch?.side}`;
}

export function wordsFor(app: AuditedApp): Words {
  const { spellings } = app.framework;
  const spell = (member: Member): string =>
    memberOf(spellings.roles[roleOf(member)] ?? '', keyOf(member));
  return {
    framework: spellings,
    handler: (fn, otherwise) => handlerName(app, fn, otherwise),
    route: (placement) => routeName(app, placement),
    param: (name) => memberOf(spellings.params, name),
    member: spell,
    step: (step) => stepName(app, step),
    requirement: (unmet) => requirementOf(app, unmet, spell(unmet.requirement.member)),
    symptom: (unmet) => symptomOf(unmet, spell(unmet.requirement.member)),
    alsoBroken: (allUnmet) => alsoBroken(app, allUnmet),
    when,
    branch: (branch) => (branch ? [{ message: BRANCHES[branch.side], at: branch.at }] : []),
    pointAt: (placement, message) => ({ message, at: app.siteOf(placement) }),
  };
}
