import { groupBy } from '../collections/lists';
import type { AuditedApp } from '../facts/audited-app';
import { doubtfulIf } from '../facts/evidence';
import { isUnused, sharedMountOf } from '../facts/params/capture-use';
import { readsParam } from '../facts/params/reads';
import { isAnswer, isResponse, statusesOf } from '../handlers/questions';
import type { Touch, Trace } from '../handlers/trace';
import { capturesOf } from '../patterns/captures';
import { isNumbered } from '../patterns/compiled';
import { capturesOfPlacement, type PathCapture } from '../table/levels';
import type { RoutePlacement } from '../table/placements';
import { alike } from '../text/nearest';
import type { Problem, Rule } from './rule';

interface UnusedParam extends Problem {
  param: string;
  /** The handler reads the same name from the query or the body. */
  readFrom?: string;
  /** The handler looks for a param of nearly this name. */
  readAs?: string;
}

function sendsPage(touch: Touch): boolean {
  const { how, key } = touch;
  const sendsFile = how === 'call' && /^(render|sendFile|sendfile)$/.test(key);
  return isResponse(touch) && (sendsFile || (how === 'set' && key === 'type'));
}

/** A page, a preflight, a stub that refuses and a blanket redirect mean to treat all values alike. */
function treatsAllAlike({ method }: RoutePlacement, traces: Trace[]): boolean {
  const last = traces.at(-1);
  if (method === 'OPTIONS') return true;
  if (!last) return false;
  const touches = traces.flatMap((trace) => trace.touches);
  const answers = touches.filter(isAnswer);
  const isStub = statusesOf(last).some(({ status, conditional }) => status >= 400 && !conditional);
  const onlyRedirects = answers.length > 0 && answers.every(({ key }) => key === 'redirect');
  const isBlanket = onlyRedirects && !touches.some(({ key }) => key === 'body');
  return isStub || (last.reads.length === 0 && (touches.some(sendsPage) || isBlanket));
}

function problemFor(app: AuditedApp, placement: RoutePlacement, param: string): UnusedParam {
  const traces = app.tracesOf(placement);
  const elsewhere = traces
    .flatMap(({ touches }) => touches)
    .find(({ on, key, how }) => how === 'get' && key === param && /\.(query|body)$/.test(on));
  if (elsewhere)
    return { placement, param, at: elsewhere.site, readFrom: elsewhere.on.split('.').at(-1) };
  // A read that is checked is no missing param, so this is where a rename behind a check shows.
  const captured = capturesOfPlacement(placement).map(({ name }) => name);
  const respelt = traces
    .flatMap(({ reads }) => reads)
    .find(({ name, sure }) => sure && !captured.includes(name) && alike(name, param));
  if (respelt) return { placement, param, at: respelt.site, readAs: respelt.name };
  const isMeant = treatsAllAlike(placement, traces);
  return {
    placement,
    param,
    evidence: doubtfulIf(isMeant, 'the route may mean to treat all values alike'),
  };
}

const isNamedForUse = ({ name, wildcard }: PathCapture): boolean =>
  !wildcard && !isNumbered(name) && !name.startsWith('_');

/** A capture with a few fixed values, as in `:format(json|xml)`, does its work by matching. */
const isFixed = ({ source }: PathCapture): boolean => /^[\w|-]+$/.test(source);

const mayCapture = (path: string): boolean => /[:(]/.test(path);

export const rule: Rule<UnusedParam> = {
  name: 'unused-param',
  level: 'warning',
  description: 'Nothing that the request meets reads a named capture.',
  yieldsTo: [
    'invalid-path',
    'missing-param',
    'handler-arity',
    'handler-signature',
    'uncalled-factory',
    'duplicate-param',
  ],

  *check(app, isExplained) {
    const captures: { route: RoutePlacement; capture: PathCapture; isUsed: boolean }[] = [];
    for (const route of app.routes) {
      if (!mayCapture(route.path)) continue;
      const traces = app.tracesOf(route);
      const isRead = ({ name }: { name: string }): boolean =>
        traces.some((trace) => readsParam(trace, name));
      // The usual route has no capture in its mounts, and reads each of its own.
      const hasOnlyOwn = !mayCapture(route.scope.path) && !route.layer.prefix;
      if (hasOnlyOwn && capturesOf(route.pattern).every(isRead)) continue;
      for (const capture of capturesOfPlacement(route).filter(isNamedForUse)) {
        const isExcused = isRead(capture) || isFixed(capture) || isExplained(route);
        captures.push({ route, capture, isUsed: isExcused || !isUnused(app, route, capture) });
      }
    }
    // A mount's capture is for all its routes, and is in use if any of them uses it.
    for (const sharing of groupBy(
      captures,
      (one) => sharedMountOf(one.route, one.capture) ?? one,
    ).values()) {
      const [first] = sharing;
      if (first && !sharing.some(({ isUsed }) => isUsed))
        yield problemFor(app, first.route, first.capture.name);
    }
  },

  explain({ param, readFrom, readAs }, words) {
    const ignored = (instead: string): string =>
      `The path captures :${param}, but the handler ${instead}, so the value in the path is ignored. Did you mean ${words.param(param)}?`;
    if (readFrom) return ignored(`reads ${param} from the ${readFrom}`);
    if (readAs) return ignored(`looks for ${words.param(readAs)}`);
    return `Nothing on this route's way reads ${words.param(param)}, so every value gets the same answer. Read it, take it out of the path, or call it :_${param}.`;
  },
};
