// What a project's files and packages say about it.
import { existsSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { isPlainObject } from '../../base/plain-object';
import { messageOf } from '../../base/errors/message';
import { CliError } from '../error';
import { readJson } from '../files';

const ENDINGS = ['.js', '.cjs', '.mjs', '.ts', '.mts', '.cts', '/index.js', '/index.ts'];

export const isTypeScript = (file: string): boolean => /\.[cm]?tsx?$/.test(file);

export const isFolder = (path: string): boolean => existsSync(path) && statSync(path).isDirectory();

/** The file that a path means, with or without its ending. */
export const fileAt = (path: string): string | undefined =>
  ['', ...ENDINGS]
    .map((ending) => resolve(path + ending))
    .find((file) => existsSync(file) && statSync(file).isFile());

export const fieldsOf = (value: unknown): Record<string, unknown> =>
  isPlainObject(value) ? value : {};

export const textIn = (value: unknown): string | undefined =>
  typeof value === 'string' ? value : undefined;

export function manifestIn(folder: string): Record<string, unknown> | undefined {
  const file = join(folder, 'package.json');
  try {
    return existsSync(file) ? fieldsOf(readJson(file)) : undefined;
  } catch (error) {
    throw new CliError(`${file} cannot be read: ${messageOf(error)}`);
  }
}

/** Another tool's settings are only a lead, so a file that cannot be read gives none. */
export function settingsIn(file: string): Record<string, unknown> {
  try {
    return fieldsOf(readJson(file));
  } catch {
    return {};
  }
}

export function* foldersUpFrom(start: string): Generator<string> {
  for (let folder = start; ; folder = dirname(folder)) {
    yield folder;
    if (dirname(folder) === folder) return;
  }
}

export function isEsModule(file: string): boolean {
  if (/\.[cm][jt]s$/.test(file)) return /\.m[jt]s$/.test(file);
  for (const folder of foldersUpFrom(dirname(file))) {
    const manifest = manifestIn(folder);
    if (manifest) return manifest.type === 'module';
  }
  return false;
}

/** The major version of a package that `folder` can load, which a monorepo may keep further up. */
export function installedMajor(name: string, folder: string): number | undefined {
  for (const outer of foldersUpFrom(folder)) {
    const file = join(outer, 'node_modules', name, 'package.json');
    if (existsSync(file)) return parseInt(textIn(settingsIn(file).version) ?? '0');
  }
  return undefined;
}
