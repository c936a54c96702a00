// Which files does the app ask for that are not there?
import { basename, dirname, extname, relative } from 'node:path';
import { sourceOf } from '../../../inspector/peek';
import type { Site } from '../../../analysis/summary';
import { installedVersion } from '../../../pages/installed';
import type { Placement } from '../../../routes/table/placements';
import { kindOf } from '../../../pages/disk';
import { mayBeLoading, nameIn, registered, symptomOf } from '../../../pages/look-up';
import type { Include } from '../../../pages/walk/page';
import type { Setup } from '../../../pages/setup';
import type { Location } from '../../../base/text/location';
import { closest, nearest } from '../../../base/text/nearest';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { doubtful, doubtfulIf, type Evidence, SHOWN, weakest } from '../../evidence';
import { keepsArgument } from '../../queries/links/replacements';
import { folderMeantBy, isSlipFor } from './near-folders';
import { layoutOf, triedFor } from '../../queries/views/layouts';
import { settingsByName } from '../../queries/views/locals';
import { gather, type Gathered, pagesOf } from '../../queries/views/pages';
import { type Render, rendersOf, viewsLike } from '../../queries/views/renders';
import { isInside } from '../../queries/views/setups';
import { type AppView, diskOf, viewsOf } from '../../queries/views/views';

export interface Absence {
  /** The first file that is tried. */
  file: string | undefined;
  /** The name that would find a file. */
  meant?: string;
  /** That name differs only in letter case, which some systems forgive. */
  isByCase?: boolean;
}

export type MissingView = {
  name: string;
  /** What the engine says when it fails. */
  symptom: string;
  placement?: Placement;
  at?: Site;
  location?: Location;
  evidence: Evidence;
} & (
  | ({ is: Include['kind'] | 'view' } & Absence)
  | { is: 'no-engine' | 'no-basedir' | 'bare-include' }
  | { is: 'view-folder'; folder: string; meant: string | undefined }
);

/** The folder that `name` is taken from, in `file`. */
function baseOf(file: string, name: string): string {
  const steps = name.split('/').filter((step) => !/^\.{0,2}$/.test(step));
  return steps.reduce((path) => dirname(path), file);
}

function absenceOf(
  app: AuditedApp,
  setup: Setup,
  name: string,
  tried: readonly string[],
): Absence | undefined {
  const disk = diskOf(app);
  const file = tried.find((one) => kindOf(dirname(one))) ?? tried[0];
  if (file === undefined || tried.some((one) => disk.hasFile(baseOf(one, name), one)))
    return undefined;
  const bases = [file, ...tried].map((one) => baseOf(one, name));
  const [upward = ''] = /^(?:\.{0,2}\/)*/.exec(name) ?? [];
  // The name is spelled as the user spelled theirs: from the same folder, with or without its extension.
  const nameOf = (path: string): string => {
    const base = bases.find((one) => isInside(one, path)) ?? baseOf(file, name);
    const whole = (upward + relative(base, path).replaceAll('\\', '/')).replace(
      /^(\.\/)+\.\./,
      '..',
    );
    const isImplied = extname(name) === '' && tried.some((one) => extname(one) === extname(path));
    return isImplied ? whole.slice(0, whole.length - extname(path).length) : whole;
  };
  const recased = tried
    .map((one) => disk.spellingOf(baseOf(one, name), one))
    .find((one) => one && kindOf(one) === 'file');
  if (recased) return { file, meant: nameOf(recased), isByCase: true };
  const files = [...viewsOf(app).read.values()]
    .filter((view) => view.setup === setup)
    .map((view) => view.file);
  const stemOf = (path: string): string => basename(path, extname(path));
  const namesakes = files.filter((one) => stemOf(one) === stemOf(name)).map(nameOf);
  const near = nearest(name, files.map(nameOf));
  const isSlip = near !== undefined && isSlipFor(name, near);
  return { file, meant: isSlip || namesakes.length === 0 ? near : closest(name, namesakes) };
}

