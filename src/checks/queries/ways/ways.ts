// Which ways lead through a handler, and is what happens on one sure to happen?
import { type Fn, sourceOf } from '../../../inspector/peek';
import { cached } from '../../../base/cache';
import { groupBy } from '../../../base/lists';
import { isInPackage, keyOfSite } from '../../../analysis/sites';
import type { Site } from '../../../analysis/summary';
import { unfoldWays } from '../../../analysis/ways/unfold';
import type { Effect, Way, Ways } from '../../../analysis/ways/way';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import type { Evidence } from '../../evidence';

const known = oncePerApp(() => new Map<Fn, Ways | undefined>());

/** There are none for a function that is unread, too large, or a known package's. */
export function waysOf(app: AuditedApp, fn: Fn): Ways | undefined {
  const { flow, standsFor } = app.summaryOf(fn);
  const ways = flow && !standsFor ? cached(known(app), fn, () => unfoldWays(flow)) : undefined;
  return ways?.isPartial && ways.all.length === 0 ? undefined : ways;
}

/** The ways that a request can take as the app is set up now. */
export const liveWays = ({ all }: Ways): Way[] => all.filter(({ isDisabled }) => !isDisabled);

export const hasEffect = ({ effects }: Way, { id }: Effect): boolean =>
  effects.some((one) => one.id === id);

/** Whether `holds` is true of every way that has this effect. */
export const onEveryWayWith = (ways: Ways, effect: Effect, holds: (way: Way) => boolean): boolean =>
  !ways.isPartial && ways.all.every((way) => !hasEffect(way, effect) || holds(way));

/** A package keeps to protocols of its own, such as a socket's upgrade, so its ways are not judged. */
export const isAuthorsCode = ({ fn }: Site): boolean => !isInPackage(fn);

/** The handlers in which `isAuthorsCode` may hold, each with its first placement. */
export const judgedHandlers = oncePerApp((app) =>
  [...app.handlers(), ...app.paramCallbacks()].filter(([fn]) => app.runsOwnCode(fn)),
);

/** Keeps the best shown of the problems at each place: a shared helper or wrapper is mended once. */
export function firmestAtEach<Found extends { at: Site; evidence?: Evidence }>(
  problems: Iterable<Found>,
): Found[] {
  const isFirm = ({ evidence }: Found): boolean => evidence?.kind !== 'doubtful';
  // To place a function takes the inspector, and only one that has another's source needs it.
  const alike = groupBy(problems, ({ at }) => `${at.offset} ${sourceOf(at.fn)}`);
  const byPlace = [...alike.values()].flatMap((some) =>
    some.length === 1 ? [some] : [...groupBy(some, ({ at }) => keyOfSite(at)).values()],
  );
  return byPlace.flatMap((some) => some.find(isFirm) ?? some.slice(0, 1));
}
