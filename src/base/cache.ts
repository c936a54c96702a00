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

/** `cached`, for keys that have no end. A full cache starts afresh. */
export function cachedUpTo<Key, Item>(
  most: number,
  cache: Map<Key, Item>,
  key: Key,
  make: () => NoInfer<Item>,
): Item {
  if (cache.size >= most && !cache.has(key)) cache.clear();
  return cached(cache, key, make);
}

export function once<Item>(make: () => Item): () => Item {
  let made: { item: Item } | undefined;
  return () => (made ??= { item: make() }).item;
}
