// How one app renders: where its views are, which engine reads each, and how a name finds its file.
import { basename, dirname, extname, join, resolve } from 'node:path';
import { unbind } from '../inspector/closure';
import { type Fn, isList, peek } from '../inspector/peek';
import { cached } from '../base/cache';
import type { ViewSettings } from '../routes/frameworks/view-settings';
import type { KnownPackage } from '../models/packages/behaviour';
import { originOf } from '../models/packages/origin';
import { dig, textOr, textsOf } from '../models/packages/row';
import type { Dialect } from './scan';
import type { Syntax } from './view';

export interface Engine {
  /** The package whose rules find includes and layouts. A function of the app's own has none. */
  name: string | undefined;
  /** With none, the text of a view has to tell. */
  syntax: Syntax | undefined;
  /** The object that keeps its options, helpers and partials. */
  instance?: unknown;
}

export interface Setup {
  /** Absolute. */
  folders: string[];
  /** For a name that has none. With its dot. */
  extension: string | undefined;
  /** `undefined` for an extension that is no view's, and `'other'` for an engine with no scanner. */
  engineFor(extension: string): Engine | 'other' | undefined;
  /** The files that rendering `name` tries. `undefined` where that is not known. */
  filesFor(name: string): string[] | undefined;
  /** What rendering says when none of them is there. */
  symptom: string;
  /** An option of the engine. */
  option(name: string): unknown;
  locals: unknown;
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

/** By the name of a package or of an extension. */
const syntaxOf = (name: string): Syntax | undefined =>
  (Object.keys(SYNTAXES) as Syntax[]).find((syntax) => SYNTAXES[syntax].test(name));

const isHtml = (extension: string): boolean => /^\.html?$/.test(extension);

function engineNamed(name: string): Engine | undefined {
  const syntax = syntaxOf(name);
  return syntax && { name, syntax };
}

function engineOf(fn: Fn, extension: string): Engine | 'other' {
  const engine = engineNamed(originOf(unbind(fn).fn)?.name ?? '');
  if (engine) return { ...engine, instance: dig(fn, 'this') };
  const syntax = syntaxOf(extension.slice(1));
  return syntax || isHtml(extension) ? { name: undefined, syntax } : 'other';
}

/** Nunjucks takes the look-up over from Express, with loaders of its own. */
function nunjucksSetup(env: unknown, { extension, locals }: ViewSettings): Setup {
  const given = peek(env, 'loaders');
  const paths = (isList(given) ? given : []).map((loader) => textsOf(peek(loader, 'searchPaths')));
  const folders = paths.flat().map((folder) => resolve(folder));
  const isOnDisk = paths.length > 0 && paths.every(({ length }) => length > 0);
  const engine: Engine = {
    name: isOnDisk ? 'nunjucks' : undefined,
    syntax: 'nunjucks',
    instance: env,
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
      (name === 'views' ? settings.setting(name) : peek(settings.locals, name)),
    locals: settings.locals,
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
      if (isEjs && (one === extension || one === '.ejs')) return { name: 'koa-ejs', syntax: 'ejs' };
      const engine = engineNamed(textOr(peek(views.engines, one.slice(1)), one.slice(1)));
      // The others find their partials by options that are not read.
      if (engine)
        return /^(ejs|pug)$/.test(engine.name ?? '') ? engine : { ...engine, name: undefined };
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
    layout,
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

const MARKS = ['delimiter', 'openDelimiter', 'closeDelimiter'];
const TAGS = ['block', 'variable', 'comment'].flatMap((kind) => [`${kind}Start`, `${kind}End`]);

/** `ejs.delimiter = '?'` sets a mark for the whole process. */
function loadedEjs(): unknown {
  const file = Object.keys(require.cache).find((one) =>
    /[\\/]ejs[\\/]lib[\\/](cjs[\\/])?ejs\.js$/.test(one),
  );
  return file === undefined ? undefined : require.cache[file]?.exports;
}

export function delimitersOf(setup: Setup): Dialect['delimiters'] {
  const ejs = loadedEjs();
  const entries = [...MARKS, ...TAGS].map((name) => [
    name,
    textsOf(setup.option(name) ?? peek(ejs, name))[0] || undefined,
  ]);
  return Object.fromEntries(entries) as Dialect['delimiters'];
}
