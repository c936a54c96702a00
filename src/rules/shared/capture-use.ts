// Whether anything on a request's way uses one capture.
import { mayPassOn, readInFull, readsUrl } from '../../handlers/questions';
import type { Trace } from '../../handlers/trace';
import { capturesOf } from '../../patterns/captures';
import type { Hit } from '../../table/dispatch';
import { probe } from '../../table/probe';
import { matchLinks, sampleOf } from '../../table/samples';
import { type Link, linksOf, type PathCapture } from '../../table/shape';
import type { Step } from '../../table/steps';
import { callbackTraces, givenTo } from './params';
import type { Subject } from './subject';

/** `maybe`: code that could use it was not read, or uses the params or the URL whole. */
export type CaptureUse = 'read' | 'maybe' | 'unread';

/** What one step does with a value that its layers capture under `names`. */
function useBy(subject: Subject, step: Step, names: readonly string[]): CaptureUse {
  const links = linksOf(step);
  const hasCallback = ({ pattern, scope }: Link): boolean =>
    capturesOf(pattern).some(
      ({ name }) => names.includes(name) && scope.router.paramCallbacks.has(name),
    );
  const traces = [
    ...step.handlers.map((fn) => subject.trace(fn)),
    ...callbackTraces(subject, links),
  ];
  // Koa keeps the params, so its handlers see a capture whichever layer made it.
  const seen =
    subject.app.style === 'koa'
      ? names
      : givenTo(step).captures.flatMap(({ name, ownName }) =>
          names.includes(ownName) ? [name] : [],
        );
  if (
    links.some(hasCallback) ||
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
  step: Step,
  name: string,
  other: Step,
  names: readonly string[],
): CaptureUse {
  const seesParams =
    subject.app.style === 'koa' &&
    (other.scope.router.runs !== undefined || other.order > step.order);
  if (seesParams || names.length > 0)
    return useBy(subject, other, seesParams ? [...names, name] : names);
  // Any middleware can read the route's params later, once the route has been reached.
  const readsLater = ({ reads }: Trace): boolean =>
    reads.some((read) => read.name === name && !read.sure);
  return other.handlers.some((fn) => readsLater(subject.trace(fn))) ? 'read' : 'unread';
}

export function useOf(subject: Subject, step: Step, { ownName, link }: PathCapture): CaptureUse {
  const own = useBy(subject, step, [ownName]);
  if (own === 'read') return own;
  const path = sampleOf(step);
  const value = path === undefined ? undefined : matchLinks(linksOf(step), path)?.[link]?.[ownName];
  if (path === undefined || value === undefined) return 'maybe';
  const last = subject.running(step).at(-1);
  const passesOn =
    !last ||
    mayPassOn(subject.trace(last)) ||
    step.handlers.some((fn) => subject.trace(fn).next.route);
  const hits = probe(subject.root, {
    method: step.method === 'USE' ? 'ALL' : step.method,
    path,
    before: passesOn ? undefined : step,
  });
  const uses = hits.map((hit) =>
    hit.step === step
      ? own
      : useByOther(subject, step, ownName, hit.step, namesFor(hit, String(value))),
  );
  return uses.includes('read') ? 'read' : [own, ...uses].includes('maybe') ? 'maybe' : 'unread';
}

/** The step's own handlers usually settle it, with no need to look at the rest of the way. */
export const isUnused = (subject: Subject, step: Step, capture: PathCapture): boolean =>
  useBy(subject, step, [capture.ownName]) === 'unread' &&
  useOf(subject, step, capture) === 'unread';
