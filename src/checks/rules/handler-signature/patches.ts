// Which members has the app added to its requests and responses, or replaced?
import { type Fn, sourceOf } from '../../../inspector/peek';
import { once } from '../../../base/cache';
import type { Misuse, Patches } from '../../../routes/frameworks/framework';
import { isAssignable, replacementOf } from '../../../routes/frameworks/settings';
import { isRouter } from '../../../routes/frameworks/read-app';
import { mayPassOn, mayRespond } from '../../../analysis/outcomes';
import type { Site, Access, Summary } from '../../../analysis/summary';
import type { Member } from '../../../models/packages/behaviour';
import type { Placement } from '../../../routes/table/placements';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { allSteps, type Step, stepsBefore, stepsOf } from '../../queries/chain/steps';
import { doubtfulIf, type Evidence, presumed, SHOWN, weakest } from '../../evidence';
import { callbackSummaries } from '../../queries/params/given';
import {
  appsIn,
  hasEscapedBefore,
  isOnPrototypes,
  noneProvides,
  unreadAmong,
} from '../../queries/members/providers';
import { memberOf } from '../../queries/members/requirements';
import { codeBehind, noSignIn } from '../../queries/handlers/signs';

const writesIn = oncePerApp((app) =>
  [
    ...[...app.handlers().keys()].map((fn) => app.summaryOf(fn)),
    ...callbackSummaries(app, app.placements),
  ].flatMap(({ accesses }) => accesses.filter(({ how }) => how === 'set' || how === 'define')),
);

const writesOf = (app: AuditedApp, role: string, name: string): Access[] =>
  writesIn(app).filter(({ on, key }) => on === role && key === name);

/** The code that puts another method in the place of the framework's. */
export function replacersOf(app: AuditedApp, role: string, name: string): Site[] {
  const onPrototypes = appsIn(app).flatMap((one) => replacementOf(one, role, name) ?? []);
  return [
    ...onPrototypes.map((fn) => ({ fn })),
    ...writesOf(app, role, name).map(({ site }) => site),
  ];
}

export const patchesOf = oncePerApp((app): Patches => {
  const byMiddleware = (role: string, name: string): boolean =>
    writesOf(app, role, name).length > 0;
  return {
    byMiddleware,
    anywhere: (role, name) => isOnPrototypes(app, role, name) || byMiddleware(role, name),
    unlocks: (role, name) =>
      appsIn(app).some((one) => isAssignable(one, role, name)) ||
      writesOf(app, role, name).some(({ how }) => how === 'define'),
    replaces: (role, name, sign) =>
      replacersOf(app, role, name).some(({ fn }) =>
        codeBehind(fn).some((one) => sign.test(sourceOf(one))),
      ),
  };
});

/** On some code path it makes a reply, and then passes on. */
function leavesReply(summary: Summary): boolean {
  if (!mayPassOn(summary) || !mayRespond(summary)) return false;
  return summary.codePaths.some(({ actions, isDisabled }) => {
    const answer = actions.findIndex(({ does }) => does === 'answers');
    const passing = actions.findIndex(({ does }) => does === 'passes-on' || does === 'escapes');
    return answer >= 0 && (answer < passing || isDisabled);
  });
}

/** A reply that is only copied or logged may be absent, unless a route takes it for what was posted. */
function isTakenForInput(
  { accesses, entries }: Summary,
  { method }: Placement,
  { site, on: role }: Pick<Access, 'on' | 'site'>,
): boolean {
  const isWrapper = entries.some(({ from }) => from?.fn === site.fn);
  return (
    accesses.some(({ on }) => on === `${role}.body`) ||
    (/^(POST|PUT|PATCH)$/.test(method) && !isWrapper)
  );
}

/** The evidence that no other code makes a misuse right, or `undefined` if some does. */
export function nothingCures(
  app: AuditedApp,
  { placement, fn }: { placement: Placement; fn: Fn },
  { cure }: Pick<Misuse, 'cure'>,
  access: Pick<Access, 'on' | 'key' | 'site'>,
): Evidence | undefined {
  const step = stepsOf(app, placement).find((one) => one.fn === fn);
  const before =
    (step && stepsBefore(app, step)) ??
    allSteps(app).filter((one) => one.placement.order < placement.order);
  const member: Member = memberOf(access);
  const own: Step[] = step && hasEscapedBefore(step.summary, access.site) ? [step] : [];
  const unread = once(() => unreadAmong(app, [...before, ...own], member));
  const outside = app.isPartOfSite || isRouter(app.tree.native) ? presumed() : SHOWN;
  switch (cure) {
    case undefined:
      return SHOWN;
    case 'setting': {
      const [replacer] = replacersOf(app, access.on, access.key);
      return weakest(
        noneProvides(app, unread(), member),
        replacer ? presumed(replacer) : SHOWN,
        outside,
      );
    }
    case 'defining': {
      const code = new RegExp(`definePropert\\w+\\([^]*?\\b${access.key}\\b`);
      return weakest(noSignIn(unread(), { code, may: 'make it writable' }), outside);
    }
    case 'answering': {
      if (!isTakenForInput(app.summaryOf(fn), placement, access)) return undefined;
      if (before.some(({ summary }) => leavesReply(summary))) return undefined;
      const mayBeSet = doubtfulIf(
        own.length > 0,
        'code that could not be read has had the context by then',
      );
      return weakest(
        mayBeSet,
        noSignIn(unread(), { code: /\b(ctx|context|res|response)\.body\s*=[^=]/, may: 'set it' }),
        outside,
      );
    }
  }
}
