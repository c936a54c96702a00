// Stands in for settings that each checkout is meant to make: a file whose example is there reads as
// that example, and the config package makes up what it lacks. No file is written.
import fs from 'node:fs';
import Module, { syncBuiltinESMExports } from 'node:module';
import { basename, dirname, isAbsolute, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { isFn, peek } from '../../../inspector/peek';
import { exampleOfFile } from '../../project/examples';
import { standInFor } from '../../project/variables';
import { job } from '../channel';
import { isOwnFile, type Method, onEachModule, packageOf, replaceMethod } from '../modules';
import { redirectImports } from './imports';
import { lacking, standsInFor } from './lacks';

const ENV_FILE = /^(config)?\.env(\.\w+)?$/;
const { existsSync } = fs;

/** The example to read in place of a path. */
function exampleFor(given: unknown): string | undefined {
  const isFileUrl = given instanceof URL && given.protocol === 'file:';
  const path = isFileUrl ? fileURLToPath(given) : typeof given === 'string' && resolve(given);
  if (!path || !isOwnFile(path) || existsSync(path)) return undefined;
  const example = exampleOfFile(path);
  return example !== undefined && lacking('file', path) ? example : undefined;
}

/** The file that a module's path would mean, if it were there. */
const absentModuleAt = (path: string): string | undefined =>
  ['', '.js', '.json', '.cjs', '.ts']
    .map((ending) => path + ending)
    .concat(path.replace(/\.js$/, '.ts'))
    .find(exampleFor);

/** For an ES module's import, which fails where no hook sees it. */
export function noteAbsentFileIn(message: string): void {
  const path = /Cannot find module '([^']+)' imported from/.exec(message)?.[1];
  if (path !== undefined) absentModuleAt(path);
}

/** The example's variables are set already, and many apps also insist on the file itself. */
const isAbsentEnvFile = (path: unknown): boolean =>
  job.fillsVariables &&
  typeof path === 'string' &&
  ENV_FILE.test(basename(path)) &&
  !existsSync(path);

function standInForFiles(): void {
  replaceMethod(
    fs,
    'existsSync',
    (exists) => (path) =>
      exists.call(fs, path) === true || isAbsentEnvFile(path) || exampleFor(path) !== undefined,
  );
  for (const key of ['statSync', 'accessSync'])
    replaceMethod(
      fs,
      key,
      (look) => (path, options) =>
        look.call(fs, (standsInFor('file') && exampleFor(path)) || path, options),
    );
  replaceMethod(fs, 'readFileSync', (read) => (path, options) => {
    if (isAbsentEnvFile(path)) return options ? '' : Buffer.alloc(0);
    return read.call(fs, exampleFor(path) ?? path, options);
  });
  replaceMethod(
    process,
    'loadEnvFile',
    (load) => (path) => (isAbsentEnvFile(path ?? '.env') ? undefined : load.call(process, path)),
  );
  syncBuiltinESMExports();
  replaceMethod(Module, '_resolveFilename', (find) => (request, parent, ...rest) => {
    try {
      return find.call(Module, request, parent, ...rest);
    } catch (error) {
      const [name, from] = [String(request), peek(parent, 'filename')];
      const isPath = (name.startsWith('.') || isAbsolute(name)) && typeof from === 'string';
      const absent = isPath ? absentModuleAt(resolve(dirname(from), name)) : undefined;
      if (absent === undefined) throw error;
      return absent;
    }
  });
  for (const { kind, name } of job.standIns) {
    const example = kind === 'file' ? exampleOfFile(name) : undefined;
    if (example === undefined || !/\.([cm]?[jt]s|json)$/.test(example)) continue;
    const stem = pathToFileURL(name)
      .href.replace(/\.\w+$/, '')
      .replace(/[^\w/-]/g, '\\$&');
    redirectImports(new RegExp(`^${stem}(\\.([cm]?[jt]s|json))?$`), pathToFileURL(example).href);
  }
}

function standInForConfig(): void {
  onEachModule(({ exports }, file) => {
    const has = packageOf(file) === 'config' ? peek(exports, 'has') : undefined;
    if (!isFn(has)) return;
    replaceMethod(
      Object.getPrototypeOf(exports),
      'get',
      (get) =>
        function (key) {
          if (typeof key !== 'string' || (has as Method).call(this, key) || !lacking('config', key))
            return get.call(this, key);
          const asVariable = key.replace(/(?<=[a-z])(?=[A-Z])|\./g, '_').toUpperCase();
          return standInFor(asVariable, process.cwd());
        },
    );
  });
}

export function standInForSettings(): void {
  standInForFiles();
  standInForConfig();
}
