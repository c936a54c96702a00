// What values do the views get, and whose is the one under the helper's name?
import { describeProperty, isFn, isObject } from '../../../inspector/peek';
import type { Given, Site } from '../../../analysis/summary';
import { registry } from '../../../base/registry';
import type { Placement } from '../../../routes/table/placements';
import { registered } from '../../../pages/look-up';
import type { Test } from '../../../pages/scan';
import type { Location } from '../../../base/text/location';
import type { AuditedApp } from '../../audited-app';
import { doubtful, type Evidence, presumed, SHOWN } from '../../evidence';
import { localsOf, rendersShowing } from './renders';
import { type AppView, localOf, viewsOf } from './views';

const UNKNOWN: Given = { is: 'unknown' };

/** `undefined` where the holder is seen to lack the member. */
function memberOf(holder: unknown, name: string): Given | undefined {
  const property = isObject(holder) ? describeProperty(holder, name) : undefined;
  if (property === undefined) return undefined;
  const isPlain = property !== 'hidden' && 'value' in property && !isFn(property.value);
  return isPlain ? { is: 'known', value: property.value } : UNKNOWN;
}

/** All that the app is seen to give a view under a name. */
function valuesOf(app: AuditedApp, view: AppView, name: string): Given[] {
  const everywhere = memberOf(view.setup.locals, name);
  return [
    ...(everywhere ? [everywhere] : []),
    ...(localsOf(app).get(name) ?? []).map(({ given }) => given),
    ...rendersShowing(app, view).flatMap(({ values }) => values.get(name) ?? []),
  ];
}

function truthOf(given: Given | undefined, [key, ...rest]: readonly string[]): boolean | undefined {
  if (given === undefined) return false;
  if (given.is !== 'known') return undefined;
  if (key === undefined || !given.value) return Boolean(given.value);
  // A list may yet be filled, and a text has members of its own.
  const isSettled = isObject(given.value) && key !== 'length' && key !== 'size';
  return isSettled ? truthOf(memberOf(given.value, key), rest) : undefined;
}

function isSeenToFail(
  app: AuditedApp,
  view: AppView,
  { path: [name = '', ...keys], truthy }: Test,
): boolean {
  // `if (false)` is how a part of a view is switched off.
  if (name === 'false') return truthy;
  const values = valuesOf(app, view, name);
  // A value that is sometimes left out is falsy then.
  const renders = rendersShowing(app, view);
  const isAlwaysGiven =
    memberOf(view.setup.locals, name) !== undefined ||
    localsOf(app)
      .get(name)
      ?.some(({ isAlways }) => isAlways) === true ||
    (renders.length > 0 && renders.every((render) => render.values.has(name)));
  return (
    values.length > 0 &&
    (truthy || isAlwaysGiven) &&
    values.every((given) => truthOf(given, keys) === !truthy)
  );
}

/** The evidence that a place in a view ever comes into a page. */
export function isEverShown(app: AuditedApp, view: AppView, offset: number): Evidence {
  const tests = view.testsAt(offset);
  const failing = tests?.find((test) => isSeenToFail(app, view, test));
  if (!failing) return tests ? presumed() : SHOWN;
  if (failing.path[0] === 'false') return doubtful('this part of the view is switched off');
  const state = failing.truthy ? 'false' : 'true';
  return doubtful(`${failing.path.join('.')} is ${state}, so this part of the view is not shown`);
}

export const hasHelper = ({ tree }: AuditedApp): boolean => registry.options.has(tree.native);

/** Whether the helper's name, in a view or else in a handler, is this package's helper. */
export function isOurHelper(app: AuditedApp, view?: AppView): boolean {
  const name = localOf(app);
  if (!hasHelper(app) || localsOf(app).has(name)) return false;
  return (
    !view ||
    (valuesOf(app, view, name).length === 0 && !registered(view.engine, 'helpers').includes(name))
  );
}

export type Clash = { location: Location; evidence: Evidence } & (
  { is: 'tested' } | { is: 'called'; setAt?: { placement: Placement; at: Site } }
);

/** A view asks whether the name has a value, and finds the helper wherever the app gives it none. */
function testedIn(app: AuditedApp, view: AppView): Clash | undefined {
  const name = localOf(app);
  const [offset] = view.helperTests;
  if (offset === undefined || localsOf(app).has(name) || memberOf(view.setup.locals, name))
    return undefined;
  const renders = rendersShowing(app, view);
  const lacking = renders.filter(({ values }) => !values.has(name));
  if (renders.length > 0 && lacking.length === 0) return undefined;
  const mayBeGiven = renders.length > 0 && lacking.every(({ hasMore }) => hasMore);
  const evidence = mayBeGiven ? doubtful(`the view may always be given its own ${name}`) : SHOWN;
  return { is: 'tested', location: view.locate(offset), evidence };
}

/** A view calls the helper, and finds the app's own value in its place. */
function calledIn(app: AuditedApp, view: AppView): Clash | undefined {
  const name = localOf(app);
  const [call] = view.calls;
  if (!call || registered(view.engine, 'helpers').includes(name)) return undefined;
  const values = valuesOf(app, view, name).filter(
    (one) => one.is !== 'known' || one.value !== undefined,
  );
  if (values.length === 0 || values.some(({ is }) => is === 'unknown')) return undefined;
  const renders = rendersShowing(app, view);
  const setAt = renders.find((render) => render.values.has(name)) ?? localsOf(app).get(name)?.[0];
  const isForOthers =
    setAt?.placement.kind === 'route' &&
    !renders.some(({ placement }) => placement === setAt.placement);
  return isForOthers
    ? undefined
    : { is: 'called', location: view.locate(call.offset), setAt, evidence: SHOWN };
}

export function clashesOf(app: AuditedApp): Clash[] {
  const views = hasHelper(app) ? [...viewsOf(app).read.values()] : [];
  return views.flatMap((view) => testedIn(app, view) ?? calledIn(app, view) ?? []);
}
