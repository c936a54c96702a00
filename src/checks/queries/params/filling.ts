// What, besides the path, can fill or change a param before a handler reads it?
import { type Fn, nameOf } from '../../../inspector/peek';
import { mayPassOn } from '../../../analysis/outcomes';
import { readInFull } from '../../../analysis/questions';
import type { Read, Site, Summary } from '../../../analysis/summary';
import { capturesOf } from '../../../routes/patterns/captures';
import { levelsOf } from '../../../routes/table/levels';
import { type Placement, wrapsRouter } from '../../../routes/table/placements';
import type { AuditedApp } from '../../audited-app';
import { doubtful, doubtfulIf, type Evidence, SHOWN, weakest } from '../../evidence';
import { placementsBefore } from '../chain/steps';
import { presumedOf } from '../handlers/unread';
import { callbackSummaries, firstVisible } from './given';

const NOTHING_ESCAPED = { request: false, params: false, response: false, next: false };

/** What a request meets first. For a middleware, which has no URL of its own, all that is earlier. */
const metEarlier = (app: AuditedApp, placement: Placement): readonly Placement[] =>
  (placement.kind === 'route' && placementsBefore(app, placement)) ||
  app.placements.filter(({ order }) => order < placement.order);

/** Where the params are kept for the whole request. Outside a router there are none yet to lose. */
function summariesOnKeptParams(app: AuditedApp, placement: Placement): Summary[] {
  return metEarlier(app, placement)
    .filter(({ kind }) => kind === 'use' || placement.kind === 'route')
    .flatMap((earlier) =>
      app
        .summariesOf(earlier)
        .map((summary) =>
          earlier.scope.router.runs ? summary : { ...summary, escaped: NOTHING_ESCAPED },
        ),
    );
}

function summariesOnFreshParams(app: AuditedApp, placement: Placement): Summary[] {
  const levels = levelsOf(placement);
  const visible = levels.slice(firstVisible(levels));
  // A wrapper shares its mount's pattern. It loses the request to its router, which is no loss here.
  const wrappers = app.middleware
    .filter(
      (other) => visible.some(({ pattern }) => pattern === other.pattern) && wrapsRouter(other),
    )
    .flatMap((wrapper) => app.summariesOf(wrapper));
  return [
    ...callbackSummaries(app, visible),
    ...wrappers.map((summary) => ({ ...summary, escaped: NOTHING_ESCAPED })),
  ];
}

/** What runs before `handler`, on the very params that it will see. */
function summariesBefore(app: AuditedApp, placement: Placement, handler: Fn): Summary[] {
  const outside = app.framework.keepsParams ? summariesOnKeptParams : summariesOnFreshParams;
  const own = app.summariesOf(placement).slice(0, placement.handlers.indexOf(handler));
  return [...outside(app, placement), ...own];
}

/** Where the params are kept, each layer's captures stay for the layers after it. */
export function isLeftByEarlierLayer(app: AuditedApp, placement: Placement, name: string): boolean {
  const leavesIt = (earlier: Placement): boolean =>
    earlier.pattern.fillsParams &&
    capturesOf(earlier.pattern).some((capture) => capture.name === name) &&
    app.summariesOf(earlier).every(mayPassOn);
  return app.framework.keepsParams && metEarlier(app, placement).some(leavesIt);
}

/** Where code replaces the params, writes one by a key that is not known, or looks as if it might. */
function signOfFilling(summary: Summary, param: string): Site | undefined {
  const filling = summary.fillings.find(({ name = param }) => name === param)?.site;
  if (!summary.writesAny) return readInFull(summary) ? undefined : filling;
  const write = summary.accesses.find(({ key, how }) => key === 'params' && how === 'set');
  const [first] = summary.entries;
  return write?.site ?? filling ?? (first && { fn: first.fn });
}

/** The evidence that no code writes the param before this read, or `undefined` if some does. */
export function nothingWrites(
  app: AuditedApp,
  placement: Placement,
  handler: Fn,
  read: Read,
): Evidence | undefined {
  const earlier = summariesBefore(app, placement, handler);
  const own = app.summaryOf(handler);
  const writers = read.isBeforeWrite ? earlier : [...earlier, own];
  if (writers.some(({ writes }) => writes.includes(read.name))) return undefined;
  const before = read.afterEscape || own.writesAny ? [...earlier, own] : earlier;
  const sign = before.map((summary) => signOfFilling(summary, read.name)).find(Boolean);
  if (sign) return doubtful('code on the way writes to the params, and may fill it', sign);
  const unread = before.findLast((summary) => !readInFull(summary));
  return unread ? presumedOf(app, unread) : SHOWN;
}

/** Converting a capture is what validators are for, so unread code that may be one is a sign. */
function mayBeValidator({ escaped, unread, entries }: Summary): boolean {
  const words = [unread?.callee ?? '', ...entries.map(({ fn }) => nameOf(fn))].join(' ');
  return (
    escaped.params || (escaped.request && /valid|sanit|pars|coerc|conver|schema|check/i.test(words))
  );
}

/** The evidence that the param is still as the path gave it, or `undefined` if it is not. */
export function nothingConverts(
  app: AuditedApp,
  placement: Placement,
  handler: Fn,
  read: Read,
): Evidence | undefined {
  const own = app.summaryOf(handler);
  const earlier = summariesBefore(app, placement, handler);
  const converts = ({ packages, writesAny }: Summary): boolean =>
    writesAny ||
    packages.some(({ known }) =>
      known.params.some(({ name, converted }) => converted && name === read.name),
    );
  const unwritten = nothingWrites(app, placement, handler, read);
  if (!unwritten || [...earlier, own].some(converts)) return undefined;
  const isVetted = (read.afterEscape ? [...earlier, own] : earlier).some(mayBeValidator);
  return weakest(unwritten, doubtfulIf(isVetted, 'a validator on the way may convert it'));
}
