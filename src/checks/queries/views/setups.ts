// Which views does a handler render from, and by which engines?
import { relative } from 'node:path';
import type { Summary } from '../../../analysis/summary';
import { mentionedValues } from '../../../inspector/closure';
import { originOf } from '../../../models/packages/origin';
import { type Fn, isFn, peek } from '../../../inspector/peek';
import { cached } from '../../../base/cache';
import { viewSettingsOf } from '../../../routes/frameworks/view-settings';
import { knownPackageOf } from '../../../models/packages/known';
import { type Placement, type Scope, scopesAround } from '../../../routes/table/placements';
import {
  type Setup,
  setupOfFolders,
  setupOfOptions,
  setupOfPackage,
  setupOfSettings,
} from '../../../pages/setup';
import { type AuditedApp, oncePerApp } from '../../audited-app';

const byApp = oncePerApp(() => new Map<object, Setup | undefined>());

function setupOfApp(app: AuditedApp, native: object): Setup | undefined {
  return cached(byApp(app), native, () => {
    const settings = viewSettingsOf(native);
    if (settings) return setupOfSettings(settings);
    const render = peek(peek(native, 'context'), 'render');
    const known = isFn(render) ? knownPackageOf(render) : undefined;
    return known && setupOfPackage(known);
  });
}

/** A package that sets `render`, and keeps its options where its middleware reaches them. */
function setupOfUnknown(fn: Fn, { accesses, standsFor }: Summary): Setup[] {
  const setsRender = accesses.some(
    ({ on, key, how }) => on === 'context' && key === 'render' && how === 'set',
  );
  const maker = setsRender && !standsFor ? originOf(fn)?.name : undefined;
  const holders = maker ? mentionedValues(fn).flatMap((one) => [one, peek(one, 'options')]) : [];
  return holders.flatMap((options) => setupOfOptions(maker ?? '', options) ?? []).slice(0, 1);
}

/** The middleware that gives handlers their `render`. */
const viewMiddleware = oncePerApp((app) =>
  app.middleware.flatMap((placement) =>
    placement.handlers.flatMap((fn) => {
      const summary = app.summaryOf(fn);
      const known = summary.packages.flatMap((one) => setupOfPackage(one.known) ?? []);
      return [...known, ...setupOfUnknown(fn, summary)].map((setup) => ({ placement, setup }));
    }),
  ),
);

/** Whether every request for `placement` has been through `middleware`. */
export function comesAfter(placement: Placement, middleware: Placement): boolean {
  const isAround = scopesAround(placement.scope).includes(middleware.scope);
  const isUnder = middleware.path === '/' || `${placement.path}/`.startsWith(`${middleware.path}/`);
  return middleware.order <= placement.order && isAround && isUnder;
}

/** The app or sub-app that a scope belongs to. */
export const ownerOf = (app: AuditedApp, scope: Scope): object =>
  scopesAround(scope)
    .map(({ router }) => router.owner)
    .find(Boolean) ?? app.tree.native;

export function setupAt(app: AuditedApp, placement: Placement): Setup | undefined {
  const own = setupOfApp(app, ownerOf(app, placement.scope));
  return own ?? viewMiddleware(app).find((one) => comesAfter(placement, one.placement))?.setup;
}

export const isInside = (folder: string, path: string): boolean =>
  !relative(folder, path).startsWith('..');

/** The app's own first. A package's sub-app brings views that are not the user's to mend. */
export const setupsOf = oncePerApp((app): Setup[] => {
  const ofSubApps = app.scopes
    .flatMap(({ router }) =>
      [router.owner ?? []].flat().flatMap((owner) => setupOfApp(app, owner) ?? []),
    )
    .filter(({ folders }) => !folders.some((folder) => /[\\/]node_modules[\\/]/.test(folder)));
  const own = setupOfApp(app, app.tree.native);
  return [
    ...new Set([
      ...(own ? [own] : []),
      ...ofSubApps,
      ...viewMiddleware(app).map(({ setup }) => setup),
    ]),
  ];
});

/** The folders that the `views` option names, in place of those that the app has. */
export const namedSetup = oncePerApp(({ options: { views } }) =>
  views === undefined ? undefined : setupOfFolders([views].flat()),
);
