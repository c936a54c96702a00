// Which links do the app's pages hold?
import type { HelperCall, PageLink } from '../../../pages/contents';
import { registered } from '../../../pages/look-up';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { doubtfulIf, type Evidence, presumed, SHOWN, weakest } from '../../evidence';
import { hasHelper, settingsByName, standingValue } from '../views/locals';
import { type AppPage, gather, type Gathered, type Occurrence, pagesOf } from '../views/pages';
import { isReplacedByScript } from '../views/scripts';
import { type AppView, localOf } from '../views/views';
import { pathsShowing } from './addresses';
import { type Link, type Reading, UNSENT } from './link';

const DOCUMENT = /<(!doctype|html|head|body)\b/i;

const hasDocuments = oncePerApp((app) => pagesOf(app).some(({ page }) => DOCUMENT.test(page.text)));

/** A page that a callback gets may be shown anywhere, as a mail is. So may one that is a part of another. */
function pathsOf(app: AuditedApp, { path, render, page }: AppPage): string[] | undefined {
  if (!render || render.hasCallback) return path === undefined ? undefined : [path];
  return DOCUMENT.test(page.text) || !hasDocuments(app)
    ? pathsShowing(render.placement)
    : undefined;
}

/** A `<base>` holds for the whole page, whichever of its views has it. */
const basesByView = oncePerApp(
  (app) =>
    new Map(
      pagesOf(app).flatMap(({ page, base, isAlone }) =>
        base && !isAlone ? [...page.views].map((view) => [view, base]) : [],
      ),
    ),
);

export function readingOf(app: AuditedApp, { item, page }: Occurrence<PageLink>): Reading {
  const { spellings, written, source, method, override, hooks, place } = item;
  const common = { method, override, hooks, from: page.render?.placement };
  if (source === 'page') return { kind: 'page', ...common };
  const [base, other] =
    page.base ?? (page.isAlone ? basesByView(app).get(place.view) : undefined) ?? [];
  const isRelative = spellings.some(({ text }) => /^[\w.]/.test(text));
  const pages = isRelative && !base ? pathsOf(app, page) : undefined;
  return { kind: 'address', spellings, written, ...common, base: other ? undefined : base, pages };
}

function linkOf<Item>(
  found: Gathered<Item>,
  read: (one: Occurrence<Item>) => Reading,
): Omit<Link, 'isFollowed'> {
  const { place, alone, shown } = found;
  return {
    place: { location: place.view.locate(place.offset) },
    readings: shown.map(read),
    alone: alone && read(alone),
    isConditional:
      place.isConditional ||
      shown.some(({ page }) => page.render && page.render.view !== place.view),
  };
}

function typedLink(app: AuditedApp, found: Gathered<PageLink>): Link {
  const { item } = found.first;
  const link = linkOf(found, (one) => readingOf(app, one));
  const isPlain = /^(href|action)$/.test(item.source) && item.isTyped && found.alone !== undefined;
  const isFollowed = (): Evidence =>
    weakest(
      doubtfulIf(
        item.isReplaced || isReplacedByScript(app, item.hooks),
        'a script steps in, so the browser may not go there',
      ),
      found.evidence,
      isPlain ? SHOWN : presumed(),
    );
  return { ...link, isFollowed };
}

/** Whether the helper's name, where a view calls it, is this package's helper. */
function isOurHelper(app: AuditedApp, { place, shown }: Gathered<HelperCall>): boolean {
  const [name, view] = [localOf(app), place.view as AppView];
  const isTaken =
    settingsByName(app).has(name) ||
    standingValue(app, view, name) ||
    registered(view.engine, 'helpers').has(name);
  return hasHelper(app) && !isTaken && !shown.some(({ page }) => page.render?.keys.includes(name));
}

function builtLink(found: Gathered<HelperCall>): Link {
  const { item } = found.first;
  const link = linkOf(found, ({ item: { target, keys, link: tag }, page }) => {
    const { method, override, hooks } = tag ?? UNSENT;
    return { kind: 'call', target, keys, method, override, hooks, from: page.render?.placement };
  });
  // A call that cannot work is an error under any condition that may hold.
  const isFollowed = (): Evidence =>
    weakest(
      doubtfulIf(item.isCommented, 'it stands in a comment'),
      found.evidence.kind === 'doubtful' ? found.evidence : found.alone ? SHOWN : presumed(),
    );
  return { ...link, isFollowed };
}

export const linksInViews = (app: AuditedApp): Link[] => [
  ...gather(app, ({ links }) => links).map((found) => typedLink(app, found)),
  ...gather(app, ({ calls }) => calls)
    .filter((found) => isOurHelper(app, found))
    .map(builtLink),
];
