// Which handlers render which views, and what else ends up in each page?

import { peek } from '../../../inspector/peek';
import { cached } from '../../../base/cache';
import { isResponse } from '../../../analysis/questions';
import type { Given, Site, Access } from '../../../analysis/summary';
import { hasHole } from '../../../base/text/holes';
import type { Placement } from '../../../routes/table/placements';
import { defaultLayoutOf, filesTried, nameIn, symptomOf } from '../../../pages/look-up';
import type { Include } from '../../../pages/scan';
import type { Setup } from '../../../pages/setup';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { comesAfter, setupAt } from './setups';
import { type AppView, viewsOf } from './views';

export interface Render {
  placement: Placement;
  at: Site;
  /** It can happen as the app is set up now. */
  sure: boolean;
  setup: Setup | undefined;
  /** `undefined` where it is computed. */
  name: string | undefined;
  view: AppView | undefined;
  values: ReadonlyMap<string, Given>;
  /** It may be given values besides those. */
  hasMore: boolean;
  /** A callback is told if it fails. */
  hasCallback: boolean;
}

export const isRender = (access: Access): boolean =>
  isResponse(access) && access.key === 'render' && access.how === 'call';

const stemOf = (name: string): string => name.replace(/^[./]+|\.\w+$/g, '').replaceAll('-', '_');

/** Each view under each ending of its path: `a/b` is also `b`. */
const byName = oncePerApp((app) => {
  const views = new Map<string, AppView[]>();
  for (const view of viewsOf(app).read.values()) {
    const steps = stemOf(nameIn(view.setup, view.file)).split('/');
    for (const index of steps.keys())
      cached(views, steps.slice(index).join('/'), () => []).push(view);
  }
  return views;
});

/** The views that a name may mean, where the rule that finds them is not known. */
export const viewsLike = (app: AuditedApp, name: string): AppView[] =>
  byName(app).get(stemOf(name)) ?? [];

function viewFor(app: AuditedApp, name: string, tried: string[] | undefined): AppView | undefined {
  const { read } = viewsOf(app);
  if (tried) return tried.map((file) => read.get(file)).find(Boolean);
  const [only, other] = viewsLike(app, name);
  return other ? undefined : only;
}

export const rendersOf = oncePerApp((app): Render[] =>
  app.placements.flatMap((placement) =>
    app.summariesOf(placement).flatMap(({ accesses }) =>
      accesses.filter(isRender).flatMap(({ args, site: at, sure }) => {
        const [first, second] = args.filter(({ isCallback }) => !isCallback);
        const hasCallback = args.some(({ isCallback }) => isCallback);
        const setup = setupAt(app, placement);
        const values = second?.members ?? new Map<string, Given>();
        const hasMore = second !== undefined && second.keys === undefined;
        return (first?.spellings ?? []).map(({ text }) => {
          const name = hasHole(text) ? undefined : text;
          const view = name === undefined ? undefined : viewFor(app, name, setup?.filesFor(name));
          return { placement, at, sure, setup, name, view, values, hasMore, hasCallback };
        });
      }),
    ),
  ),
);

export interface LocalSetting {
  placement: Placement;
  at: Site;
  given: Given;
  /** A middleware sets it for every request. */
  isAlways: boolean;
}

/** What handlers put among the locals, by name. */
export const localsOf = oncePerApp((app) => {
  const locals = new Map<string, LocalSetting[]>();
  for (const [fn, placement] of app.handlers())
    for (const { on, how, key, args, site: at, conditional } of app.summaryOf(fn).accesses) {
      if (on !== 'locals' || how !== 'set') continue;
      const given = args[0]?.given ?? { is: 'unknown' };
      const isAlways = !conditional && placement.kind === 'use' && placement.path === '/';
      cached(locals, key, () => []).push({ placement, at, given, isAlways });
    }
  return locals;
});

const layoutMiddleware = oncePerApp((app) =>
  app.middleware.filter((placement) =>
    app.summariesOf(placement).some(({ standsFor }) => standsFor?.name === 'express-ejs-layouts'),
  ),
);

export interface Layout {
  name: string;
  tried: string[] | undefined;
  symptom: string;
}

const layoutOfEngine = ({ setup, engine, file: from }: AppView, name: string): Layout => ({
  name,
  tried: filesTried({ setup, engine, from, kind: 'layout', name }),
  symptom: symptomOf(engine, 'layout'),
});

/** The layout that a render surely puts around its view, if there is one. */
export function layoutOf(app: AuditedApp, render: Render): Layout | undefined {
  const { placement, view, values, hasMore } = render;
  const given = values.get('layout');
  if (!view || (given ? given.is !== 'known' : hasMore || localsOf(app).has('layout')))
    return undefined;
  const { setup, engine } = view;
  const isByMiddleware = layoutMiddleware(app).some((one) => comesAfter(placement, one));
  const isAnotherView = isByMiddleware || engine.name === 'koa-ejs';
  const usual = isByMiddleware && (setup.layout ?? true) === true ? 'layout' : setup.layout;
  const standing = isAnotherView
    ? usual
    : (peek(setup.locals, 'layout') ?? defaultLayoutOf(setup, engine));
  const name = given?.is === 'known' ? given.value : standing;
  if (typeof name !== 'string' || name === '') return undefined;
  if (isAnotherView) return { name, tried: setup.filesFor(name), symptom: setup.symptom };
  return engine.syntax === 'handlebars' ? layoutOfEngine(view, name) : undefined;
}

export function triedFor(
  { setup, engine, file }: AppView,
  { kind, name }: Include,
): string[] | undefined {
  // A layout that is named in a comment is express-hbs's, whose rule is not known.
  const isForeign = kind === 'layout' && engine.syntax === 'handlebars';
  return name === undefined || isForeign
    ? undefined
    : filesTried({ setup, engine, from: file, kind, name });
}

const included = oncePerApp(() => new Map<AppView, AppView[]>());

function includedBy(app: AuditedApp, view: AppView): AppView[] {
  return cached(included(app), view, () =>
    view.includes.flatMap((include) => {
      if (include.name === undefined) return [];
      const tried = triedFor(view, include);
      return tried ? (viewFor(app, include.name, tried) ?? []) : viewsLike(app, include.name);
    }),
  );
}

/** The renders in whose pages each view has a part. */
const pages = oncePerApp((app) => {
  const renders = new Map<AppView, Render[]>();
  for (const render of rendersOf(app)) {
    if (!render.view) continue;
    // hbs uses a file called `layout` if there is one.
    const implied =
      render.view.engine.name === 'hbs' ? layoutOfEngine(render.view, 'layout') : undefined;
    const layout = layoutOf(app, render) ?? implied;
    const around = layout && viewFor(app, layout.name, layout.tried);
    const parts = new Set(around ? [render.view, around] : [render.view]);
    for (const part of parts) {
      cached(renders, part, () => []).push(render);
      for (const inner of includedBy(app, part)) parts.add(inner);
    }
  }
  return renders;
});

export const rendersShowing = (app: AuditedApp, view: AppView): Render[] =>
  pages(app).get(view) ?? [];
