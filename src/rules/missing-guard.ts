import { isDeepStrictEqual } from 'node:util';
import { closureOf, mentionedValues, unbind } from '../closures/closure';
import { type Fn, isList, nameOf, sourceOf } from '../closures/peek';
import { unique } from '../collections/lists';
import { keyOfSite } from '../handlers/sites';
import { coversPath, type Guard } from '../options/options';
import { levelsOf } from '../table/levels';
import {
  type Placement,
  type RoutePlacement,
  scopesAround,
  wrapsRouter,
} from '../table/placements';
import { matchLevels, samplesOf } from '../table/samples';
import { callbackTraces } from './shared/params';
import type { Draft, Rule, Subject } from './shared/subject';

const isPrimitiveList = (value: unknown): boolean =>
  isList(value) && value.every((item) => typeof item !== 'object' && typeof item !== 'function');

/** `requireRole('admin')` makes a new function at each call. Two are one guard if they close over the same values. */
function isSameGuard(one: Fn, other: Fn): boolean {
  if (one === other) return true;
  const [a, b] = [unbind(one), unbind(other)];
  if (sourceOf(a.fn) !== sourceOf(b.fn) || !closureOf(a.fn) || keyOfSite(a) !== keyOfSite(b))
    return false;
  const [ours, theirs] = [a, b].map(({ fn, args }) => [...args, ...mentionedValues(fn)]) as [
    unknown[],
    unknown[],
  ];
  return (
    ours.length === theirs.length &&
    ours.every(
      (value, index) =>
        value === theirs[index] ||
        (isPrimitiveList(value) && isDeepStrictEqual(value, theirs[index])),
    )
  );
}

function check(subject: Subject, placement: RoutePlacement, guards: Fn[]): Draft | undefined {
  const isGuard = (fn: Fn): boolean =>
    [fn, ...subject.trace(fn).entries.flatMap((entry) => [entry.calledAs, entry.fn])].some(
      (reached) => guards.some((guard) => isSameGuard(reached, guard)),
    );
  /** The handlers that run before one of them answers. */
  const reachedIn = (other: Placement): Fn[] => {
    const running = subject.running(other);
    const last = running.findIndex(
      (fn) => !subject.trace(fn).next.plain && !subject.trace(fn).lost.next,
    );
    return last < 0 ? running : running.slice(0, last + 1);
  };
  const levels = levelsOf(placement);
  const isInCallback = callbackTraces(subject, levels).some(({ entries }) =>
    entries.some((entry) => guards.includes(entry.calledAs)),
  );
  if (isInCallback || reachedIn(placement).some(isGuard)) return undefined;

  // A guard on a RegExp or a strict path may miss a spelling that the route accepts.
  const spellings = unique(
    samplesOf(placement).flatMap((path) => [
      path,
      `${path.replace(/\/$/, '')}/`,
      path.toUpperCase(),
    ]),
  );
  const around = scopesAround(placement.scope);
  const runsFor = ({ scope, method }: Placement): boolean =>
    (placement.method !== 'ALL' || method === 'ALL' || method === 'USE') &&
    scopesAround(scope).every((one) => around.includes(one) || !one.mount?.layer.conditional);
  for (const example of spellings.filter((path) => matchLevels(levels, path))) {
    const way = subject
      .wayTo(placement, example)
      .map((hit) => hit.placement)
      .filter(runsFor);
    if (way.some((other) => reachedIn(other).some(isGuard))) continue;
    const name = guards.map((guard) => nameOf(guard) || 'its guard').join(' or ');
    const advice =
      example === spellings[0] || samplesOf(placement).includes(example)
        ? 'Register the guard before the route, or list the route under except.'
        : "The guard's path is stricter than the route's about letter case or a trailing slash. Put the guard on the route, or make the route as strict.";
    const message = `A request for ${example} reaches this route without passing ${name}. ${advice}`;
    // Unread code that was put on this very path may be calling the guard.
    const isUnsure = [
      ...way.filter((other) => other.path !== '/' && !wrapsRouter(other)),
      placement,
    ].some((other) =>
      reachedIn(other).some(
        (fn, index, all) =>
          subject.trace(fn).lost.next &&
          subject.trace(fn).lost.request &&
          (other !== placement || index < all.length - 1),
      ),
    );
    return { placement, example, message, atMost: isUnsure ? 'hint' : undefined };
  }
  return undefined;
}

const isUnder = ({ path, except = [] }: Guard, placement: RoutePlacement): boolean =>
  coversPath(path.toLowerCase(), placement.path.toLowerCase()) &&
  !except.some((exception) => coversPath(exception, placement.path));

export const missingGuard: Rule = function* (subject) {
  for (const guard of subject.options.guards ?? []) {
    const placements = subject.routes.filter((placement) => isUnder(guard, placement));
    const guards = [guard.use].flat();
    if (!subject.routes.some((placement) => isUnder({ ...guard, except: [] }, placement))) {
      yield {
        message: `No route lies under the guarded path ${guard.path}, so this guard checks nothing. Correct its path; a prefix ends in *.`,
        site: guards[0] && { fn: guards[0] },
        atMost: 'warning',
      };
    }
    yield* placements.flatMap((placement) => check(subject, placement, guards) ?? []);
  }
};
