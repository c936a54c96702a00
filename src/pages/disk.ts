// Looks files up by the listings of their folders, so that letter case counts on every system.
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import type { Ignore } from 'ignore';
import { cached } from '../base/cache';
import { LIMITS } from '../base/errors/limits';

export function kindOf(path: string): 'file' | 'folder' | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats && (stats.isDirectory() ? 'folder' : 'file');
  } catch {
    return undefined;
  }
}

/** A folder of such a name is absent until a build or the running app fills it. */
export const isMadeLater = (name: string): boolean =>
  /^(build|dist|out|output|te?mp|\.?cache|uploads?|generated)$/.test(name);

interface Listing {
  names: Set<string>;
  byLowerCase: Map<string, string>;
}

/** It remembers what it has read, so it serves one audit. */
export class Disk {
  private readonly listings = new Map<string, Listing>();
  private readonly trees = new Map<string, string[]>();
  private readonly ignores = new Map<string, Ignore | undefined>();

  private listingOf(folder: string): Listing {
    return cached(this.listings, folder, () => {
      let names: string[] = [];
      try {
        names = readdirSync(folder).map((name) => name.normalize());
      } catch {
        // What is no folder holds nothing.
      }
      const byLowerCase = new Map(names.map((name) => [name.toLowerCase(), name]));
      return { names: new Set(names), byLowerCase };
    });
  }

  namesIn(folder: string): string[] {
    return [...this.listingOf(folder).names];
  }

  /** `path` as the disk spells it from `base` on, which may differ in letter case. */
  spellingOf(base: string, path: string): string | undefined {
    let found = base;
    for (const step of relative(base, path).split(sep).filter(Boolean)) {
      const { names, byLowerCase } = this.listingOf(found);
      const isThere = step === '..' || names.has(step.normalize());
      const name = isThere ? step : byLowerCase.get(step.toLowerCase());
      if (name === undefined) return undefined;
      found = join(found, name);
    }
    return found;
  }

  hasFile(base: string, path: string): boolean {
    const found = this.spellingOf(base, path);
    return (
      found !== undefined &&
      relative(base, found) === relative(base, path) &&
      kindOf(path) === 'file'
    );
  }

  /** The files and folders under `folder`, relative to it and with slashes, as far as the limit. */
  pathsUnder(folder: string): string[] {
    return cached(this.trees, folder, () => {
      const paths = this.namesIn(folder);
      for (const path of paths) {
        if (paths.length >= LIMITS.viewFiles) break;
        if (/(^|\/)(node_modules|\.git)$/.test(path) || kindOf(join(folder, path)) !== 'folder')
          continue;
        for (const name of this.namesIn(join(folder, path))) paths.push(`${path}/${name}`);
      }
      return paths;
    });
  }

  /** What git ignores is made by a build or at run time, so a fresh checkout lacks it. */
  isIgnored(path: string): boolean {
    for (
      let [inner, folder] = [path, dirname(path)];
      folder !== inner;
      [inner, folder] = [folder, dirname(folder)]
    ) {
      const name = relative(folder, path).replaceAll(sep, '/');
      const rules = this.rulesIn(folder);
      if (rules && !name.startsWith('..') && rules.ignores(name)) return true;
      // Rules from outside the project are about the whole of it.
      if (existsSync(join(folder, '.git')) || folder === process.cwd()) break;
    }
    return false;
  }

  private rulesIn(folder: string): Ignore | undefined {
    return cached(this.ignores, folder, () => {
      const file = join(folder, '.gitignore');
      if (kindOf(file) !== 'file') return undefined;
      const make = require('ignore') as typeof import('ignore');
      return make({ allowRelativePaths: true }).add(readFileSync(file, 'utf8'));
    });
  }
}
