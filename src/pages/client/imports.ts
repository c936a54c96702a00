// Which file does an import name? A bundler's aliases are in code that is never run, so besides
// those of tsconfig.json the usual ones are tried.
import { dirname, join, resolve } from 'node:path';
import type * as tsconfig from 'get-tsconfig';
import { cached, once } from '../../base/cache';
import { kindOf } from '../disk';
import { manifestIn } from './files';

const EXTENSIONS = ['.ts', '.tsx', '.js', '.jsx', '.mjs', '.vue', '.json'];
const CONFIGS = ['tsconfig.json', 'tsconfig.app.json', 'jsconfig.json'];
const SOURCE_FOLDERS = ['src', 'app', '.'];

export type Resolver = (specifier: string, from: string) => string | undefined;

function aliasesIn(folder: string): ((specifier: string) => string[])[] {
  return CONFIGS.map((name) => join(folder, name)).flatMap((path) => {
    if (kindOf(path) !== 'file') return [];
    const { createPathsMatcher, parseTsconfig } = require('get-tsconfig') as typeof tsconfig;
    try {
      return createPathsMatcher({ path, config: parseTsconfig(path) }) ?? [];
    } catch {
      // It extends a package that is not installed.
      return [];
    }
  });
}

export function resolverFor(folder: string): Resolver {
  const files = new Map<string, string | undefined>();
  const bare = new Map<string, string | undefined>();
  const aliases = once(() => aliasesIn(folder));
  const packages = once(() => new Set(manifestIn(folder)?.dependencies));

  const fileAt = (path: string): string | undefined =>
    cached(files, path, () => {
      const stems = [path.replace(/\.jsx?$/, ''), join(path, 'index')];
      const names = [path, ...stems.flatMap((stem) => EXTENSIONS.map((one) => stem + one))];
      return names.find((name) => kindOf(name) === 'file');
    });

  function byAlias(specifier: string): string | undefined {
    if (packages().has(/^(@[^/]+\/)?[^/]+/.exec(specifier)?.[0] ?? '')) return undefined;
    const rest = specifier.replace(/^[@~#$]{1,2}\/?/, '');
    const usual = SOURCE_FOLDERS.map((name) => join(folder, name, rest));
    for (const path of [...aliases().flatMap((match) => match(specifier)), ...usual])
      if (fileAt(path)) return fileAt(path);
    return undefined;
  }

  return (specifier, from) => {
    const file = specifier.startsWith('.')
      ? fileAt(resolve(dirname(from), specifier))
      : cached(bare, specifier, () => byAlias(specifier));
    return file && /\.([cm]?[jt]sx?|vue|svelte|json)$/.test(file) ? file : undefined;
  };
}
