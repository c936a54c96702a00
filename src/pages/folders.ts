// The files under an app's view folders.
import { readdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { LIMITS } from '../base/errors/limits';
import { messageOf } from '../base/errors/message';

export interface Entry {
  path: string;
  /** Why it, or all that would follow it, cannot be read. */
  problem?: string;
  /** The problem concerns more than this one path. */
  isFatal?: boolean;
}

export const cannotRead = (error: unknown): string =>
  `This cannot be read, so its links are not checked: ${messageOf(error)}.`;

/** In the order of their names, each real file once. */
export function* filesUnder(folders: readonly string[]): Generator<Entry> {
  const waiting = folders.toReversed();
  const seen = new Set<string>();
  for (let path = waiting.pop(); path !== undefined; path = waiting.pop()) {
    try {
      const real = realpathSync(path);
      if (seen.has(real)) continue;
      if (seen.add(real).size > LIMITS.viewFiles) {
        const limit = LIMITS.viewFiles.toLocaleString('en-US');
        const problem = `The view folders are past the limit of ${limit} files, so the rest are not checked. Narrow the views option.`;
        yield { path, problem, isFatal: true };
        return;
      }
      const stats = statSync(path);
      if (stats.isFile()) yield { path };
      const names = stats.isDirectory() ? readdirSync(path) : [];
      for (const name of names.sort().reverse())
        if (name !== 'node_modules' && !name.startsWith('.')) waiting.push(join(path, name));
    } catch (error) {
      yield { path, problem: cannotRead(error), isFatal: folders.includes(path) };
    }
  }
}
