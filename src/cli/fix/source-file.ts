// A file of the project's own source, opened so that it can be written back byte for byte.
import { isUtf8 } from 'node:buffer';
import { accessSync, constants, existsSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { getTsconfig } from 'get-tsconfig';
import { inDependency } from '../../base/text/location';
import { pathFrom } from '../../report/repository';
import { textOf, writeAtomically } from '../files';

/** Why a rename is left to the user. The message completes a sentence about its file. */
export class Unfixable extends Error {}

const BUILD_FOLDER = /^(?:dist|build|out)\//;

/** Each of these turns its text back into the same bytes, with any byte-order mark. */
function codecOf(bytes: Buffer): { text: string; encode: (text: string) => Buffer } {
  const mark = bytes.subarray(0, 2).toString('hex');
  const encoding = /fffe|feff/.test(mark) ? 'utf16le' : isUtf8(bytes) ? 'utf8' : 'latin1';
  const inOrder = (some: Buffer): Buffer => (mark === 'feff' ? Buffer.from(some).swap16() : some);
  return {
    text: inOrder(bytes).toString(encoding),
    encode: (text) => inOrder(Buffer.from(text, encoding)),
  };
}

function isBuilt(file: string, text: string, root: string): boolean {
  const path = pathFrom(root, file) ?? '';
  const ignore = require('ignore') as typeof import('ignore');
  const ignored = ignore().add(textOf(join(root, '.gitignore')) ?? '');
  if (BUILD_FOLDER.test(path) || ignored.ignores(path)) return true;
  if (!/\.[cm]?js$/.test(file)) return false;
  if (/^\/\/[#@] sourceMappingURL=/m.test(text) || existsSync(file.replace(/js$/, 'ts')))
    return true;
  const tsconfig = getTsconfig(dirname(file));
  const outDir = tsconfig?.config.compilerOptions?.outDir;
  return outDir !== undefined && !!pathFrom(join(dirname(tsconfig?.path ?? ''), outDir), file);
}

export class SourceFile {
  readonly text: string;
  private readonly real: string;
  private readonly bytes: Buffer;
  private readonly encode: (text: string) => Buffer;

  /** `readAt` is when the check that found the reads began. */
  constructor(file: string, root: string, readAt: number) {
    this.real = realpathSync(file);
    if (inDependency({ file: this.real }) || pathFrom(root, this.real) === undefined)
      throw new Unfixable('is not in this package');
    this.bytes = readFileSync(this.real);
    ({ text: this.text, encode: this.encode } = codecOf(this.bytes));
    const { ctimeMs, mode } = statSync(this.real);
    if (ctimeMs > readAt) throw new Unfixable('has changed since it was read');
    if (isBuilt(this.real, this.text, root))
      throw new Unfixable('is built, and no source map leads from it to its source');
    if ((mode & 0o222) === 0) throw new Unfixable('is read-only');
    accessSync(this.real, constants.W_OK);
    accessSync(dirname(this.real), constants.W_OK);
  }

  isUnchanged(): boolean {
    return readFileSync(this.real).equals(this.bytes);
  }

  write(text: string): void {
    writeAtomically(this.real, this.encode(text));
  }
}
