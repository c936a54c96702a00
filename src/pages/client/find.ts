// Finds the front ends of a repository. A front end is
//
// - a package other than the app's that depends on a browser's framework or is named as a client;
// - in the app's own package, a folder that is named as a client, and with such a framework among
//   its dependencies, whatever source the app has not loaded.
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { cached } from '../../base/cache';
import { LIMITS } from '../../base/errors/limits';
import type { Disk } from '../disk';
import { entriesIn, isBuildFolder, isSourceFolder, isSourceName, manifestIn } from './files';

export interface FrontEnd {
  /** Where its settings are: `.env`, `tsconfig.json`, the dev server's. */
  folder: string;
  files: string[];
}

export interface Repository {
  frontEnds: FrontEnd[];
  /** Another package in it is a server too, so a front end may be that one's. */
  hasOtherServer: boolean;
  isPastLimit: boolean;
}

const FRAMEWORK =
  /^(react(-dom|-native|-scripts)?|preact|vue|svelte|@angular\/core|angular|next|nuxt|solid-js|lit|expo|backbone|mithril|alpinejs)$/;
const BROWSER_TOOL = /^(vite|parcel(-bundler)?|webpack-dev-server|jquery)$/;
const SERVER = /^(express|koa|fastify|@nestjs\/core|@hapi\/hapi|hono|restify)$/;
const CLIENT_NAME = /^(.*[_.-])?(clients?|front-?end|front|web-?app|web|ui|spa|browser)$/i;
const SERVER_NAME = /^(server|back-?end|scripts|migrations|seeds|docs?)$/i;
const COMPONENT = /\.([jt]sx|vue|svelte)$/;
/** Folders that are looked into for each file that may be read. */
const FOLDERS_PER_FILE = 2;

/** The nearest folder that holds `name`, below the user's home. */
export function folderHolding(name: string, from: string): string | undefined {
  for (
    let folder = from;
    folder !== dirname(folder) && folder !== homedir();
    folder = dirname(folder)
  )
    if (existsSync(join(folder, name))) return folder;
  return undefined;
}

interface Search {
  disk: Disk;
  /** The folders that the settings name, in place of a search. */
  named?: readonly string[];
  /** The app has loaded it, or serves it as it is. */
  isTaken: (file: string, isInApp: boolean) => boolean;
}

/** Which of a folder's files are a front end's, and where that one's settings are. */
interface Claim {
  takes: 'all' | 'components' | 'none';
  home: string;
  /** They are in the app's own package, so the app may have loaded them. */
  isInApp: boolean;
}

export function findFrontEnds({ disk, named, isTaken }: Search): Repository {
  const own = folderHolding('package.json', process.cwd()) ?? process.cwd();
  const filesByHome = new Map<string, string[]>();
  const left = {
    files: LIMITS.clientFiles as number,
    folders: LIMITS.clientFiles * FOLDERS_PER_FILE,
  };
  const isPastLimit = (): boolean => left.files < 0 || left.folders < 0;
  let hasOtherServer = false;

  function claimOf(folder: string, hasManifest: boolean, outer: Claim): Claim {
    const name = basename(folder);
    const dependencies = hasManifest ? manifestIn(folder)?.dependencies : undefined;
    const has = (kind: RegExp): boolean => dependencies?.some((one) => kind.test(one)) ?? false;
    if (named) return dependencies ? { ...outer, home: folder } : outer;
    if (folder === own)
      return { takes: has(FRAMEWORK) ? 'all' : 'components', home: own, isInApp: true };
    if (dependencies) {
      const isServer = has(SERVER) && !has(FRAMEWORK) && !CLIENT_NAME.test(name);
      hasOtherServer ||= isServer && !own.startsWith(folder + '/');
      const isClient = !isServer && (has(FRAMEWORK) || has(BROWSER_TOOL) || CLIENT_NAME.test(name));
      return { takes: isClient ? 'all' : 'none', home: folder, isInApp: false };
    }
    if (SERVER_NAME.test(name) && dirname(folder) === outer.home)
      return { ...outer, takes: 'none' };
    const isNear = [dirname(folder), dirname(dirname(folder))].includes(outer.home);
    const isClient =
      CLIENT_NAME.test(name) &&
      (dirname(folder) === outer.home || (isNear && /^(client|front-?end)$/.test(name)));
    return isClient && (outer.takes !== 'all' || outer.home === own)
      ? { ...outer, takes: 'all', home: folder }
      : outer;
  }

  function search(folder: string, outer: Claim): void {
    const entries = entriesIn(folder);
    const claim = claimOf(
      folder,
      entries.some(({ name }) => name === 'package.json'),
      outer,
    );
    for (const entry of entries) {
      const { name } = entry;
      const path = join(folder, name);
      if (isPastLimit()) return;
      if (entry.isDirectory()) {
        const isCopy =
          (isBuildFolder(name) && folder === claim.home) || disk.isIgnored(path + '/x');
        if (isSourceFolder(name) && !isCopy && left.folders-- > 0) search(path, claim);
      } else if (claim.takes !== 'none' && entry.isFile() && isSourceName(name)) {
        if ((claim.takes === 'components' && !COMPONENT.test(name)) || isTaken(path, claim.isInApp))
          continue;
        left.files -= 1;
        cached(filesByHome, claim.home, () => []).push(path);
      }
    }
  }

  const root = folderHolding('.git', own);
  const top = root === undefined || disk.isIgnored(join(own, 'package.json')) ? own : root;
  if (!named) search(top, { takes: 'none', home: top, isInApp: false });
  for (const folder of named ?? [])
    search(folder, {
      takes: 'all',
      home: folderHolding('package.json', folder) ?? folder,
      isInApp: false,
    });
  const frontEnds = [...filesByHome].map(([folder, files]) => ({
    folder,
    files: [...new Set(files)],
  }));
  return { frontEnds: isPastLimit() ? [] : frontEnds, hasOtherServer, isPastLimit: isPastLimit() };
}
