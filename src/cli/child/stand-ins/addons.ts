// Stands in for a package whose native addon is not built, as after `npm install --ignore-scripts`.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../../../base/errors/message';
import { isFn, peek } from '../../../inspector/peek';
import { type Method, onEachModule, onFailedModule, packageOf, replaceMethod } from '../modules';
import { anything } from './anything';
import { lacking } from './lacks';

/** As Node, bindings, node-gyp-build, napi-rs and sharp say it. */
const NOT_BUILT =
  /\.node\b['"]|Could not locate the bindings file|No native build was found|native binding|NODE_MODULE_VERSION|Could not load the "sharp"|installing the "sharp"/i;

const isNotBuilt = (error: unknown): boolean =>
  peek(error, 'code') === 'ERR_DLOPEN_FAILED' || NOT_BUILT.test(messageOf(error));

/** For a package that puts the failure in words of its own. */
function hasOnlySource(file: string, name: string): boolean {
  const folder = join(file.slice(0, file.lastIndexOf('node_modules')), 'node_modules', name);
  const has = (part: string): boolean => existsSync(join(folder, part));
  return has('binding.gyp') && !has('build') && !has('prebuilds');
}

export function standInForAddons(): void {
  const blamed = new Set<unknown>();
  // Only the whole package is replaced, since inside it a failure may lead to a fallback.
  onFailedModule((error, module, file) => {
    const name = packageOf(file);
    const parent = peek(Reflect.get(module, 'parent'), 'filename');
    const isWayIn = typeof parent !== 'string' || packageOf(parent) !== name;
    if (name === undefined || !isWayIn || blamed.has(error)) return false;
    if (!isNotBuilt(error) && !hasOnlySource(file, name)) return false;
    blamed.add(error);
    if (!lacking('addon', name)) return false;
    module.exports = anything();
    return true;
  });
  // Some packages look for their addon only when they are first used.
  onEachModule((module, file) => {
    const find = module.exports;
    if (packageOf(file) !== 'bindings' || !isFn(find)) return;
    // It searches from its caller's file, which is now this one.
    replaceMethod(find, 'getFileName', (get) => () => get.call(find, __filename));
    module.exports = Object.assign((name: unknown) => {
      try {
        return (find as Method).call(module, name);
      } catch (error) {
        if (isNotBuilt(error) && lacking('addon', String(name))) return anything();
        throw error;
      }
    }, find);
  });
}
