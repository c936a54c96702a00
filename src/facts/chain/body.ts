// Who parses the request's body, and who counts on that?
import type { Fn } from '../../closures/peek';
import { isRequest } from '../../handlers/questions';
import type { Site, Touch, Trace } from '../../handlers/trace';
import type { Placement } from '../../table/placements';
import { probe } from '../../table/probe';
import { sampleOf } from '../../table/samples';
import { type AuditedApp, oncePerApp } from '../audited-app';
import { doubtfulIf, type Evidence } from '../evidence';

const setsBody = ({ touches }: Trace): boolean =>
  touches.some(
    ({ on, key, how }) => (on === 'request' || on === 'raw') && how === 'set' && key === 'body',
  );

/** It fills the body, and reads the stream or the headers that describe it. */
function isBodyParser(trace: Trace): boolean {
  const readsInput = (touch: Touch): boolean =>
    isRequest(touch) && /^(on|pipe|is|headers)$/.test(touch.key);
  return setsBody(trace) && (trace.lost.request || trace.touches.some(readsInput));
}

const bodyParsers = oncePerApp((app) => {
  const all = new Set([...app.handlers().keys()].filter((fn) => isBodyParser(app.trace(fn))));
  const last = app.placements.findLast(({ handlers }) => handlers.some((fn) => all.has(fn)));
  return { all, lastOrder: last?.order ?? -1 };
});

/** Code that reads the stream counts on no parser, nor does a middleware that checks first. */
function bodyReadOf({ touches }: Trace, { kind }: Placement): Touch | undefined {
  const isMiddleware = kind === 'use';
  const isOfBody = ({ on, key }: Touch): boolean =>
    isMiddleware ? on === 'request.body' : on === 'request' && key === 'body';
  const checksFirst = ({ key, how }: Touch): boolean =>
    isMiddleware && key === 'body' && how === 'test';
  const copes = (touch: Touch): boolean =>
    isRequest(touch) && (/^(on|pipe)$/.test(touch.key) || checksFirst(touch));
  const read = touches.find((touch) => touch.sure && touch.how === 'get' && isOfBody(touch));
  return read && !touches.some(copes) ? read : undefined;
}

export interface EarlyBodyRead {
  reader: Fn;
  at: Site | undefined;
  parser: Fn;
  evidence: Evidence;
}

/** A read of the body that comes before the only parser that the request meets. */
export function earlyBodyRead(app: AuditedApp, placement: Placement): EarlyBodyRead | undefined {
  const { order, handlers, kind, method } = placement;
  const parsers = bodyParsers(app);
  if (order > parsers.lastOrder || /^(GET|HEAD|OPTIONS)$/.test(method)) return undefined;
  const reader = handlers.find((fn) => bodyReadOf(app.trace(fn), placement));
  const path = reader && sampleOf(placement);
  if (!reader || path === undefined) return undefined;

  const met = probe(app.root, { method: kind === 'use' ? 'POST' : method, path }).map(
    (hit) => hit.placement,
  );
  const split = handlers.indexOf(reader) + 1;
  const later = met.flatMap((other) =>
    other.order > order && other.kind === 'use' ? other.handlers : [],
  );
  const parser = [...handlers.slice(split), ...later].find((fn) => parsers.all.has(fn));
  const earlier = met.flatMap((other) => (other.order < order ? app.tracesOf(other) : []));
  const own = app.tracesOf(placement).slice(0, split);
  if (!parser || [...earlier, ...own].some(setsBody)) return undefined;

  const followsUnread =
    earlier.some(({ lost }) => lost.request && lost.next) || own.some(({ lost }) => lost.request);
  const evidence = doubtfulIf(followsUnread, 'code that could not be read may parse it');
  return { reader, at: bodyReadOf(app.trace(reader), placement)?.site, parser, evidence };
}
