// A value that takes any use: its members, results and instances are more of the same.

/** `members` may give a member, and otherwise gives `undefined`. */
export function anything(members?: (key: string) => unknown): object {
  const given = new Map<PropertyKey, unknown>([
    ['then', undefined],
    ['__esModule', undefined],
    [Symbol.toPrimitive, () => ''],
    [Symbol.iterator, () => [].values()],
  ]);
  const get = (_: object, key: string | symbol): unknown => {
    if (typeof key === 'string' && !given.has(key))
      given.set(key, members?.(key) ?? anything(members));
    return given.get(key);
  };
  const own = (value: unknown): PropertyDescriptor => ({
    value,
    configurable: true,
    writable: true,
  });
  const proxy: object = new Proxy(function () {}, {
    get,
    // A class that extends it keeps its own methods and fields.
    set: (_, key, value, receiver: object) =>
      receiver === proxy
        ? given.set(key, value).has(key)
        : Reflect.defineProperty(receiver, key, { ...own(value), enumerable: true }),
    construct: (_, __, made) => Object.create(made.prototype as object) as object,
    apply: () => anything(members),
    // An ES module imports only the names that a CommonJS module has as its own.
    getOwnPropertyDescriptor: (target, key) =>
      Reflect.getOwnPropertyDescriptor(target, key) ?? own(get(target, key)),
  });
  return proxy;
}
