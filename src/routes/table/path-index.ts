// Narrows a router's entries to those that might match a path. The answer is the same without it, only slower.
import type { Pattern } from '../patterns/pattern';
import { segmentsOf } from '../../base/text/segments';
import { certainStart } from './outlines';
import type { Placement, Scope } from './placements';

type Entry = Placement | Scope;

interface Branch {
  /** Entries that match a path ending here, and those that may match any path from here on. */
  exact: Entry[];
  open: Entry[];
  literal: Map<string, Branch> | undefined;
  any: Branch | undefined;
}

const newBranch = (): Branch => ({ exact: [], open: [], literal: undefined, any: undefined });

export const patternOf = (entry: Entry): Pattern =>
  entry.kind === 'scope' ? (entry.mount?.pattern as Pattern) : entry.pattern;

export class PathIndex {
  private readonly root = newBranch();

  constructor(entries: readonly Entry[]) {
    for (const entry of entries) {
      const pattern = patternOf(entry);
      let branch = this.root;
      for (const segment of pattern.segments ?? certainStart(pattern)) {
        if (typeof segment !== 'string') branch = branch.any ??= newBranch();
        else {
          const key = segment.toLowerCase();
          const children = (branch.literal ??= new Map<string, Branch>());
          branch = children.get(key) ?? newBranch();
          children.set(key, branch);
        }
      }
      (pattern.segments && !pattern.isPrefix ? branch.exact : branch.open).push(entry);
    }
  }

  /** In the order of dispatch. */
  candidates(path: string): Entry[] {
    const segments = segmentsOf(path.toLowerCase());
    const lists: Entry[][] = [];
    const visit = (branch: Branch | undefined, depth: number): void => {
      if (!branch) return;
      const segment = segments[depth];
      if (branch.open.length > 0) lists.push(branch.open);
      if (segment === undefined) return void lists.push(branch.exact);
      visit(branch.literal?.get(segment), depth + 1);
      visit(branch.any, depth + 1);
    };
    visit(this.root, 0);
    return lists.length === 1
      ? (lists[0] as Entry[])
      : lists.flat().sort((a, b) => a.order - b.order);
  }
}
