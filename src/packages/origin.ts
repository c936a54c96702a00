// Which installed package defined a function.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { closureOf } from '../closures/closure';
import { type Fn, sourceOf } from '../closures/peek';
import { fileOfScript } from '../closures/source-maps';
import { cached } from '../collections/cache';

export interface Origin {
  name: string;
  version: string;
}

const PACKAGE_FOLDER = /^.*[\\/]node_modules[\\/](?:@[^\\/]+[\\/])?[^\\/]+(?=[\\/])/;

const manifests = new Map<string, Origin | undefined>();
/** By script id, which is never reused. */
const origins = new Map<string, Origin | undefined>();

function textOf(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch {
    return '';
  }
}

/** The manifest has the true name, where the folder may have an alias. */
function originOfFile(file: string | undefined): Origin | undefined {
  const [folder] = PACKAGE_FOLDER.exec(file ?? '') ?? [];
  if (folder === undefined) return undefined;
  return cached(manifests, folder, () => {
    try {
      const { name, version } = JSON.parse(textOf(join(folder, 'package.json'))) as Partial<Origin>;
      return typeof name === 'string' && typeof version === 'string'
        ? { name, version }
        : undefined;
    } catch {
      return undefined;
    }
  });
}

const linesBefore = (text: string, offset: number): number =>
  text.slice(0, offset).split('\n').length - 1;

/**
 * Asking the debugger for a script's file replays every script of the process. It is far cheaper to
 * look through the few files that Node has loaded of the likely packages, for the one that has this
 * very source on this very line.
 */
function loadedFileWith(
  source: string,
  line: number,
  names: readonly string[],
): string | undefined {
  const folders = names.map((name) => join('/node_modules', name));
  const found = Object.keys(require.cache).filter((file) => {
    const isLikely = (folder: string): boolean =>
      file.includes(folder) && PACKAGE_FOLDER.exec(file)?.[0].endsWith(folder) === true;
    if (!folders.some(isLikely)) return false;
    const text = textOf(file);
    const offset = text.indexOf(source);
    return offset >= 0 && linesBefore(text, offset) === line;
  });
  return found.length === 1 ? found[0] : undefined;
}

/** `likely` names the packages to look at first. Nothing comes of the app's own code or a bundle. */
export function originOf(fn: Fn, likely: readonly string[]): Origin | undefined {
  const position = closureOf(fn)?.position;
  if (!position) return undefined;
  const { scriptId, lineNumber } = position;
  return cached(origins, scriptId, () =>
    originOfFile(loadedFileWith(sourceOf(fn), lineNumber, likely) ?? fileOfScript(scriptId)),
  );
}
