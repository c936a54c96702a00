// Which names does a view use that its render does not give?
import { groupBy, unique } from '../../../base/lists';
import { inDependency } from '../../../base/text/location';
import { alike, nearest } from '../../../base/text/nearest';
import { isInPackage, keyOfSite } from '../../../analysis/sites';
import type { Site } from '../../../analysis/summary';
import type { View } from '../../../pages/view';
import type { Absence, Use } from '../../../pages/walk/page';
import type { Placement } from '../../../routes/table/placements';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { doubtfulIf, type Evidence, weakest } from '../../evidence';
import type { Step } from '../../queries/chain/steps';
import { keepsArgument } from '../../queries/links/replacements';
import { chainOf, hasHelper } from '../../queries/views/locals';
import { type AppPage, pageOf, pagesOf } from '../../queries/views/pages';
import { type Render, rendersOf } from '../../queries/views/renders';
import { localOf } from '../../queries/views/views';

export interface MissingLocal {
  placement: Placement;
  at: Site;
  /** The name. */
  param: string;
  view: View;
  offset: number;
  use: Use;
  throws: boolean;
  /** A value of the render that the page does not use. */
  meant: string | undefined;
  /** How many more renders lack it. */
  others: number;
  /** The middleware whose failure keeps it from an error page. */
  failing?: Step;
  alsoLost: string[];
  isHelper: boolean;
  evidence: Evidence;
}

interface Found extends Absence {
  page: AppPage;
  render: Render;
  failing?: Step;
}

const pagesByView = oncePerApp((app) => {
  const parts = pagesOf(app).flatMap((page) =>
    page.render ? [...page.page.views].map((view) => ({ view, page })) : [],
  );
  return groupBy(parts, ({ view }) => view);
});

/** Whether the view that takes the name has it in some page. */
function isGivenElsewhere(app: AuditedApp, { name, page, place }: Found): boolean {
  const all = [...page.page.names].flatMap(([view, names]) => (names.has(name) ? view : []));
  // A mixin or a macro uses what some other view has taken.
  const takers = all.includes(place.view) ? [place.view] : all;
  const has = ({ view, page: other }: { view: View; page: AppPage }): boolean =>
    other.page.names.get(view)?.get(name) === true || other.given?.(name) !== undefined;
  return (
    takers.some((view) => pagesByView(app).get(view)?.some(has)) ||
    rendersOf(app).some((render) => !render.view && render.keys.includes(name))
  );
}

/** A request whose body a parser refuses comes to the error page with none of what follows. */
function cutShort(app: AuditedApp, { render, page }: AppPage): Found[] {
  if (!render?.view || render.conditional || !app.isErrorHandler(render.handler)) return [];
  const chain = chainOf(app, render);
  const index = chain.findIndex(
    ({ placement, summary }) => placement.path === '/' && summary.standsFor?.parses,
  );
  if (index < 0) return [];
  const cut = pageOf(app, render, render.view, [...chain.slice(0, index), ...chain.slice(-1)]);
  return cut.page.absences
    .filter(
      ({ name, throws, place }) =>
        throws && !place.isUndecided && !page.absences.some((one) => one.name === name),
    )
    .map((absence) => ({ ...absence, page: cut, render, failing: chain[index] }));
}

/** The values of the render that the page takes no notice of. */
const spareKeys = ({ render, page }: Found): string[] =>
  render.keys.filter(
    (key) => key !== 'layout' && ![...page.page.names.values()].some((names) => names.has(key)),
  );

/** `undefined` where the view may well mean to do without it. */
function evidenceOf(app: AuditedApp, found: Found): Evidence | undefined {
  const { name, throws, isTested, use, place, render, failing } = found;
  if (!render.sure || place.isCaught || inDependency(place.view) || isInPackage(render.at.fn))
    return undefined;
  if (isTested && (!throws || place.isUndecided)) return undefined;
  const isOptional = !failing && (!throws || place.isUndecided) && isGivenElsewhere(app, found);
  if (isOptional && !throws) return undefined;
  // `p= notice` is how Pug prints what may not be there.
  const isIdiom =
    !throws &&
    use === 'print' &&
    place.view.syntax === 'pug' &&
    found.isWhole === true &&
    spareKeys(found).length === 0 &&
    !rendersOf(app).some(({ keys }) => keys.includes(name));
  return weakest(
    doubtfulIf(
      isOptional,
      'the view uses it under a condition, which may hold only where it is given',
    ),
    doubtfulIf(isIdiom, 'no render in the app gives it, so it may be meant for later'),
    keepsArgument(app, 'render'),
  );
}

export function missingLocals(app: AuditedApp): MissingLocal[] {
  const all = pagesOf(app).flatMap((page): Found[] => {
    const { render } = page;
    return render
      ? [
          ...page.page.absences.map((absence) => ({ ...absence, page, render })),
          ...cutShort(app, page),
        ]
      : [];
  });
  const judged = all.flatMap((found) => {
    const evidence = evidenceOf(app, found);
    return evidence ? { ...found, evidence } : [];
  });
  const rank = ({ evidence, throws }: (typeof judged)[0]): number =>
    (evidence.kind === 'doubtful' ? 2 : 0) + (throws ? 0 : 1);
  // A render lacks a name once, and a name that many lack for one place is one mistake.
  const ofRenders = [
    ...groupBy(judged, ({ name, render }) => `${name} ${keyOfSite(render.at)}`).values(),
  ].flatMap((group) => group.toSorted((a, b) => rank(a) - rank(b)).slice(0, 1));
  // An error page that is cut short lacks them all for one reason.
  // A name that only prints nothing, and that nothing gives, is one mistake in however many views.
  const isNeverGiven = ({ name, throws }: Found): boolean =>
    !throws && !rendersOf(app).some(({ keys }) => keys.includes(name));
  const groups = groupBy(
    ofRenders.toSorted((a, b) => rank(a) - rank(b)),
    (one) =>
      one.failing ? one.render : `${one.name} ${isNeverGiven(one) ? '' : one.place.view.file}`,
  );
  return [...groups.values()].flatMap(([first, ...others]) => {
    if (!first) return [];
    const { name, place, render, use, throws, failing, evidence } = first;
    const spare = unique(spareKeys(first));
    return {
      placement: render.placement,
      at: render.at,
      param: name,
      view: place.view,
      offset: place.offset,
      use,
      throws,
      meant: nearest(name, spare) ?? spare.find((key) => alike(key, name)),
      others: failing ? 0 : others.length,
      alsoLost: failing ? others.map((one) => one.name) : [],
      failing,
      isHelper: name === localOf(app) && use === 'call' && !hasHelper(app),
      evidence,
    };
  });
}
