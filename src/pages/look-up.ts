// The files that each engine tries for an include, a layout or a partial. Each gives `undefined`
// where the engine's rule is not known, or hangs on a function of the app.
import { basename, dirname, extname, isAbsolute, join, relative, resolve } from 'node:path';
import { isFn, isList, ownKeys, peek } from '../inspector/peek';
import { dig, textsOf } from '../models/packages/row';
import type { Include } from './walk/page';
import { type Engine, NO_SUCH_FILE, type Setup } from './setup';

interface Wanted {
  setup: Setup;
  engine: Engine;
  /** The view that asks. */
  from: string;
  kind: Include['kind'];
  name: string;
}

const withExtension = (name: string, extension: string): string =>
  extname(name) ? name : name + extension;

function ejsInclude({ setup, engine, from, name }: Wanted): string[] | undefined {
  if (isFn(setup.option('includer'))) return undefined;
  const file = withExtension(name, (engine.name === 'koa-ejs' && setup.extension) || '.ejs');
  if (!isAbsolute(name)) {
    // EJS looks in the view folders only if they are given as a list.
    const views = setup.option('views');
    const folders = [dirname(from), ...(isList(views) ? textsOf(views) : [])];
    return folders.map((folder) => resolve(folder, file));
  }
  const roots = textsOf(setup.option('root'));
  // An engine of the app's own making may pass a root.
  return roots.length > 0 ? roots.map((root) => join(resolve(root), file)) : [file];
}

function ejsMate(wanted: Wanted): string[] | undefined {
  const { setup, from, kind, name } = wanted;
  const { folders, extension = '.ejs' } = setup;
  if (kind === 'include') return ejsInclude(wanted);
  if (kind === 'layout')
    return folders.map((folder) =>
      join(folder, extname(name) === extension ? name : name + extension),
    );
  const own = extname(name) || extension;
  const stem = basename(name, own);
  return [dirname(from), ...folders].flatMap((folder) =>
    [stem, `_${stem}`, `${stem}/index`].map((one) => resolve(folder, dirname(name), one + own)),
  );
}

function pug({ setup, engine, from, name }: Wanted): string[] | undefined {
  const [folder] = name.startsWith('/') ? textsOf(setup.option('basedir')) : [dirname(from)];
  if (setup.option('plugins') !== undefined) return undefined;
  if (folder === undefined) return [];
  return [join(resolve(folder), basename(name).includes('.') ? name : `${name}.${engine.name}`)];
}

const nunjucks = ({ setup, from, name }: Wanted): string[] =>
  /^\.\.?\//.test(name)
    ? [resolve(dirname(from), name)]
    : setup.folders.map((folder) => resolve(folder, name));

/** Unless it is told, express-handlebars looks in a folder beside the views. */
function foldersOf({ setup, engine }: Wanted, option: string, usual: string): string[] | undefined {
  const given = dig(engine.instance, 'config', option) ?? peek(engine.instance, option);
  if (given === undefined) return setup.folders.map((folder) => join(folder, usual));
  const folders = textsOf(given);
  const areAllPaths = folders.length === (isList(given) ? given.length : 1);
  return areAllPaths ? folders.map((folder) => resolve(folder)) : undefined;
}

function expressHandlebars(wanted: Wanted): string[] | undefined {
  const { engine, kind, name } = wanted;
  const [extension] = textsOf(peek(engine.instance, 'extname'));
  if (extension === undefined) return undefined;
  return kind === 'layout'
    ? foldersOf(wanted, 'layoutsDir', 'layouts')?.map((one) =>
        resolve(one, withExtension(name, extension)),
      )
    : foldersOf(wanted, 'partialsDir', 'partials')?.map((one) => join(one, name + extension));
}

export function filesTried(wanted: Wanted): string[] | undefined {
  const { setup, engine, from, kind, name } = wanted;
  switch (engine.name) {
    case 'ejs':
    case 'koa-ejs':
      return kind === 'include' ? ejsInclude(wanted) : undefined;
    case 'ejs-mate':
      return ejsMate(wanted);
    case 'pug':
    case 'jade':
      return pug(wanted);
    case 'nunjucks':
      return nunjucks(wanted);
    case 'express-handlebars':
      return expressHandlebars(wanted);
    case 'hbs':
      // Its partials are registered, not looked up.
      return kind === 'layout'
        ? setup.folders.map((folder) => join(folder, withExtension(name, extname(from))))
        : undefined;
    default:
      return undefined;
  }
}

/** What the engine says of a file that it cannot find. */
export function symptomOf({ syntax }: Engine, kind: Include['kind']): string {
  if (syntax === 'nunjucks') return 'template not found';
  if (syntax === 'ejs' && kind !== 'layout')
    return `Could not find ${kind === 'include' ? 'the include file' : 'partial'}`;
  return kind === 'partial' ? 'The partial could not be found' : NO_SUCH_FILE;
}

/** What is registered with a Handlebars engine or a Nunjucks environment. */
export function registered(
  { instance }: Engine,
  what: 'helpers' | 'partials',
): Map<string, unknown> {
  const holders = [dig(instance, 'handlebars', what), peek(instance, what)];
  if (what === 'helpers') holders.push(peek(instance, 'globals'));
  return new Map(
    holders.flatMap((holder) =>
      (holder ? ownKeys(holder) : []).map((key) => [key, peek(holder, key)]),
    ),
  );
}

/** hbs reads a folder of partials in the background, and only its later versions tell when it is done. */
export const mayBeLoading = ({ instance }: Engine): boolean => peek(instance, '_queue') !== null;

/** The layout that the engine itself puts around a view. hbs does without one that it was not told of. */
export function defaultLayoutOf(setup: Setup, engine: Engine): unknown {
  if (engine.name === 'express-handlebars') return peek(engine.instance, 'defaultLayout');
  return engine.name === 'hbs' ? setup.option('layout') : undefined;
}

/** A view's path in its folder, without its extension. */
export function nameIn({ folders }: Setup, file: string): string {
  const names = folders.map((folder) => relative(folder, file));
  const name = names.find((one) => !one.startsWith('..')) ?? basename(file);
  return name.slice(0, name.length - extname(name).length).replaceAll('\\', '/');
}
