// Which handlers show a page for any path at all, as a single-page app's fallback does?
import { isError, mayPassOn, mayRespond } from '../../../analysis/outcomes';
import { readsUrl } from '../../../analysis/questions';
import type { Summary } from '../../../analysis/summary';
import { originOf } from '../../../models/packages/origin';
import { probe } from '../../../routes/table/probe';
import { oncePerApp } from '../../audited-app';

function showsPage(summary: Summary): boolean {
  const { accesses, standsFor, entries, packages, outcomes, escaped, reads } = summary;
  const forAnyPath = packages.filter(({ known }) => known.answers === 'any');
  // One that never passes on is a page, as Swagger's is. Another is a proxy.
  if (forAnyPath.length > 0) return forAnyPath.every(({ known }) => known.callsBack === 'never');
  if (standsFor) return standsFor.name === 'connect-history-api-fallback';
  const readsRequest =
    readsUrl(summary) ||
    reads.length > 0 ||
    summary.readsAll ||
    escaped.params ||
    accesses.some(({ key }) => key === 'body' || key === 'params');
  // A reply that is the same for every path is nobody's data.
  if (!readsRequest && !escaped.request && mayRespond(summary) && !mayPassOn(summary)) return true;
  const isHtml = accesses.some(
    ({ key, args }) => key === 'type' && /html/.test(String(args[0]?.values[0])),
  );
  if (isHtml || entries.some(({ fn }) => /^(koa-send|@koa\/send)$/.test(originOf(fn)?.name ?? '')))
    return true;
  const kinds = outcomes.flatMap((one) => (isError(one) ? [] : (one.action?.access?.sends ?? [])));
  return kinds.includes('page') && !(readsRequest && kinds.includes('data'));
}

/** What takes a path that the app has never heard of. */
export const forEveryPath = oncePerApp(
  (app) =>
    new Set(
      probe(app.root, { method: 'ALL', path: '/no-such/word' })
        .map(({ placement }) => placement)
        .filter((one) => one.kind === 'use' || !one.pattern.segments),
    ),
);

export const pageFallbacksOf = oncePerApp(
  (app) =>
    new Set(
      [...forEveryPath(app)].filter((one) =>
        app.running(one).some((fn) => showsPage(app.summaryOf(fn))),
      ),
    ),
);
