// Which file starts the app, and what kind of module it is.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { messageOf } from '../errors/message';
import { quoted } from '../text/printable';
import { CliError } from './arguments';

const ENDINGS = ['', '.js', '.cjs', '.mjs', '.ts', '/index.js', '/index.ts'];

export function readJson(file: string): unknown {
  const bytes = readFileSync(file);
  // PowerShell's redirection writes UTF-16.
  return JSON.parse(
    bytes
      .toString(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf16le' : 'utf8')
      .replace(/^\ufeff/, ''),
  );
}

function manifestIn(folder: string): { main?: unknown; type?: unknown } | undefined {
  const file = join(folder, 'package.json');
  try {
    return existsSync(file) ? (readJson(file) as object) : undefined;
  } catch (error) {
    throw new CliError(`${file} cannot be read: ${messageOf(error)}`);
  }
}

const fileAt = (path: string): string | undefined =>
  ENDINGS.map((ending) => resolve(path + ending)).find(
    (file) => existsSync(file) && statSync(file).isFile(),
  );

export function findEntry(given: string | undefined): string {
  const path = resolve(given ?? '.');
  const main =
    existsSync(path) && statSync(path).isDirectory() ? manifestIn(path)?.main : undefined;
  const file =
    typeof main === 'string'
      ? fileAt(join(path, main))
      : fileAt(given === undefined ? join(path, 'index') : path);
  if (file !== undefined) return file;
  const problem =
    typeof main === 'string'
      ? `the package's main file, ${quoted(main)}, does not exist`
      : given === undefined
        ? 'this folder has no package with a main file'
        : `the entry ${quoted(given)} does not exist`;
  throw new CliError(
    `${problem}. Name the file that makes the app, as in: routeproof check src/app.js`,
  );
}

export function isEsModule(file: string): boolean {
  if (/\.[cm][jt]s$/.test(file)) return /\.m[jt]s$/.test(file);
  for (let folder = dirname(file); ; folder = dirname(folder)) {
    const manifest = manifestIn(folder);
    if (manifest ?? dirname(folder) === folder) return manifest?.type === 'module';
  }
}
