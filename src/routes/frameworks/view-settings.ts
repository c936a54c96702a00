// What an app has been told about its views.
import { type Fn, isFn, isList, isObject, ownKeys, peek, sourceOf } from '../../inspector/peek';

export interface ViewSettings {
  folders: string[];
  /** For a name that has none. With its dot. */
  extension: string | undefined;
  /** By extension. Express loads the package named like the extension where there is none. */
  engines: Map<string, Fn>;
  /** A view is found by some other rule than Express's own. */
  hasOwnLookup: boolean;
  hasOwnRender: boolean;
  /** What every view is given. */
  locals: unknown;
  /** Any other setting, such as those that engines keep there. */
  setting(name: string): unknown;
}

const dotted = (extension: string): string => extension.replace(/^\.?/, '.');

function enginesOf(app: object): Map<string, Fn> {
  const engines = new Map<string, Fn>();
  // A sub-app inherits its parent's.
  for (let own = peek(app, 'engines'); isObject(own); own = Object.getPrototypeOf(own)) {
    for (const extension of ownKeys(own)) {
      const engine = peek(own, extension);
      if (isFn(engine) && !engines.has(extension)) engines.set(extension, engine);
    }
  }
  return engines;
}

const sourceMatches = (value: unknown, mark: RegExp): boolean =>
  isFn(value) && mark.test(sourceOf(value));

/** `undefined` for an app that leaves views to middleware, as Koa's does. */
export function viewSettingsOf(app: object): ViewSettings | undefined {
  const settings = peek(app, 'settings');
  if (!isObject(settings)) return undefined;
  const setting = (name: string): unknown => peek(settings, name);
  const [views, extension] = [setting('views'), setting('view engine')];
  const View = peek(setting('view'), 'prototype');
  const isStock =
    sourceMatches(peek(peek(app, 'response'), 'render'), /\._locals = /) &&
    sourceMatches(peek(app, 'render'), /Failed to lookup view|options\._locals/);
  return {
    folders: (isList(views) ? views : [views]).filter((folder) => typeof folder === 'string'),
    extension: typeof extension === 'string' ? dotted(extension) : undefined,
    engines: enginesOf(app),
    hasOwnLookup: !isStock || !sourceMatches(peek(View, 'lookup'), /\[\]\.concat\(this\.root\)/),
    hasOwnRender: !isStock,
    locals: peek(app, 'locals'),
    setting,
  };
}
