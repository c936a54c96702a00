// The package or project that a file belongs to.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { cached } from '../../base/cache';

export interface Manifest {
  folder: string;
  /** Its own name, and those of the packages that it runs with. */
  uses: string[];
  /** Those that it is only developed with. */
  developsWith: string[];
}

interface PackageJson {
  name?: string;
  dependencies?: object;
  devDependencies?: object;
}

const manifests = new Map<string, Manifest | undefined>();

function read(folder: string): Manifest | undefined {
  try {
    const text = readFileSync(join(folder, 'package.json'), 'utf8');
    const { name = '', dependencies = {}, devDependencies = {} } = JSON.parse(text) as PackageJson;
    const uses = [String(name), ...Object.keys(dependencies)];
    return { folder, uses, developsWith: Object.keys(devDependencies) };
  } catch {
    return undefined;
  }
}

/** The nearest `package.json` at or above a folder. */
export function manifestAbove(folder: string): Manifest | undefined {
  return cached(manifests, folder, () => {
    if (existsSync(join(folder, 'package.json'))) return read(folder);
    return dirname(folder) === folder ? undefined : manifestAbove(dirname(folder));
  });
}