/** An engine or a theme's folder may be set only once a request comes. */
const keepsSettings = oncePerApp((app): Evidence => {
  const { fn } =
    [...app.handlers().keys()]
      .flatMap((handler) => app.summaryOf(handler).entries)
      .find((entry) => /\.set\(\s*['"`]view(s| engine)\b/.test(sourceOf(entry.fn))) ?? {};
  return fn ? doubtful('a middleware changes where views are found', { fn }) : SHOWN;
});

function missingOfRender(app: AuditedApp, render: Render): MissingView | undefined {
  const { placement, at, setup, name } = render;
  const tried = name === undefined ? undefined : setup?.filesFor(name);
  if (!render.sure || !setup || name === undefined || !tried) return undefined;
  const isExpected = doubtfulIf(render.hasCallback, 'its callback may expect the failure');
  const place = {
    placement,
    at,
    symptom: setup.symptom,
    evidence: weakest(keepsArgument(app, 'render'), keepsSettings(app), isExpected),
  };
  if (tried.length === 0) return { is: 'no-engine', name, ...place };
  const absence = absenceOf(app, setup, name, tried);
  const [folder] = setup.folders;
  if (absence && folder !== undefined && !setup.folders.some(kindOf))
    return { is: 'view-folder', name, folder, meant: folderMeantBy(app, folder), ...place };
  if (absence) return { is: 'view', name, ...absence, ...place };
  const layout = layoutOf(app, render);
  const lacking =
    layout?.tried && !layout.isOptional
      ? absenceOf(app, setup, layout.name, layout.tried)
      : undefined;
  return (
    layout &&
    lacking && { is: 'layout', name: layout.name, ...lacking, ...place, symptom: layout.symptom }
  );
}

export function missingInHandlers(app: AuditedApp): MissingView[] {
  const seen = new Set<unknown>();
  return rendersOf(app).flatMap((render) => {
    const missing = missingOfRender(app, render);
    if (!missing) return [];
    // A folder, an engine or a layout that is not there is one mistake, however many pages it breaks.
    const { is, name, at } = missing;
    const where =
      is === 'view'
        ? `${at?.offset} ${name} ${at && sourceOf(at.fn)}`
        : is === 'layout'
          ? name
          : '';
    const key = `${is} ${render.setup?.folders.join()} ${where}`;
    return !seen.has(key) && seen.add(key) ? missing : [];
  });
}

const inlinePartials = oncePerApp(
  (app) => new Set(pagesOf(app).flatMap(({ page }) => page.inlinePartials)),
);

/** hbs knows a partial by what was registered, which it may still be reading. */
function unregistered(
  app: AuditedApp,
  view: AppView,
  name: string,
): (Absence & { evidence: Evidence }) | undefined {
  const { engine, setup } = view;
  const names = [...registered(engine, 'partials').keys()];
  // It registers a file with a dash in its name under one with an underscore.
  const renamed = names.find((other) => other === name.replaceAll('-', '_'));
  if (renamed) return { file: undefined, meant: renamed, evidence: SHOWN };
  if (viewsLike(app, name).length > 0) {
    const evidence = doubtful('its file is there, and may yet be registered');
    return mayBeLoading(engine) ? undefined : { file: undefined, evidence };
  }
  const files = [...viewsOf(app).read.keys()].map((file) =>
    nameIn(setup, file).replace(/^.*?partials\//, ''),
  );
  const meant = nearest(name, [...names, ...files]);
  const isUnsure = mayBeLoading(engine) && (meant === undefined || !isSlipFor(name, meant));
  return {
    file: undefined,
    meant,
    evidence: doubtfulIf(isUnsure, 'partials may be read from a folder outside the views'),
  };
}

function missingOfInclude(
  app: AuditedApp,
  include: Include,
  found: Gathered<Include>,
): MissingView | undefined {
  const { kind, name, place, isOptional } = include;
  const view = place.view as AppView;
  const location = view.locate(place.offset);
  const { setup, engine } = view;
  if (isOptional) return undefined;
  const isNewEjs =
    engine.name === 'ejs' && !/^[12]\./.test(installedVersion('ejs', view.file) ?? '1.');
  if (include.isBare && isNewEjs)
    return { is: 'bare-include', name, symptom: 'SyntaxError', location, evidence: SHOWN };
  const isByName = kind === 'partial' && engine.syntax === 'handlebars';
  if (isByName && (inlinePartials(app).has(name) || registered(engine, 'partials').has(name)))
    return undefined;
  const tried = triedFor(include);
  const mayBeGiven = found.shown.some(({ page: { render } }) =>
    ['partials', 'root', 'views', 'basedir'].some((key) => render?.keys.includes(key)),
  );
  const isTold = doubtfulIf(mayBeGiven, 'a handler tells the engine where else to look');
  if (tried?.length === 0 && engine.syntax === 'pug')
    return {
      is: 'no-basedir',
      name,
      symptom: 'the "basedir" option is required',
      location,
      evidence: weakest(
        isTold,
        doubtfulIf(settingsByName(app).has('basedir'), 'a middleware sets basedir'),
      ),
    };
  const absence =
    isByName && engine.name === 'hbs'
      ? unregistered(app, view, name)
      : tried && absenceOf(app, setup, name, tried);
  if (!absence) return undefined;
  const evidence = weakest(
    'evidence' in absence ? (absence.evidence as Evidence) : SHOWN,
    // Pug loads all that a view includes before it runs any of it.
    engine.syntax === 'pug' ? SHOWN : found.evidence,
    isTold,
    doubtfulIf(
      absence.file !== undefined && diskOf(app).isIgnored(absence.file),
      'git ignores that file, so a build may make it',
    ),
  );
  return {
    is: kind,
    name,
    symptom: symptomOf(engine, kind),
    ...absence,
    location,
    evidence,
  };
}

export const missingInViews = (app: AuditedApp): MissingView[] =>
  gather(app, ({ page }) => page.includes).flatMap((found) => {
    // A name that comes from a value may differ from page to page.
    const all = found.alone ? [found.alone] : found.shown;
    const includes = new Map(all.map(({ item }) => [item.name, item]));
    return [...includes.values()].flatMap((include) => missingOfInclude(app, include, found) ?? []);
  });
