// How one app renders: where its views are, which engine reads each, and how a name finds its file.
import { basename, dirname, extname, join, resolve } from 'node:path';
import { unbind } from '../inspector/closure';
import { type Fn, isList, peek } from '../inspector/peek';
import { cached } from '../base/cache';
import type { ViewSettings } from '../routes/frameworks/view-settings';
import type { KnownPackage } from '../models/packages/behaviour';
import { originOf } from '../models/packages/origin';
import { dig, textOr, textsOf } from '../models/packages/row';

export type Syntax = 'ejs' | 'pug' | 'nunjucks' | 'handlebars';

export interface Engine {
  /** The package whose rules find includes and layouts. A function of the app's own has none. */
  name: string | undefined;
  /** With none, the text of a view has to tell. */
  syntax: Syntax | undefined;
  /** The object that keeps its options, helpers and partials. */
  instance?: unknown;
  /** It is the very engine whose syntax this is, so what it gives a view is known. */
  isExact?: boolean;
}

export interface Setup {
  /** Absolute. */
  folders: string[];
  /** For a name that has none. With its dot. */
  extension: string | undefined;
  /** `undefined` for an extension that is no view's, and `'other'` for an engine that is not read. */
  engineFor(extension: string): Engine | 'other' | undefined;
  /** The files that rendering `name` tries. `undefined` where that is not known. */
  filesFor(name: string): string[] | undefined;
  /** What rendering says when none of them is there. */
  symptom: string;
  /** An option of the engine. */
  option(name: string): unknown;
  locals: unknown;
  /** More values that each view gets. */
  values?: unknown;
  /** The app has replaced the framework's `render`. */
  hasOwnRender?: boolean;
  /** What wraps each view that does not say otherwise, where that is not up to its engine. */
  layout?: unknown;
}

export const NO_SUCH_FILE = 'ENOENT: no such file or directory';

const SYNTAXES: Record<Syntax, RegExp> = {
  ejs: /^(ejs|ejs-mate|ejs-locals|eta)$/,
  pug: /^(pug|jade)$/,
  nunjucks: /^(nunjucks|njk|nunj|swig|swig-templates|twig|liquid|liquidjs)$/,
  handlebars: /^(hbs|handlebars|express-(hbs|handlebars)|mustache(-express)?|hjs|hogan-express)$/,
};

const EXACT = /^(ejs(-mate|-locals)?|pug|jade|nunjucks|(express-)?(hbs|handlebars))$/;

/** What a package that the app has loaded exports. */
export function loadedModule(file: RegExp): unknown {
  const found = Object.keys(require.cache).find((one) => file.test(one));
  return found === undefined ? undefined : require.cache[found]?.exports;
}

/** By the name of a package or of an extension. */
const syntaxOf = (name: string): Syntax | undefined =>
  (Object.keys(SYNTAXES) as Syntax[]).find((syntax) => SYNTAXES[syntax].test(name));

const isHtml = (extension: string): boolean => /^\.html?$/.test(extension);

function engineNamed(name: string): Engine | undefined {
  const syntax = syntaxOf(name);
  const instance = name === 'hbs' ? loadedModule(/[\\/]hbs[\\/]lib[\\/]hbs\.js$/) : undefined;
  return syntax && { name, syntax, instance, isExact: EXACT.test(name) };
}

function engineOf(fn: Fn, extension: string): Engine | 'other' {
  const engine = engineNamed(originOf(unbind(fn).fn)?.name ?? '');
  if (engine) return { ...engine, instance: dig(fn, 'this') ?? engine.instance };
  const syntax = syntaxOf(extension.slice(1));
  return syntax || isHtml(extension) ? { name: undefined, syntax } : 'other';
}

/** Nunjucks takes the look-up over from Express, with loaders of its own. */
function nunjucksSetup(env: unknown, { extension, locals, hasOwnRender }: ViewSettings): Setup {
  const given = peek(env, 'loaders');
  const paths = (isList(given) ? given : []).map((loader) => textsOf(peek(loader, 'searchPaths')));
  const folders = paths.flat().map((folder) => resolve(folder));
  const isOnDisk = paths.length > 0 && paths.every(({ length }) => length > 0);
  const engine: Engine = {
    name: isOnDisk ? 'nunjucks' : undefined,
    syntax: 'nunjucks',
    instance: env,
    isExact: true,
  };
  return {
    folders,
    extension,
    engineFor: (one) =>
      one === extension || isHtml(one) || syntaxOf(one.slice(1)) ? engine : undefined,
    filesFor(name) {
      const file = extname(name) ? name : name + (extension ?? '');
      return isOnDisk ? folders.map((folder) => resolve(folder, file)) : undefined;
    },
    symptom: 'template not found',
    option: (name) => dig(env, 'opts', 'tags', name),
    locals,
    hasOwnRender,
  };
}

