// Narrows full paths to those that a link with holes might reach, by how it starts or by how it
// ends. The answer is the same without it, only slower.
import { cached } from '../../base/cache';
import type { Segment } from './compiled';
import { HOLE } from '../../base/text/holes';

class Branch<Item> {
  /** The items at and under this branch. */
  readonly all: Item[] = [];
  /** Items that may match anything from here on. */
  private readonly open: Item[] = [];
  private readonly literal = new Map<string, Branch<Item>>();
  private sortedKeys?: string[];
  private any?: Branch<Item>;

  add(item: Item, [segment, ...rest]: readonly Segment[], isOpen: boolean): void {
    this.all.push(item);
    if (segment === undefined) return void (isOpen && this.open.push(item));
    const next =
      typeof segment === 'string'
        ? cached(this.literal, segment.toLowerCase(), () => new Branch())
        : (this.any ??= new Branch());
    next.add(item, rest, isOpen);
  }

  /** `segments` are the link's, up to its first hole, so the last is only the start of one. */
  collect([segment = '', ...rest]: readonly string[], lists: Item[][]): Item[][] {
    if (rest.length === 0 && segment === '') lists.push(this.all);
    else if (rest.length === 0)
      lists.push(this.open, this.any?.all ?? [], this.startingWith(segment));
    else {
      lists.push(this.open);
      this.literal.get(segment)?.collect(rest, lists);
      this.any?.collect(rest, lists);
    }
    return lists;
  }

  private startingWith(start: string): Item[] {
    const keys = (this.sortedKeys ??= [...this.literal.keys()].sort());
    let [low, high] = [0, keys.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((keys[middle] ?? '') < start) low = middle + 1;
      else high = middle;
    }
    while (keys[high]?.startsWith(start)) high += 1;
    return keys.slice(low, high).flatMap((key) => this.literal.get(key)?.all ?? []);
  }
}

const mirrored = (text: string): string => [...text].reverse().join('');
const beforeHole = (text: string): string[] =>
  (text.split(HOLE, 1)[0] ?? '').replace(/^\//, '').split('/');
const sizeOf = (lists: readonly unknown[][]): number =>
  lists.reduce((sum, { length }) => sum + length, 0);

export class LinkIndex<Item> {
  private readonly starts = new Branch<Item>();
  private readonly ends = new Branch<Item>();
  private readonly words = new Map<string, Item[]>();

  /** Every match of the item starts with `segments`. Unless it `isOpen`, it also ends there. */
  add(item: Item, segments: readonly Segment[], isOpen: boolean): void {
    const backwards = segments
      .map((one) => (typeof one === 'string' ? mirrored(one) : one))
      .reverse();
    for (const word of segments)
      if (typeof word === 'string') cached(this.words, word.toLowerCase(), () => []).push(item);
    this.starts.add(item, segments, isOpen);
    this.ends.add(item, isOpen ? [] : backwards, isOpen);
  }

  /** The likeliest come first, and may come again. */
  *candidates(link: string): Generator<Item> {
    const text = link.toLowerCase();
    const byStart = this.starts.collect(beforeHole(text), []);
    const byEnd = this.ends.collect(beforeHole(mirrored(text)), []);
    const lists = sizeOf(byEnd) < sizeOf(byStart) ? byEnd : byStart;
    // With a hole at each end, the rarest of its words still leads straight to a link's own route.
    const byWords = text.split('/').map((word) => this.words.get(word));
    const [rarest] = byWords
      .filter((list) => list !== undefined)
      .sort((a, b) => a.length - b.length);
    if (rarest && rarest.length < sizeOf(lists)) yield* rarest;
    for (const list of lists) yield* list;
  }
}
