import { isDeepStrictEqual } from 'node:util';
import { closureOf, mentionedValues, unbind } from '../closures/closure';
import { type Fn, isList, nameOf, sourceOf } from '../closures/peek';
import { unique } from '../collections/lists';
import { keyOfSite } from '../handlers/sites';
import { coversPath, type Guard } from '../options/options';
import { matchLinks, samplesOf } from '../table/samples';
import { linksOf } from '../table/shape';
import { type RouteStep, scopesAround, type Step, wrapsRouter } from '../table/steps';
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

function check(subject: Subject, step: RouteStep, guards: Fn[]): Draft | undefined {
  const isGuard = (fn: Fn): boolean =>
    [fn, ...subject.trace(fn).entries.flatMap((entry) => [entry.calledAs, entry.fn])].some(
      (reached) => guards.some((guard) => isSameGuard(reached, guard)),
    );
  /** The handlers that run before one of them answers. */
  const reachedIn = (other: Step): Fn[] => {
    const running = subject.running(other);
    const last = running.findIndex(
      (fn) => !subject.trace(fn).next.plain && !subject.trace(fn).lost.next,
    );
    return last < 0 ? running : running.slice(0, last + 1);
  };
  const links = linksOf(step);
  const isInCallback = callbackTraces(subject, links).some(({ entries }) =>
    entries.some((entry) => guards.includes(entry.calledAs)),
  );
  if (isInCallback || reachedIn(step).some(isGuard)) return undefined;

  // A guard on a RegExp or a strict path may miss a spelling that the route accepts.
  const spellings = unique(
    samplesOf(step).flatMap((path) => [path, `${path.replace(/\/$/, '')}/`, path.toUpperCase()]),
  );
  const around = scopesAround(step.scope);
  const runsFor = ({ scope, method }: Step): boolean =>
    (step.method !== 'ALL' || method === 'ALL' || method === 'USE') &&
    scopesAround(scope).every((one) => around.includes(one) || !one.mount?.layer.conditional);
  for (const example of spellings.filter((path) => matchLinks(links, path))) {
    const way = subject
      .wayTo(step, example)
      .map((hit) => hit.step)
      .filter(runsFor);
    if (way.some((other) => reachedIn(other).some(isGuard))) continue;
    const name = guards.map((guard) => nameOf(guard) || 'its guard').join(' or ');
    const advice =
      example === spellings[0] || samplesOf(step).includes(example)
        ? 'Register the guard before the route, or list the route under except.'
        : "The guard's path is stricter than the route's about letter case or a trailing slash. Put the guard on the route, or make the route as strict.";
    const message = `A request for ${example} reaches this route without passing ${name}. ${advice}`;
    // Unread code that was put on this very path may be calling the guard.
    const isUnsure = [
      ...way.filter((other) => other.path !== '/' && !wrapsRouter(other)),
      step,
    ].some((other) =>
      reachedIn(other).some(
        (fn, index, all) =>
          subject.trace(fn).lost.next &&
          subject.trace(fn).lost.request &&
          (other !== step || index < all.length - 1),
      ),
    );
    return { step, example, message, atMost: isUnsure ? 'hint' : undefined };
  }
  return undefined;
}

const isUnder = ({ path, except = [] }: Guard, step: RouteStep): boolean =>
  coversPath(path.toLowerCase(), step.path.toLowerCase()) &&
  !except.some((exception) => coversPath(exception, step.path));

export const missingGuard: Rule = function* (subject) {
  for (const guard of subject.options.guards ?? []) {
    const steps = subject.routes.filter((step) => isUnder(guard, step));
    const guards = [guard.use].flat();
    if (!subject.routes.some((step) => isUnder({ ...guard, except: [] }, step))) {
      yield {
        message: `No route lies under the guarded path ${guard.path}, so this guard checks nothing. Correct its path; a prefix ends in *.`,
        site: guards[0] && { fn: guards[0] },
        atMost: 'warning',
      };
    }
    yield* steps.flatMap((step) => check(subject, step, guards) ?? []);
  }
};
