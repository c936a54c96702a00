// What is in the app's view files?
import { existsSync } from 'node:fs';
import { extname } from 'node:path';
import { cached } from '../../../base/cache';
import { Disk } from '../../../pages/disk';
import { cannotRead, filesUnder } from '../../../pages/folders';
import type { Dialect } from '../../../pages/scan';
import { delimitersOf, type Engine, type Setup } from '../../../pages/setup';
import type { View } from '../../../pages/view';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { isInside, namedSetup, setupsOf } from './setups';

type ViewModule = typeof import('../../../pages/view');

export interface AppView extends View {
  setup: Setup;
  engine: Engine;
}

export interface Views {
  /** By file. */
  read: Map<string, AppView>;
  unread: { file: string; why: string }[];
  /** The files of engines that no scanner knows. */
  foreign: string[];
}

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

export const viewsOf = oncePerApp((app): Views => {
  const views: Views = { read: new Map(), unread: [], foreign: [] };
  const dialects = new Map<Setup, Dialect>();
  // A setting names a folder whether or not the app has views.
  const folders =
    namedSetup(app)?.folders ??
    setupsOf(app).flatMap((setup) => setup.folders.filter((folder) => existsSync(folder)));
  for (const { path: file, problem, isFatal } of filesUnder(folders)) {
    const [setup, engine] = readerOf(app, file) ?? [];
    if (problem && (isFatal || engine)) views.unread.push({ file, why: problem });
    else if (engine === 'other') views.foreign.push(file);
    else if (setup && engine) {
      const { readView, UnreadableView } = require('../../../pages/view') as ViewModule;
      const dialect = cached(dialects, setup, () => ({
        helper: localOf(app),
        delimiters: delimitersOf(setup),
      }));
      try {
        views.read.set(file, { ...readView(file, engine.syntax, dialect), setup, engine });
      } catch (error) {
        const why = error instanceof UnreadableView ? error.message : cannotRead(error);
        views.unread.push({ file, why });
      }
    }
  }
  return views;
});
