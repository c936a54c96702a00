// Which files may hold an ignore comment?
import { readFileSync, statSync } from 'node:fs';
import { sep } from 'node:path';
import { allScripts, knownScripts, replayedScripts } from '../../../inspector/scripts';
import { fileOf, sourcesInMap } from '../../../inspector/source-maps';
import { unique } from '../../../base/lists';
import { LIMITS } from '../../../base/errors/limits';
import { HOME } from '../../../base/home';
import { inDependency } from '../../../base/text/location';

/** A file that the app's authors wrote. `content` is the copy that a source map carries. */
export interface SourceFile {
  file: string;
  content?: string;
}

const THIS_PACKAGE = HOME + sep;
const MAP_COMMENT = '//# sourceMappingURL=';

const isOwn = (file: string): boolean => !inDependency({ file }) && !file.startsWith(THIS_PACKAGE);

export function bytesOf(file: string): Buffer | undefined {
  try {
    const stats = statSync(file);
    return stats.isFile() && stats.size <= LIMITS.documentBytes ? readFileSync(file) : undefined;
  } catch {
    return undefined;
  }
}

/** Findings point through a compiled file's map, so its sources stand for it. */
function sourcesOf(file: string): SourceFile[] {
  const bytes = /\.[cm]?js$/.test(file) ? bytesOf(file) : undefined;
  const at = bytes?.lastIndexOf(MAP_COMMENT) ?? -1;
  const mapUrl = at < 0 ? undefined : bytes?.toString('utf8', at + MAP_COMMENT.length).trim();
  return (mapUrl ? sourcesInMap(file, mapUrl) : undefined) ?? [{ file }];
}

/**
 * The app's own code. Node lists its CommonJS modules at no cost. To list ES modules the debugger
 * must replay every script, so that is left to `isThorough`, or to an app that has no others.
 */
export function sourceFiles(isThorough: boolean): SourceFile[] {
  const required = Object.keys(require.cache).filter(
    (file) => isOwn(file) && !/\.(json|node)$/.test(file),
  );
  const cheapest = required.length === 0 ? replayedScripts : knownScripts;
  const scripts = isThorough ? allScripts() : cheapest();
  const inspected = scripts.flatMap(({ url }) => fileOf(url) ?? []).filter(isOwn);
  return unique([...required, ...inspected])
    .flatMap(sourcesOf)
    .filter(({ file }) => isOwn(file));
}
