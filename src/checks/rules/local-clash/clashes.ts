// Whose is the value under the helper's name?
import type { Site } from '../../../analysis/summary';
import type { Location } from '../../../base/text/location';
import { isAbsent, optionsOf, type Value } from '../../../evaluator/values';
import { registered } from '../../../pages/look-up';
import type { AuditedApp } from '../../audited-app';
import { doubtful, type Evidence, SHOWN } from '../../evidence';
import { hasHelper, settingsByName, standingValue } from '../../queries/views/locals';
import { type AppPage, gather } from '../../queries/views/pages';
import { type AppView, localOf } from '../../queries/views/views';

export type Clash = { location: Location; evidence: Evidence } & (
  { is: 'tested' } | { is: 'called'; setAt?: Site }
);

/** A view asks whether the name has a value, and finds the helper wherever the app gives it none. */
function tested(app: AuditedApp): Clash[] {
  const name = localOf(app);
  // A view that also calls it only asks whether the helper is there.
  const testsIn = ({ page }: AppPage): { place: AppPage['page']['helperTests'][0] }[] =>
    page.helperTests
      .filter(({ view }) => !page.calls.some(({ place }) => place.view === view))
      .map((place) => ({ place }));
  const seen = new Set<unknown>();
  return gather(app, testsIn).flatMap(({ place: { view, offset }, alone, shown }) => {
    if (
      !alone ||
      seen.has(view) ||
      settingsByName(app).has(name) ||
      standingValue(app, view as AppView, name)
    )
      return [];
    seen.add(view);
    const renders = shown.flatMap(({ page }) => page.render ?? []);
    const lacking = renders.filter(({ keys }) => !keys.includes(name));
    if (renders.length > 0 && lacking.length === 0) return [];
    const mayBeGiven = renders.length > 0 && lacking.every((render) => render.given(name));
    const evidence = mayBeGiven ? doubtful(`the view may always be given its own ${name}`) : SHOWN;
    return { is: 'tested', location: view.locate(offset), evidence };
  });
}

const isData = (value: Value | undefined): boolean =>
  !!value &&
  optionsOf(value).every(
    (one) => one.is !== 'unknown' && !isAbsent(one) && !(one.is === 'object' && one.call),
  );

/** A view calls the helper, and finds the app's own value in its place. */
function called(app: AuditedApp): Clash[] {
  const name = localOf(app);
  const seen = new Set<unknown>();
  return gather(app, ({ calls }) => calls).flatMap(({ place, shown }) => {
    const view = place.view as AppView;
    if (seen.has(view) || registered(view.engine, 'helpers').has(name)) return [];
    const clashing = shown.find(({ page }) => isData(page.given?.(name)));
    if (!clashing) return [];
    seen.add(view);
    const { render } = clashing.page;
    const setAt = render?.keys.includes(name) ? render.at : settingsByName(app).get(name)?.[0]?.at;
    return { is: 'called', location: view.locate(place.offset), setAt, evidence: SHOWN };
  });
}

export const clashesOf = (app: AuditedApp): Clash[] =>
  hasHelper(app) ? [...tested(app), ...called(app)] : [];
