// Which file holds the project's settings.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { FileError } from '../base/errors/file';
import { decodeText } from '../base/text/decoding';
import { listed } from '../base/text/phrases';

export const MANIFEST = 'package.json';
const NAMES = ['js', 'cjs', 'mjs', 'json'].map((ending) => `routeproof.config.${ending}`);
/** What other tools take. Such a file must not be passed over in silence. */
const UNREAD = [
  ...['ts', 'mts', 'cts', 'jsonc', 'json5', 'yaml', 'yml'].map((end) => `routeproof.config.${end}`),
  ...['.routeproofrc', '.routeproofrc.json', '.routeproofrc.js'],
];

/** From `start` up to its package's root. Outside a package, the folders above are other people's. */
function foldersToRoot(start: string): string[] {
  const folders: string[] = [];
  for (let folder = start; folder !== folders.at(-1); folder = dirname(folder)) {
    folders.push(folder);
    if (existsSync(join(folder, MANIFEST))) return folders;
  }
  return [start];
}

export const packageRootOf = (folder: string): string => foldersToRoot(folder).at(-1) ?? folder;

function manifestHasSettings(folder: string): boolean {
  try {
    const manifest = JSON.parse(decodeText(readFileSync(join(folder, MANIFEST)))) as object;
    return 'routeproof' in manifest;
  } catch {
    return false; // Node and npm say what is wrong with it
  }
}

export function findSettingsFile(start: string): string | undefined {
  for (const folder of foldersToRoot(start)) {
    const isThere = (name: string): boolean => existsSync(join(folder, name));
    const names = [...NAMES.filter(isThere), ...(manifestHasSettings(folder) ? [MANIFEST] : [])];
    if (names.length > 1)
      throw new FileError(`${listed(names)} in ${folder} each hold settings. Keep one of them.`);
    if (names[0] !== undefined) return join(folder, names[0]);
    const unread = UNREAD.find(isThere);
    if (unread !== undefined)
      throw new FileError(
        `${join(folder, unread)} is not read. Put the settings in one of ${listed(NAMES)}.`,
      );
  }
  return undefined;
}
