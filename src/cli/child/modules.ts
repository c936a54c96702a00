// Loads modules, and sees those that the app loads.
import Module from 'node:module';
import { isAbsolute, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { peek } from '../../inspector/peek';
import { HOME } from '../../base/home';
import { inDependency } from '../../base/text/location';
import { isEsModule } from '../project/manifest';

interface Loader {
  _load(file: string, parent: null, isMain: boolean): unknown;
  _extensions: Record<string, unknown>;
  prototype: { load: (this: Loaded, file: string) => void };
}

const loader = Module as unknown as Loader;

export async function loadModule(file: string, isMain: boolean): Promise<unknown> {
  const importIt = (): Promise<unknown> => import(pathToFileURL(file).href);
  if (isEsModule(file)) return importIt();
  try {
    // As the main module, since many entries listen only if `require.main === module`.
    return loader._load(file, null, isMain);
  } catch (error) {
    if (/^ERR_REQUIRE_(ESM|ASYNC_MODULE)$/.test(String(peek(error, 'code')))) return importIt();
    throw error;
  }
}

export const isOwnFile = (file: string): boolean =>
  isAbsolute(file) && !inDependency({ file }) && !file.startsWith(join(HOME, '/'));

/** The package that a file belongs to. */
export const packageOf = (file: string): string | undefined =>
  /^.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(file.replaceAll('\\', '/'))?.[1];

export interface Loaded {
  exports: unknown;
}

/** Calls back after each CommonJS module has run, also where an ES module imported it. */
export function onEachModule(see: (module: Loaded, file: string) => void): void {
  const { load } = loader.prototype;
  loader.prototype.load = function (file) {
    load.call(this, file);
    see(this, file);
  };
}

/** Calls back for each CommonJS module that throws. Where `mend` says so, it counts as loaded. */
export function onFailedModule(
  mend: (error: unknown, module: Loaded, file: string) => boolean,
): void {
  const { load } = loader.prototype;
  loader.prototype.load = function (file) {
    try {
      load.call(this, file);
    } catch (error) {
      if (!mend(error, this, file)) throw error;
    }
  };
}

/** Outside node_modules, as when it is linked, the app's compiler would take this package too. */
export function shieldOwnModules(): void {
  const own = join(HOME, '/');
  const { load } = loader.prototype;
  const plain = loader._extensions['.js'];
  loader.prototype.load = function (file) {
    if (!file.startsWith(own) || !file.endsWith('.js')) return load.call(this, file);
    const hooked = loader._extensions['.js'];
    // It is put back before the module runs, which may load the app.
    loader._extensions['.js'] = (...args: unknown[]) => {
      loader._extensions['.js'] = hooked;
      (plain as Method).apply(loader._extensions, args);
    };
    load.call(this, file);
  };
}

export type Method = (this: object, ...args: unknown[]) => unknown;

/** Replaces a method, if it is there, and keeps what hangs on it, such as its promisified form. */
export function replaceMethod(owner: unknown, key: string, by: (original: Method) => Method): void {
  const original = peek(owner, key);
  if (typeof original !== 'function') return;
  const { prototype: _, ...properties } = Object.getOwnPropertyDescriptors(original) as Record<
    string,
    PropertyDescriptor
  >;
  Reflect.set(owner as object, key, Object.defineProperties(by(original as Method), properties));
}
