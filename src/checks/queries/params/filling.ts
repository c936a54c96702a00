// What, besides the path, can fill or change a param before a handler reads it?
import { type Fn, nameOf } from '../../../inspector/peek';
import { mayPassOn, readInFull } from '../../../analysis/questions';
import type { Read, Site, Trace } from '../../../analysis/trace';
import { capturesOf } from '../../../routes/patterns/captures';
import { levelsOf } from '../../../routes/table/levels';
import { type Placement, wrapsRouter } from '../../../routes/table/placements';
import { sampleOf } from '../../../routes/table/samples';
import type { AuditedApp } from '../../audited-app';
import { doubtful, doubtfulIf, type Evidence, SHOWN, weakest } from '../../evidence';
import { presumedOf } from '../handlers/unread';
import { callbackTraces, firstVisible } from './given';

const NOT_LOST = { request: false, params: false, response: false, next: false };

/** What a request meets first. For a middleware, which has no URL of its own, all that is earlier. */
function placementsBefore(app: AuditedApp, placement: Placement): readonly Placement[] {
  const path = placement.kind === 'route' ? sampleOf(placement) : undefined;
  if (path === undefined) return app.placements.filter(({ order }) => order < placement.order);
  return app.metBefore(placement, path).map((hit) => hit.placement);
}

/** Where the params are kept for the whole request. Outside a router there are none yet to lose. */
function tracesOnKeptParams(app: AuditedApp, placement: Placement): Trace[] {
  return placementsBefore(app, placement)
    .filter(({ kind }) => kind === 'use' || placement.kind === 'route')
    .flatMap((earlier) =>
      app
        .tracesOf(earlier)
        .map((trace) => (earlier.scope.router.runs ? trace : { ...trace, lost: NOT_LOST })),
    );
}

function tracesOnFreshParams(app: AuditedApp, placement: Placement): Trace[] {
  const levels = levelsOf(placement);
  const visible = levels.slice(firstVisible(levels));
  // A wrapper shares its mount's pattern. It loses the request to its router, which is no loss here.
  const wrappers = app.middleware
    .filter(
      (other) => visible.some(({ pattern }) => pattern === other.pattern) && wrapsRouter(other),
    )
    .flatMap((wrapper) => app.tracesOf(wrapper));
  return [
    ...callbackTraces(app, visible),
    ...wrappers.map((trace) => ({ ...trace, lost: NOT_LOST })),
  ];
}

/** What runs before `handler`, on the very params that it will see. */
function tracesBefore(app: AuditedApp, placement: Placement, handler: Fn): Trace[] {
  const outside = app.framework.keepsParams ? tracesOnKeptParams : tracesOnFreshParams;
  const own = app.tracesOf(placement).slice(0, placement.handlers.indexOf(handler));
  return [...outside(app, placement), ...own];
}

/** Where the params are kept, each layer's captures stay for the layers after it. */
export function isLeftByEarlierLayer(app: AuditedApp, placement: Placement, name: string): boolean {
  const leavesIt = (earlier: Placement): boolean =>
    earlier.pattern.fillsParams &&
    capturesOf(earlier.pattern).some((capture) => capture.name === name) &&
    app.tracesOf(earlier).every(mayPassOn);
  return app.framework.keepsParams && placementsBefore(app, placement).some(leavesIt);
}

/** Where code replaces the params, writes one by a key that is not known, or looks as if it might. */
function signOfFilling(trace: Trace): Site | undefined {
  if (!trace.writesAny) return readInFull(trace) ? undefined : trace.mayFillParams;
  const write = trace.touches.find(({ key, how }) => key === 'params' && how === 'set');
  const [first] = trace.entries;
  return write?.site ?? trace.mayFillParams ?? (first && { fn: first.fn });
}

/** The evidence that no code writes the param before this read, or `undefined` if some does. */
export function nothingWrites(
  app: AuditedApp,
  placement: Placement,
  handler: Fn,
  read: Read,
): Evidence | undefined {
  const earlier = tracesBefore(app, placement, handler);
  const own = app.trace(handler);
  if ([...earlier, own].some(({ writes }) => writes.includes(read.name))) return undefined;
  const before = read.afterLoss || own.writesAny ? [...earlier, own] : earlier;
  const sign = before.map(signOfFilling).find(Boolean);
  if (sign) return doubtful('code on the way writes to the params, and may fill it', sign);
  const unread = before.findLast((trace) => !readInFull(trace));
  return unread ? presumedOf(app, unread) : SHOWN;
}

/** Converting a capture is what validators are for, so unread code that may be one is a sign. */
function mayBeValidator({ lost, unread, entries }: Trace): boolean {
  const words = [unread?.why ?? '', ...entries.map(({ fn }) => nameOf(fn))].join(' ');
  return lost.params || (lost.request && /valid|sanit|pars|coerc|conver|schema|check/i.test(words));
}

/** The evidence that the param is still as the path gave it, or `undefined` if it is not. */
export function nothingConverts(
  app: AuditedApp,
  placement: Placement,
  handler: Fn,
  read: Read,
): Evidence | undefined {
  const own = app.trace(handler);
  const earlier = tracesBefore(app, placement, handler);
  const converts = ({ packages, writesAny }: Trace): boolean =>
    writesAny ||
    packages.some(({ known }) =>
      known.params.some(({ name, converted }) => converted && name === read.name),
    );
  const unwritten = nothingWrites(app, placement, handler, read);
  if (!unwritten || [...earlier, own].some(converts)) return undefined;
  const isVetted = (read.afterLoss ? [...earlier, own] : earlier).some(mayBeValidator);
  return weakest(unwritten, doubtfulIf(isVetted, 'a validator on the way may convert it'));
}
