import { inspect } from 'node:util';

const waiting = new WeakMap<object, () => object>();

/** Whether an object has fields that are yet to be worked out. */
export const hasLateFields = (object: object): boolean => waiting.has(object);

/** For objects whose `keys` are worked out together, when one is first used. They are then plain. */
export function lateFields<Late extends object>(
  keys: readonly (keyof Late & string)[],
): <Head extends object>(head: Head, compute: () => Late) => Head & Late {
  function whole(object: object): Record<string, unknown> {
    const late = waiting.get(object)?.();
    if (waiting.delete(object)) for (const key of keys) Reflect.deleteProperty(object, key);
    return Object.assign(object as Record<string, unknown>, late);
  }
  const accessors: PropertyDescriptorMap = {
    [inspect.custom]: {
      value(this: object) {
        return { ...whole(this) };
      },
    },
  };
  for (const key of keys)
    accessors[key] = {
      enumerable: true,
      configurable: true,
      get(this: object) {
        return whole(this)[key];
      },
      set(this: object, value: unknown) {
        whole(this)[key] = value;
      },
    };
  return <Head extends object>(head: Head, compute: () => Late) => {
    waiting.set(head, compute);
    return Object.defineProperties(head, accessors) as Head & Late;
  };
}
