// Which pages do the app's views make? Each render is walked with its values, and each view alone.
import { cached } from '../../../base/cache';
import { LIMITS } from '../../../base/errors/limits';
import { groupBy } from '../../../base/lists';
import { inDependency } from '../../../base/text/location';
import { live } from '../../../evaluator/live';
import { choice, unknown, UNKNOWN, type Value } from '../../../evaluator/values';
import type { Contents } from '../../../pages/contents';
import { registered } from '../../../pages/look-up';
import type { View } from '../../../pages/view';
import type { Place } from '../../../pages/walk/page';
import type { Host } from '../../../pages/walk/state';
import type { Steps } from '../../../base/steps';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { stepwisePerApp } from '../../stepwise';
import { doubtful, type Evidence, presumed, SHOWN } from '../../evidence';
import type { Step } from '../chain/steps';
import { addedValues } from '../links/replacements';
import { layoutOf, triedFor } from './layouts';
import { chainOf, localIn, settingsByName, standingValue } from './locals';
import { otherPagesOf } from './other-pages';
import { memberIn, type Render, rendersOf, viewFor } from './renders';
import { isLeftOver } from './unused';
import { type AppView, localOf, viewsOf } from './views';

export interface AppPage extends Contents {
  /** With none, no handler is seen to render it. */
  render?: Render;
  given?: Host['given'];
  /** The path of a file that is served. */
  path?: string;
  /** It is one view, with no values and with every branch. */
  isAlone?: boolean;
}

function contents(app: AuditedApp, view: View, host: Partial<Host>, layout?: View): Contents {
  const { walkPage } =
    require('../../../pages/walk/walker') as typeof import('../../../pages/walk/walker');
  const { contentsOf } =
    require('../../../pages/contents') as typeof import('../../../pages/contents');
  return contentsOf(
    walkPage(
      view,
      { helper: localOf(app), given: unknown, viewFor: () => undefined, ...host },
      layout,
    ),
  );
}

const hostFor = (app: AuditedApp, { engine }: AppView): Partial<Host> => ({
  viewFor: (include) =>
    viewFor(app, include.name, triedFor(include), include.place.view as AppView),
  helpers: live(Object.fromEntries(registered(engine, 'helpers'))),
});

/** The page of a render, after those steps. */
export function pageOf(
  app: AuditedApp,
  render: Render,
  view: AppView,
  chain: readonly Step[],
): AppPage {
  const layout = layoutOf(app, render);
  const isOpen = !view.engine.isExact || view.setup.hasOwnRender || render.given('helpers');
  const added = (name: string): Value | undefined =>
    isOpen || addedValues(app).some((values) => memberIn(values, name)) ? unknown(name) : undefined;
  const given = (name: string): Value | undefined =>
    render.given(name) ?? localIn(app, view, chain, name) ?? added(name);
  const around = layout && viewFor(app, layout.name, layout.tried, view);
  return { ...contents(app, view, { ...hostFor(app, view), given }, around), render, given };
}

/** A view that no render is seen to reach has what the whole app gives, and may have anything. */
function assumedPage(app: AuditedApp, view: AppView): AppPage {
  const given = (name: string): Value => {
    const settings = settingsByName(app).get(name) ?? [];
    const isForAll = settings.every(({ placement }) => placement.kind === 'use');
    const values = [
      ...settings.map((setting) => (isForAll ? setting.value() : UNKNOWN)),
      ...[standingValue(app, view, name) ?? []].flat(),
    ];
    return values.length > 0 ? choice(values) : unknown(name);
  };
  return { ...contents(app, view, { ...hostFor(app, view), given }), given };
}

/** `unwalked` counts the renders that are past a limit. */
export const siteOf = stepwisePerApp(function* (app): Steps<{
  pages: AppPage[];
  unwalked: number;
}> {
  const views = [...(yield* viewsOf.steps(app)).read.values()];
  const pages: AppPage[] = [];
  const shown = new Set<View>();
  let [steps, unwalked] = [0, 0];
  const add = (make: () => AppPage): void => {
    const made = steps > LIMITS.siteSteps ? undefined : make();
    // To scan text costs about as much as to go through one statement for each line of it.
    steps += made ? made.page.steps + made.page.text.length / 50 + 100 : 0;
    if (!made || made.page.steps > LIMITS.pageSteps) return void (unwalked += 1);
    pages.push(made);
    for (const view of made.page.views) shown.add(view);
  };
  for (const render of rendersOf(app)) {
    const { view } = render;
    if (view) add(() => pageOf(app, render, view, chainOf(app, render)));
    yield;
  }
  for (const view of views) {
    if (!shown.has(view)) add(() => assumedPage(app, view));
    yield;
  }
  const included = [...shown].filter(
    (view) => !viewsOf(app).read.has(view.file) && !inDependency(view),
  );
  for (const view of [...views, ...included]) {
    pages.push({ ...contents(app, view, { isThorough: true }), isAlone: true });
    yield;
  }
  return { pages: [...pages, ...otherPagesOf(app, pages)], unwalked };
});

export const pagesOf = (app: AuditedApp): AppPage[] => siteOf(app).pages;

const omissions = oncePerApp((app) =>
  groupBy(
    pagesOf(app).flatMap(({ page, isAlone }) => (isAlone ? [] : page.omissions)),
    ({ view }) => view,
  ),
);

const renderedViews = oncePerApp(
  (app) => new Set(pagesOf(app).flatMap(({ page, render }) => (render ? [...page.views] : []))),
);

export interface Occurrence<Item> {
  item: Item;
  page: AppPage;
}

/** One thing in a view, such as a link, with each page that has it. */
export interface Gathered<Item> {
  place: Place;
  first: Occurrence<Item>;
  /** As the view has it by itself. */
  alone: Occurrence<Item> | undefined;
  shown: Occurrence<Item>[];
  /** The evidence that it ever comes into a page. */
  evidence: Evidence;
}

export function gather<Item extends { place: Place }>(
  app: AuditedApp,
  itemsOf: (page: AppPage) => readonly Item[],
): Gathered<Item>[] {
  const byPlace = new Map<string, Occurrence<Item>[]>();
  for (const page of pagesOf(app))
    for (const item of itemsOf(page))
      cached(byPlace, `${item.place.view.file} ${item.place.offset}`, () => []).push({
        item,
        page,
      });
  return [...byPlace.values()].map((all) => {
    const alone = all.find(({ page }) => page.isAlone);
    const shown = all.filter(({ page }) => !page.isAlone);
    const [earliest] = all as [Occurrence<Item>];
    const first = alone ?? earliest;
    const { place } = first.item;
    const omission =
      shown.length === 0 &&
      omissions(app)
        .get(place.view)
        ?.find(({ start, end }) => start <= place.offset && place.offset <= end);
    return {
      place,
      first,
      alone,
      shown,
      // Few are asked, and the answer may take a search of the app's files.
      get evidence(): Evidence {
        if (omission) return doubtful(omission.why);
        if (!renderedViews(app).has(place.view) && isLeftOver(app, place.view))
          return doubtful('nothing renders or includes this view');
        return place.isConditional ? presumed() : SHOWN;
      },
    };
  });
}
