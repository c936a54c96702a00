// Reads and writes the user's files.
import {
  chmodSync,
  chownSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { messageOf } from '../base/errors/message';
import { CliError } from './error';

function readText(file: string): string {
  const bytes = readFileSync(file);
  // PowerShell's redirection writes UTF-16.
  return bytes
    .toString(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf16le' : 'utf8')
    .replace(/^\ufeff/, '');
}

export const readJson = (file: string): unknown => JSON.parse(readText(file));

/** For a file that need not be there. */
export function textOf(file: string): string | undefined {
  try {
    return readText(file);
  } catch {
    return undefined;
  }
}

/** A reader sees the old file or the new one, never half of either. It keeps its mode and its owner. */
export function writeAtomically(file: string, content: string | Buffer): void {
  const temporary = `${file}.${process.pid}.tmp`;
  try {
    mkdirSync(dirname(file), { recursive: true });
    const old = statSync(file, { throwIfNoEntry: false });
    writeFileSync(temporary, content, { flush: true, mode: old?.mode });
    if (old && process.getuid?.() === 0) chownSync(temporary, old.uid, old.gid);
    if (old) chmodSync(temporary, old.mode);
    renameSync(temporary, file);
  } catch (error) {
    try {
      rmSync(temporary, { force: true });
    } catch {
      // It was never made.
    }
    throw new CliError(`${file} cannot be written: ${messageOf(error)}`);
  }
}

/** The project's own files, at most `depth` folders down. */
export function filesNear(folder: string, depth: number): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true })
      .filter(({ name }) => !/^\.|^node_modules$/.test(name))
      .flatMap((item) => {
        const path = join(folder, item.name);
        return !item.isDirectory() ? [path] : depth > 0 ? filesNear(path, depth - 1) : [];
      });
  } catch {
    return []; // such as a database's folder, which another user owns
  }
}
