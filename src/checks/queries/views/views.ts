// Which view files does the app have?
import { existsSync, statSync } from 'node:fs';
import { extname, sep } from 'node:path';
import { cached } from '../../../base/cache';
import { LIMITS } from '../../../base/errors/limits';
import { inDependency } from '../../../base/text/location';
import { Disk, kindOf } from '../../../pages/disk';
import { cannotRead, filesUnder } from '../../../pages/folders';
import { dialectOf } from '../../../pages/dialect';
import { type Engine, type Setup } from '../../../pages/setup';
import type { View } from '../../../pages/view';
import type { Steps } from '../../../base/steps';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { stepwisePerApp } from '../../stepwise';
import { isInside, namedSetup, setupsOf } from './setups';

type ViewModule = typeof import('../../../pages/view');

export interface AppView extends View {
  setup: Setup;
  engine: Engine;
}

export interface Views {
  /** Those in the view folders, by file. */
  read: Map<string, AppView>;
  /** What the user has to mend. */
  unread: { file: string; why: string }[];
  tooLarge: string[];
  /** The files of engines that are not read. */
  foreign: string[];
}

const UTF_16 =
  'This view is saved as UTF-16, which template engines cannot render, and its links are not checked. Save it as UTF-8.';

export const localOf = ({ options }: AuditedApp): string => options.local ?? 'url';

export const diskOf = oncePerApp(() => new Disk());

/** The setup that has an engine for the file. The app's own knows more than the option can. */
function readerOf(app: AuditedApp, file: string): [Setup, Engine | 'other'] | undefined {
  const around = setupsOf(app).filter(({ folders }) => folders.some((one) => isInside(one, file)));
  for (const setup of [...around, namedSetup(app)]) {
    const engine = setup?.engineFor(extname(file).toLowerCase());
    if (setup && engine) return [setup, engine];
  }
  return undefined;
}

/** The view, or why it cannot be read. */
function read(file: string, setup: Setup, engine: Engine): AppView | string {
  const { readView } = require('../../../pages/view') as ViewModule;
  try {
    const view = readView(file, engine.syntax, dialectOf(setup, engine));
    return typeof view === 'string' ? view : { ...view, setup, engine };
  } catch (error) {
    return cannotRead(error);
  }
}

export const viewsOf = stepwisePerApp(function* (app): Steps<Views> {
  const views: Views = { read: new Map(), unread: [], tooLarge: [], foreign: [] };
  // A setting names a folder whether or not the app has views.
  const all = setupsOf(app).flatMap((setup) => setup.folders.filter((one) => existsSync(one)));
  // Of a package's views, only those are read that the app's own lead to.
  const own = all.filter((file) => !inDependency({ file }));
  const folders = namedSetup(app)?.folders ?? (own.length > 0 ? own : all);
  // Copies, such as translations, lie deeper, so they are the ones that a limit leaves out.
  const depthOf = ({ path }: { path: string }): number => path.split(sep).length;
  const files = [...filesUnder(folders)].sort((a, b) => depthOf(a) - depthOf(b));
  let bytes = 0;
  for (const { path: file, problem, isFatal } of files) {
    yield;
    const [setup, engine] = readerOf(app, file) ?? [];
    if (problem && (isFatal || engine)) views.unread.push({ file, why: problem });
    else if (engine === 'other') views.foreign.push(file);
    else if (setup && engine) {
      const size = statSync(file, { throwIfNoEntry: false })?.size ?? 0;
      const view = bytes > LIMITS.siteBytes ? 'too large' : read(file, setup, engine);
      if (view !== 'too large') bytes += size;
      if (typeof view !== 'string') views.read.set(file, view);
      else if (view === 'too large') views.tooLarge.push(file);
      else views.unread.push({ file, why: view === 'UTF-16' ? UTF_16 : view });
    }
  }
  return views;
});

const others = oncePerApp(() => new Map<string, AppView | undefined>());

/** The first of these files that is there. It may be outside the view folders, or have any extension. */
export function viewAmong(
  app: AuditedApp,
  files: readonly string[],
  from?: AppView,
): AppView | undefined {
  for (const file of files) {
    const known = viewsOf(app).read.get(file);
    if (known) return known;
    if (!from || kindOf(file) !== 'file') continue;
    // Pug puts any other file in as text.
    if (from.syntax === 'pug' && !/^\.(pug|jade)$/.test(extname(file))) return undefined;
    return cached(others(app), file, () => {
      const view = read(file, from.setup, from.engine);
      return typeof view === 'string' ? undefined : view;
    });
  }
  return undefined;
}
