// Which links do the app's handlers and views hold?
import { basename, extname } from 'node:path';
import { type Fn, sourceOf } from '../../closures/peek';
import { hasViewEngineFor, viewFoldersOf } from '../../frameworks/settings';
import { isResponse, statusesOf } from '../../handlers/questions';
import type { Argument, Site, Touch, Trace } from '../../handlers/trace';
import { registry } from '../../registry/registry';
import type { Placement } from '../../table/placements';
import { asksFor, type CallLink, type PathLink } from '../../templates/links';
import { readViews, type ViewResult } from '../../templates/views';
import { type AuditedApp, oncePerApp } from '../audited-app';

export type AnyLink = Omit<CallLink, 'offset'> | Omit<PathLink, 'offset'>;

interface InHandler {
  placement: Placement;
  at: Site;
}

export const localOf = ({ options }: AuditedApp): string => options.local ?? 'url';

/** What handlers do with the helper, with redirects and with views. */
const touchesOf = oncePerApp((app) =>
  [...app.handlers()].flatMap(([fn, placement]) => {
    const trace = app.trace(fn);
    return trace.touches
      .filter(({ key }) => key === localOf(app) || key === 'redirect' || key === 'render')
      .map((touch) => ({ touch, trace, placement }));
  }),
);

/** Without the middleware, or where a handler sets the local itself, the helper is the app's own. */
function helperOf(app: AuditedApp): string | undefined {
  const isReplaced = touchesOf(app).some(
    ({ touch }) => touch.on === 'locals' && touch.how === 'set',
  );
  return registry.options.has(app.tree.native) && !isReplaced ? localOf(app) : undefined;
}

const textsOf = ({ exact, values }: Argument): string[] =>
  exact ? values.filter((value) => typeof value === 'string') : [];

function linksOf(touch: Touch, trace: Trace, helper: string | undefined): AnyLink[] {
  const { on, key, args, site } = touch;
  if (touch.how !== 'call' || !touch.sure) return [];
  if (on === 'locals' && key === helper) {
    const keys = args.length < 2 ? [] : args[1]?.keys;
    return (args[0] ? textsOf(args[0]) : [])
      .filter((target) => !asksFor(sourceOf(site.fn), target))
      .map((target) => ({ kind: 'call', target, keys, isWhole: false }));
  }
  if (!isResponse(touch) || key !== 'redirect') return [];
  const statuses = [...(args[0]?.values ?? []), ...statusesOf(trace).map(({ status }) => status)];
  const keepsMethod = statuses.includes(307) || statuses.includes(308);
  return args
    .flatMap(textsOf)
    .map((url) => ({ kind: 'path', method: keepsMethod ? 'ALL' : 'GET', url }));
}

/** Redirects, and calls of the helper. */
export function linksInHandlers(app: AuditedApp): (InHandler & { link: AnyLink })[] {
  const helper = helperOf(app);
  return touchesOf(app).flatMap(({ touch, trace, placement }) =>
    linksOf(touch, trace, helper).map((link) => ({ link, placement, at: touch.site })),
  );
}

/** The calls of the helper that come before the middleware which gives it. */
export function callsBeforeSetUp(app: AuditedApp): InHandler[] {
  const helper = helperOf(app);
  const calls = touchesOf(app).filter(
    ({ touch: { on, key, how } }) => on === 'locals' && key === helper && how === 'call',
  );
  if (app.isPartOfSite || calls.length === 0) return [];
  const maySetUp = (fn: Fn): boolean => {
    const { entries, lost } = app.trace(fn);
    // One that was not read may be wrapping it.
    return (
      lost.next ||
      [fn, ...entries.map((entry) => entry.fn)].some((one) => registry.middleware.has(one))
    );
  };
  const setUpAt = app.placements.find(({ handlers }) => handlers.some(maySetUp))?.order ?? Infinity;
  return calls
    .filter(({ placement }) => placement.order < setUpAt)
    .map(({ touch, placement }) => ({ placement, at: touch.site }));
}

const stemOf = (path: string): string => basename(path, extname(path));

/** Each link of each view, and each view that cannot be read. */
export function* linksInViews(app: AuditedApp): Generator<ViewResult> {
  const { views } = app.options;
  const isNamed = views !== undefined;
  const withOwnHelper = touchesOf(app)
    .filter(({ touch: { key, args } }) => key === 'render' && args[1]?.keys?.includes(localOf(app)))
    .flatMap(({ touch: { args } }) => (args[0] ? textsOf(args[0]).map(stemOf) : []));
  for (const result of readViews(isNamed ? [views].flat() : viewFoldersOf(app.tree), {
    helper: helperOf(app),
    readsHtml: isNamed || hasViewEngineFor(app.tree, '.html'),
    mustExist: isNamed,
  })) {
    const isCall = 'link' in result && result.link.kind === 'call';
    if (!isCall || !withOwnHelper.includes(stemOf(result.location.file))) yield result;
  }
}
