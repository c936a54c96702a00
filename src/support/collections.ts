interface Cache<Key, Item> {
  get(key: Key): Item | undefined;
  has(key: Key): boolean;
  set(key: Key, item: Item): unknown;
}

export function cached<Key, Item>(
  cache: Cache<Key, Item>,
  key: Key,
  make: () => NoInfer<Item>,
): Item {
  const known = cache.get(key);
  if (known !== undefined || cache.has(key)) return known as Item;
  const item = make();
  cache.set(key, item);
  return item;
}

export function once<Item>(make: () => Item): () => Item {
  let made: { item: Item } | undefined;
  return () => (made ??= { item: make() }).item;
}

/** Items whose key is `undefined` are left out. */
export function groupBy<Item, Key>(
  items: Iterable<Item>,
  keyOf: (item: Item) => Key | undefined,
): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (key !== undefined) cached(groups, key, () => []).push(item);
  }
  return groups;
}

export const unique = <Item>(items: Iterable<Item>): Item[] => [...new Set(items)];

export function* take<Item>(items: Iterable<Item>, most: number): Generator<Item> {
  let left = most;
  for (const item of items) {
    yield item;
    if (--left <= 0) return;
  }
}

/** How many items the two lists share at their start. */
export function sharedLength<Item>(one: readonly Item[], other: readonly Item[]): number {
  let length = 0;
  while (length < one.length && length < other.length && one[length] === other[length]) length += 1;
  return length;
}

/** An object literal of any realm, or an object with no prototype. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return (
    prototype === Object.prototype ||
    prototype === null ||
    Object.getPrototypeOf(prototype) === null
  );
}
