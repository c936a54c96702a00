// Which views does a handler render from, and by which engines?
import { relative } from 'node:path';
import { isFn, peek } from '../../../inspector/peek';
import { cached } from '../../../base/cache';
import { viewSettingsOf } from '../../../routes/frameworks/view-settings';
import { knownPackageOf } from '../../../models/packages/known';
import { type Placement, type Scope, scopesAround } from '../../../routes/table/placements';
import { type Setup, setupOfFolders, setupOfPackage, setupOfSettings } from '../../../pages/setup';
import { type AuditedApp, oncePerApp } from '../../audited-app';

const ownerIn = (router: object): object | undefined => (router as { owner?: object }).owner;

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

/** The middleware that gives handlers their `render`. */
const viewMiddleware = oncePerApp((app) =>
  app.middleware.flatMap((placement) =>
    app
      .summariesOf(placement)
      .flatMap(({ packages }) => packages.flatMap(({ known }) => setupOfPackage(known) ?? []))
      .map((setup) => ({ placement, setup })),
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
    .map(({ router }) => ownerIn(router))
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
      [ownerIn(router) ?? []].flat().flatMap((owner) => setupOfApp(app, owner) ?? []),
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