export function setupOfSettings(settings: ViewSettings): Setup {
  const env = settings.setting('nunjucksEnv');
  if (env !== undefined && settings.hasOwnLookup) return nunjucksSetup(env, settings);
  const folders = settings.folders.map((folder) => resolve(folder));
  const engines = new Map<string, Engine | 'other' | undefined>();
  return {
    folders,
    extension: settings.extension,
    engineFor: (extension) =>
      cached(engines, extension, () => {
        const fn = settings.engines.get(extension);
        if (fn) return engineOf(fn, extension);
        const engine = engineNamed(extension.slice(1));
        if (engine || extension !== settings.extension) return engine;
        return isHtml(extension) ? { name: undefined, syntax: undefined } : 'other';
      }),
    filesFor(name) {
      const extension = extname(name) || settings.extension;
      if (settings.hasOwnLookup) return undefined;
      if (extension === undefined) return [];
      return folders.flatMap((folder) => {
        const file = resolve(folder, extname(name) ? name : name + extension);
        return [file, join(dirname(file), basename(file, extension), `index${extension}`)];
      });
    },
    symptom: 'Failed to lookup view',
    option: (name) =>
      dig(settings.setting('view options'), name) ??
      (name === 'views'
        ? settings.setting(name)
        : name === 'root'
          ? undefined
          : peek(settings.locals, name)),
    locals: settings.locals,
    hasOwnRender: settings.hasOwnRender,
    layout: settings.setting('layout'),
  };
}

/** For Koa's view middleware, which is either EJS's own or hands each file to the engine of its extension. */
export function setupOfPackage({ name: maker, views }: KnownPackage): Setup | undefined {
  if (!views) return undefined;
  const { root, layout } = views;
  const extension = views.extension && `.${views.extension}`;
  const isEjs = maker.endsWith('ejs');
  return {
    folders: [root],
    extension,
    engineFor(one) {
      if (isEjs && (one === extension || one === '.ejs'))
        return { name: 'koa-ejs', syntax: 'ejs', isExact: true };
      const engine = engineNamed(textOr(peek(views.engines, one.slice(1)), one.slice(1)));
      // The others find their partials by options that are not read.
      if (engine)
        return /^(ejs|pug)$/.test(engine.name ?? '')
          ? engine
          : {
              ...engine,
              name: undefined,
              instance: peek(views.options, 'nunjucksEnv') ?? views.options,
            };
      return isHtml(one)
        ? { name: undefined, syntax: undefined }
        : one === extension
          ? 'other'
          : undefined;
    },
    filesFor(name) {
      const file = join(root, name);
      return isEjs ? [file + extension] : [file + extension, file, join(file, `index${extension}`)];
    },
    symptom: NO_SUCH_FILE,
    option: (name) => peek(views.options, name),
    locals: undefined,
    values: isEjs ? undefined : views.options,
    layout,
  };
}

/** For a view package that the table lacks, by its name and by the folders among its options. */
export function setupOfOptions(maker: string, options: unknown): Setup | undefined {
  const root = textOr(peek(options, 'root'), '.');
  const named = [
    'viewsDir',
    'viewPath',
    'viewRoot',
    'views',
    'path',
    'partialsDir',
    'layoutsDir',
  ].flatMap((key) => textsOf(peek(options, key)));
  const syntax = maker.split(/[-/]/).map(syntaxOf).find(Boolean);
  if (named.length === 0 || !syntax) return undefined;
  const engine: Engine = { name: undefined, syntax, instance: options };
  return {
    ...setupOfFolders(
      named
        .map((folder) => resolve(root, folder))
        .filter((one, index, all) => all.indexOf(one) === index),
    ),
    engineFor: (extension) =>
      syntaxOf(extension.slice(1)) || isHtml(extension) ? engine : undefined,
  };
}

/** For folders that the user names, of which nothing else is known. */
export const setupOfFolders = (folders: readonly string[]): Setup => ({
  folders: folders.map((folder) => resolve(folder)),
  extension: undefined,
  engineFor(extension) {
    const syntax = syntaxOf(extension.slice(1));
    return syntax || isHtml(extension) ? { name: undefined, syntax } : undefined;
  },
  filesFor: () => undefined,
  symptom: NO_SUCH_FILE,
  option: () => undefined,
  locals: undefined,
});
