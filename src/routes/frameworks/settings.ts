// What an app says of itself besides its routes.
import { isAbsolute } from 'node:path';
import { closureOf, mentionedValues } from '../../inspector/closure';
import { describeProperty, type Fn, isFn, isObject, peek, sourceOf } from '../../inspector/peek';
import type { App } from './tree';

export function viewFoldersOf({ native }: App): string[] {
  return [peek(peek(native, 'settings'), 'views')]
    .flat()
    .filter((folder) => typeof folder === 'string');
}

export const hasViewEngineFor = ({ native }: App, extension: string): boolean =>
  peek(peek(native, 'engines'), extension) !== undefined ||
  `.${String(peek(peek(native, 'settings'), 'view engine'))}` === extension;

/** The app that this one is mounted in, where Express says so. */
export function parentOf(app: object): object | undefined {
  const parent = peek(app, 'parent');
  return isObject(parent) ? parent : undefined;
}

/** Whether the app has put `key` on the prototype of its requests, responses or contexts. */
export function extendsWith({ native }: App, role: string, key: string): boolean {
  const prototype = peek(native, role);
  return isObject(prototype) && describeProperty(prototype, key) !== undefined;
}

/** The getter or method behind a member of the app's requests, responses or contexts. */
export function addedFunctionOf({ native }: App, role: string, key: string): Fn | undefined {
  const prototype = peek(native, role);
  const descriptor = isObject(prototype) ? describeProperty(prototype, key) : undefined;
  return [peek(descriptor, 'get'), peek(descriptor, 'value')].find(isFn);
}

/** What the app or a package has put in the place of one of the framework's methods. */
export function replacementOf(app: App, role: string, key: string): Fn | undefined {
  const prototype = peek(app.native, role);
  const [method, stock] = [key, 'vary'].map((name) => addedFunctionOf(app, role, name));
  if (!isObject(prototype) || !method || !stock) return undefined;
  const [ours, theirs] = [method, stock].map((fn) => closureOf(fn)?.position?.scriptId);
  return ours !== theirs || Object.hasOwn(prototype, key) ? method : undefined;
}

/** Whether the prototype lets a member be assigned to. */
export function isAssignable({ native }: App, role: string, key: string): boolean {
  const prototype = peek(native, role);
  const descriptor = isObject(prototype) ? describeProperty(prototype, key) : undefined;
  return peek(descriptor, 'writable') === true || isFn(peek(descriptor, 'set'));
}

/** Koa's `asyncLocalStorage` option gives any code the context, with no need to be handed it. */
export const keepsCurrentRequest = ({ native }: App): boolean =>
  Boolean(peek(native, 'ctxStorage'));

/** The name of the capture that a handler in a Koa route's list is the `param()` callback of. */
export const paramCallbackNameOf = (handler: Fn): unknown => peek(handler, 'param');

/** The folder that a static-file middleware serves. `express.static` and `koa-static` both keep it as `root`. */
export function staticFolderOf(middleware: Fn): string | undefined {
  const roots = mentionedValues(middleware).map((value) => peek(value, 'root'));
  return roots.find((root): root is string => typeof root === 'string' && isAbsolute(root));
}

/** Whether an add-on has patched the way Express 4 calls its handlers, so that it sees their promises. */
export function isPatchedForPromises({ native }: App): boolean {
  const layer = peek(peek(peek(native, '_router') ?? native, 'stack'), 0);
  const call = peek(layer, 'handle_request');
  return isFn(call) && /\.(catch|then)\b|\bawait\b/.test(sourceOf(call));
}
