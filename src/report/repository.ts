// Places as a code host knows them: from the repository's root, which may lie above the app's.
import { existsSync, realpathSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';

function pathWithin(folder: string, file: string): string | undefined {
  const path = relative(folder, file);
  return path.split(sep)[0] === '..' || isAbsolute(path) ? undefined : path;
}

/** A workflow may check the repository out into a folder of its workspace, so `.git` comes first. */
export function repositoryRoot(): string {
  const { GITHUB_WORKSPACE: given } = process.env;
  const workspace = given && existsSync(given) ? realpathSync(given) : undefined;
  for (let folder = process.cwd(); folder !== dirname(folder); folder = dirname(folder))
    if (folder === workspace || existsSync(join(folder, '.git'))) return folder;
  return process.cwd();
}

/** With forward slashes, or `undefined` for a file outside. */
export const pathFrom = (root: string, file: string): string | undefined =>
  pathWithin(root, file)?.replaceAll(sep, '/');
