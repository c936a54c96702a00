// Whether anything on a request's way uses one capture.
import { mayPassOn, readInFull, readsUrl } from '../../handlers/questions';
import type { Trace } from '../../handlers/trace';
import { capturesOf } from '../../patterns/captures';
import type { Hit } from '../../table/dispatch';
import { levelsOf, type PathCapture, type PathLevel } from '../../table/levels';
import type { Placement } from '../../table/placements';
import { probe } from '../../table/probe';
import { matchLevels, sampleOf } from '../../table/samples';
import { callbackTraces, givenTo } from './params';
import type { Subject } from './subject';

/** `maybe`: code that could use it was not read, or uses the params or the URL whole. */
export type CaptureUse = 'read' | 'maybe' | 'unread';

/** What one placement does with a value that its layers capture under `names`. */
function useBy(subject: Subject, placement: Placement, names: readonly string[]): CaptureUse {
  const levels = levelsOf(placement);
  const hasCallback = ({ pattern, scope }: PathLevel): boolean =>
    capturesOf(pattern).some(
      ({ name }) => names.includes(name) && scope.router.paramCallbacks.has(name),
    );
  const traces = [
    ...placement.handlers.map((fn) => subject.trace(fn)),
    ...callbackTraces(subject, levels),
  ];
  // Koa keeps the params, so its handlers see a capture whichever layer made it.
  const seen =
    subject.app.style === 'koa'
      ? names
      : givenTo(placement).captures.flatMap(({ name, ownName }) =>
          names.includes(ownName) ? [name] : [],
        );
  if (
    levels.some(hasCallback) ||
    traces.some(({ reads }) => reads.some(({ name }) => seen.includes(name)))
  )
    return 'read';
  const mayUse = (trace: Trace): boolean =>
    (trace.readsAll && seen.length > 0) || !readInFull(trace) || readsUrl(trace);
  return traces.some(mayUse) ? 'maybe' : 'unread';
}

/** The names under which a hit's layers captured `value`, a part of it, or text that holds it. */
function namesFor({ captured }: Hit, value: string): string[] {
  const overlaps = (other: string): boolean => other.includes(value) || value.includes(other);
  return captured.flatMap((params) =>
    Object.keys(params).filter((name) => overlaps(String(params[name]))),
  );
}

function useByOther(
  subject: Subject,
  placement: Placement,
  name: string,
  other: Placement,
  names: readonly string[],
): CaptureUse {
  const seesParams =
    subject.app.style === 'koa' &&
    (other.scope.router.runs !== undefined || other.order > placement.order);
  if (seesParams || names.length > 0)
    return useBy(subject, other, seesParams ? [...names, name] : names);
  // Any middleware can read the route's params later, once the route has been reached.
  const readsLater = ({ reads }: Trace): boolean =>
    reads.some((read) => read.name === name && !read.sure);
  return other.handlers.some((fn) => readsLater(subject.trace(fn))) ? 'read' : 'unread';
}

export function useOf(
  subject: Subject,
  placement: Placement,
  { ownName, level }: PathCapture,
): CaptureUse {
  const own = useBy(subject, placement, [ownName]);
  if (own === 'read') return own;
  const path = sampleOf(placement);
  const value =
    path === undefined ? undefined : matchLevels(levelsOf(placement), path)?.[level]?.[ownName];
  if (path === undefined || value === undefined) return 'maybe';
  const last = subject.running(placement).at(-1);
  const passesOn =
    !last ||
    mayPassOn(subject.trace(last)) ||
    placement.handlers.some((fn) => subject.trace(fn).next.route);
  const hits = probe(subject.root, {
    method: placement.method === 'USE' ? 'ALL' : placement.method,
    path,
    before: passesOn ? undefined : placement,
  });
  const uses = hits.map((hit) =>
    hit.placement === placement
      ? own
      : useByOther(subject, placement, ownName, hit.placement, namesFor(hit, String(value))),
  );
  return uses.includes('read') ? 'read' : [own, ...uses].includes('maybe') ? 'maybe' : 'unread';
}

/** The placement's own handlers usually settle it, with no need to look at the rest of the way. */
export const isUnused = (subject: Subject, placement: Placement, capture: PathCapture): boolean =>
  useBy(subject, placement, [capture.ownName]) === 'unread' &&
  useOf(subject, placement, capture) === 'unread';
