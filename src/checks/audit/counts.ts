// How much of the app was read, for the summary.
import type { Fn } from '../../inspector/peek';
import type { AuditedApp } from '../audited-app';
import type { RuleName } from '../../settings/rule-names';
import { callVerdictsOf } from '../queries/calls/verdicts';
import { verdictsOf } from '../queries/links/verdicts';
import { readInFull } from '../../analysis/questions';
import { wrapsRouter } from '../../routes/table/placements';
import type { Counts } from './finding';

const NONE = { checked: 0, skipped: [] };

export function countsOf(app: AuditedApp, hasRun: (rule: RuleName) => boolean): Counts {
  const handlers = [...app.handlers()].flatMap(([fn, placement]) =>
    wrapsRouter(placement) ? [] : [fn],
  );
  const isRead = (fn: Fn): boolean => readInFull(app.summaryOf(fn));
  const own = new Set(handlers.filter((fn) => app.runsOwnCode(fn)));
  const unread = app.routes.filter(
    (route) => !route.handlers.some((fn) => own.has(fn)) && !route.handlers.every(isRead),
  );
  const links = hasRun('broken-link') ? verdictsOf(app) : NONE;
  const calls = hasRun('broken-call') ? callVerdictsOf(app) : NONE;
  return {
    routes: app.routes.length,
    routesUnread: unread.length,
    handlers: handlers.length,
    handlersReadInFull: handlers.filter(isRead).length,
    ownHandlers: own.size,
    ownHandlersReadInFull: [...own].filter(isRead).length,
    linksChecked: links.checked,
    linksSkipped: links.skipped.length,
    callsChecked: calls.checked,
    callsSkipped: calls.skipped.length,
  };
}
