import { type Fn, sourceOf } from '../closures/peek';
import { groupBy } from '../collections/lists';
import { addedFunctionOf, keepsCurrentRequest } from '../frameworks/settings';
import { isAnswer, isResponse, readInFull, statusesOf } from '../handlers/questions';
import { locate } from '../handlers/sites';
import type { Touch, Trace } from '../handlers/trace';
import { capturesOf } from '../patterns/captures';
import { isNumbered } from '../patterns/compiled';
import { capturesOfPlacement, levelsOf, type PathCapture } from '../table/levels';
import { type RoutePlacement, wrapsRouter } from '../table/placements';
import { middlewareBefore } from '../table/route';
import { inDependency } from '../text/location';
import { alike } from '../text/nearest';
import { duplicateParam } from './duplicate-param';
import { handlerArity } from './handler-arity';
import { handlerSignature } from './handler-signature';
import { invalidPath } from './invalid-path';
import { missingParam } from './missing-param';
import { isUnused } from './shared/capture-use';
import { type Draft, paramsName, type Rule, type Subject } from './shared/subject';
import { uncalledFactory } from './uncalled-factory';

const sendsPage = (touch: Touch): boolean =>
  isResponse(touch) &&
  (touch.how === 'call'
    ? /^(render|sendFile|sendfile)$/.test(touch.key)
    : touch.how === 'set' && touch.key === 'type');

/** The app's own middleware can keep the request for later, and its getters and methods can read the params. */
function mayBeReadAside(subject: Subject, placement: RoutePlacement): boolean {
  const { app } = subject;
  const mentionsParams = (fn: Fn | undefined): boolean =>
    fn !== undefined && /\bparams\b/.test(sourceOf(fn));
  const touches = placement.handlers.flatMap((fn) => subject.trace(fn).touches);
  if (
    keepsCurrentRequest(app) ||
    touches.some(({ on, key }) => key !== 'param' && mentionsParams(addedFunctionOf(app, on, key)))
  )
    return true;
  return middlewareBefore(placement).some((other) => {
    const [fn] = other.handlers;
    if (!fn || wrapsRouter(other)) return false;
    const trace = subject.trace(fn);
    const addsReader = trace.touches.some(
      ({ how, site }) => (how === 'set' || how === 'define') && mentionsParams(site.fn),
    );
    // What packages do with a request before there are params is no reason to say nothing in every app.
    return (addsReader || !readInFull(trace)) && !inDependency(locate(subject.siteOfHandler(fn)));
  });
}

function draftFor(
  subject: Subject,
  placement: RoutePlacement,
  { name }: PathCapture,
  traces: Trace[],
): Draft {
  const touches = traces.flatMap((trace) => trace.touches);
  const elsewhere = touches.find(
    ({ on, key, how }) => how === 'get' && key === name && /\.(query|body)$/.test(on),
  );
  const params = paramsName(subject.app, name);
  if (elsewhere) {
    const source = elsewhere.on.replace(/^.*\./, '');
    const message = `The path captures :${name}, but the handler reads ${name} from the ${source}, so the value in the path is ignored. Did you mean ${params}?`;
    return { placement, param: name, site: elsewhere.site, message };
  }
  // missing-param is quiet about a read that is checked, so this is where a rename behind a check shows.
  const names = capturesOfPlacement(placement).map((capture) => capture.name);
  const other = traces
    .flatMap(({ reads }) => reads)
    .find((read) => read.sure && !names.includes(read.name) && alike(read.name, name));
  if (other) {
    const message = `The path captures :${name}, but the handler looks for ${paramsName(subject.app, other.name)}, so the value in the path is ignored. Did you mean ${params}?`;
    return { placement, param: name, site: other.site, message };
  }
  const message = `Nothing on this route's way reads ${params}, so every value gets the same answer. Read it, take it out of the path, or call it :_${name}.`;
  const onlySendsPage = touches.some(sendsPage) && traces.at(-1)?.reads.length === 0;
  // A preflight, a stub that refuses and a blanket redirect all mean to treat every value alike.
  const last = traces.at(-1);
  const isStub =
    last !== undefined &&
    statusesOf(last).some(({ status, conditional }) => status >= 400 && !conditional);
  const onlyRedirects =
    touches.some(isAnswer) &&
    touches.filter(isAnswer).every(({ key }) => key === 'redirect') &&
    last?.reads.length === 0 &&
    !touches.some(({ key }) => key === 'body');
  return {
    placement,
    param: name,
    message,
    atMost:
      onlySendsPage || isStub || onlyRedirects || placement.method === 'OPTIONS'
        ? 'hint'
        : undefined,
  };
}

export const unusedParam: Rule = function* (subject) {
  const explained = subject.explainedBy(
    invalidPath,
    missingParam,
    handlerArity,
    handlerSignature,
    uncalledFactory,
    duplicateParam,
  );
  const unused: { placement: RoutePlacement; capture: PathCapture; traces: Trace[] }[] = [];
  /** A mount's capture is for all its routes, and is in use if any of them uses it. */
  const usedMounts = new Set<string>();
  const mountKey = (placement: RoutePlacement, capture: PathCapture): string | undefined => {
    const levels = levelsOf(placement);
    // Koa has no mounts, but a capture in the middle of a path is shared by the routes that start alike.
    if (subject.app.style === 'koa')
      return placement.layer.prefix?.includes(`:${capture.name}`)
        ? `${placement.layer.prefix} ${capture.name}`
        : undefined;
    return capture.level < levels.length - 1
      ? `${levels[capture.level + 1]?.scope.path} ${capture.name}`
      : undefined;
  };

  for (const placement of subject.routes) {
    if (!/[:(]/.test(placement.path)) continue;
    const traces = placement.handlers.map((fn) => subject.trace(fn));
    const isRead = (name: string): boolean =>
      traces.some(({ reads }) => reads.some((read) => read.name === name));
    // The usual route has no capture in its mounts, and reads each of its own.
    if (
      !/[:(]/.test(placement.scope.path) &&
      !placement.layer.prefix &&
      capturesOf(placement.pattern).every(({ name }) => isRead(name))
    )
      continue;
    for (const capture of capturesOfPlacement(placement)) {
      if (capture.wildcard || isNumbered(capture.name) || capture.name.startsWith('_')) continue;
      // A capture with a few fixed values, as in :format(json|xml), does its work by matching.
      const isFixed = /^[\w|-]+$/.test(capture.source);
      if (
        !isRead(capture.name) &&
        !isFixed &&
        !explained.has(placement) &&
        isUnused(subject, placement, capture) &&
        !mayBeReadAside(subject, placement)
      )
        unused.push({ placement, capture, traces });
      else usedMounts.add(mountKey(placement, capture) ?? '');
    }
  }
  for (const [key, [first]] of groupBy(
    unused,
    (one) => mountKey(one.placement, one.capture) ?? one,
  )) {
    if (first && !(typeof key === 'string' && usedMounts.has(key)))
      yield draftFor(subject, first.placement, first.capture, first.traces);
  }
};
