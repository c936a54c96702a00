// What the entries of the `ignore` option leave out.
import { isAbsolute, posix, sep } from 'node:path';
import { cachedUpTo } from '../base/cache';

const MOST_GLOBS = 1000;
const matchers = new Map<string, (file: string) => boolean>();

const withSlashes = (path: string): string => path.replaceAll(sep, '/');

/** The glob from the root of the disk, so that it means the same in any working folder. */
export function anchoredGlob(glob: string, folder: string): string {
  if (isAbsolute(glob)) return glob;
  return posix.join(withSlashes(folder).replace(/[()[\]{}*?!+@|^$"]/g, '\\$&'), glob);
}

/** A glob that names a folder covers all that is in it. */
export function coversFile(glob: string, file: string): boolean {
  const matches = cachedUpTo(MOST_GLOBS, matchers, glob, () => {
    const picomatch = require('picomatch') as typeof import('picomatch');
    return picomatch([glob, posix.join(glob, '**')], { dot: true });
  });
  return matches(withSlashes(file));
}
