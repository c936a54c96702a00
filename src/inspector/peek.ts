// Looks at the app's objects without running any of its code: no getter, no proxy trap, no toString.
import { types } from 'node:util';

export type Fn = (...args: never[]) => unknown;

export const isFn = (value: unknown): value is Fn => typeof value === 'function';

export const isObject = (value: unknown): value is object =>
  typeof value === 'function' || (typeof value === 'object' && value !== null);

export const isList = (value: unknown): value is unknown[] =>
  !types.isProxy(value) && Array.isArray(value);

/** A getter that marks a property as one whose value is not known. */
export const hiddenValue = (): undefined => undefined;

/** The property, own or inherited. `'hidden'` means that only running code could tell. */
export function describeProperty(
  object: object,
  key: PropertyKey,
): PropertyDescriptor | 'hidden' | undefined {
  // Describing an Error's stack formats it, which may call the app's prepareStackTrace.
  if (key === 'stack' && types.isNativeError(object)) return 'hidden';
  try {
    for (
      let owner: object | null = object;
      owner !== null;
      owner = Object.getPrototypeOf(owner) as object | null
    ) {
      if (types.isProxy(owner)) return 'hidden';
      const descriptor = Object.getOwnPropertyDescriptor(owner, key);
      if (descriptor) return descriptor.get === hiddenValue ? 'hidden' : descriptor;
    }
  } catch {
    return 'hidden'; // an export of a module that has not run yet
  }
  return undefined;
}

/** A data property's value, or `undefined`. */
export function peek(object: unknown, key: PropertyKey): unknown {
  const descriptor = isObject(object) ? describeProperty(object, key) : undefined;
  return descriptor === 'hidden' ? undefined : descriptor?.value;
}

export function ownKeys(object: object): string[] {
  try {
    return types.isProxy(object) ? [] : Object.keys(object);
  } catch {
    return [];
  }
}

export const sourceOf = (fn: Fn): string => Function.prototype.toString.call(fn);

/** True of built-in, bound and proxied functions alike. */
export const isNativeSource = (source: string): boolean => source.endsWith('{ [native code] }');

export function nameOf(fn: Fn): string {
  const name = peek(fn, 'name');
  return typeof name === 'string' ? name.replace(/^(bound )+/, '') : '';
}

/** The object and its prototypes, up to the first proxy. */
export function chainOf(object: object): object[] {
  const chain: object[] = [];
  for (
    let link: unknown = object;
    isObject(link) && !types.isProxy(link);
    link = Object.getPrototypeOf(link)
  )
    chain.push(link);
  return chain;
}
