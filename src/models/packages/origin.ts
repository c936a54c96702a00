// Which installed package defined a function.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Fn } from '../../inspector/peek';
import { fileOfFunction } from '../../inspector/source-maps';
import { cached } from '../../base/cache';

export interface Origin {
  name: string;
  version: string;
}

const PACKAGE_FOLDER = /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+(?=[\\/])/;

const manifests = new Map<string, Origin | undefined>();

/** The manifest has the true name, where the folder may have an alias. */
function originOfFile(file: string | undefined): Origin | undefined {
  const [folder] = PACKAGE_FOLDER.exec(file ?? '') ?? [];
  if (folder === undefined) return undefined;
  return cached(manifests, folder, () => {
    try {
      const { name, version } = JSON.parse(
        readFileSync(join(folder, 'package.json'), 'utf8'),
      ) as Partial<Origin>;
      return typeof name === 'string' && typeof version === 'string'
        ? { name, version }
        : undefined;
    } catch {
      return undefined;
    }
  });
}

/** Nothing comes of the app's own code or a bundle. */
export const originOf = (fn: Fn): Origin | undefined => originOfFile(fileOfFunction(fn));
