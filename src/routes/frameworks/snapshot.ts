// One of the framework's lists of layers as it was read, so that a later change shows.

/** A router of either framework, or a stand-in that holds a list of Koa middleware. */
export interface ListOwner<Native> {
  readonly stack: Native[];
}

/** What can change in a layer that stays in its list. */
export interface ListKind<Native> {
  /** The property that says where a layer leads, and the way to read it, if it can be replaced. */
  lead?: 'handle' | 'path';
  leadOf(layer: Native | undefined): unknown;
  /** How many handlers a layer has. */
  sizeOf(layer: Native | undefined): number;
}

/** One layer at its place in a list, inside the layers that lead to that list. */
export interface Anchor {
  owner: ListOwner<unknown>;
  list: unknown[];
  length: number;
  index: number;
  native: unknown;
  lead: unknown;
  isLeadPath: boolean;
  outer: Anchor | undefined;
}

/**
 * Whether the layer is still there. Its cost depends on the depth of the mounts, and not on the size
 * of the app. It runs for every link, so it makes no call.
 */
export function holds(anchor: Anchor): boolean {
  for (let at: Anchor | undefined = anchor; at !== undefined; at = at.outer) {
    const { list, lead } = at;
    const native = at.native as { handle: unknown; path: unknown };
    if (at.owner.stack !== list || list.length !== at.length || list[at.index] !== native)
      return false;
    if (lead !== undefined && (at.isLeadPath ? native.path : native.handle) !== lead) return false;
  }
  return true;
}

export class Snapshot {
  /** For each layer of the neutral tree, the index of the framework's layer that it came from. */
  readonly origins: number[] = [];
  private readonly list: unknown[];
  private readonly natives: unknown[];
  private readonly leads: unknown[];
  private readonly sizes: number[];

  constructor(
    private readonly owner: ListOwner<unknown>,
    private readonly kind: ListKind<unknown>,
  ) {
    this.list = owner.stack;
    this.natives = this.list.slice();
    this.leads = this.list.map((native) => kind.leadOf(native));
    this.sizes = this.list.map((native) => kind.sizeOf(native));
  }

  hasChanged(): boolean {
    const { list, natives, leads, sizes, kind } = this;
    if (this.owner.stack !== list || list.length !== natives.length) return true;
    for (let index = 0; index < list.length; index++) {
      const native = list[index];
      if (native !== natives[index] || kind.leadOf(native) !== leads[index]) return true;
      if (kind.sizeOf(native) !== sizes[index]) return true;
    }
    return false;
  }

  /** `position` is a layer's index in the neutral tree. */
  anchorAt(position: number, outer: Anchor | undefined): Anchor {
    const { owner, list, natives } = this;
    const index = this.origins[position] ?? 0;
    const [native, lead] = [natives[index], this.leads[index]];
    const isLeadPath = this.kind.lead === 'path';
    return { owner, list, length: natives.length, index, native, lead, isLeadPath, outer };
  }
}
