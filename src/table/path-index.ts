// Narrows a router's entries to those that might match a path. The answer is the same without it, only slower.
import type { Segment } from '../patterns/compiled';
import type { Pattern } from '../patterns/pattern';
import { segmentsOf } from '../text/segments';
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

const PLAIN_START = /^(?:\/(?:[\w-]+|:\w+)(?=\/|\{\/))+/;
/** Optional segments, and then the end or a slash that is sure to be there. Anything else may run into the last one. */
const KEEPS_BOUNDARY = /^(?:\/:\w+\?|\{\/[^{}]*\})*(?:$|\/[\w*-]|\/:\w+(?:\([^()]*\))?(?:\/\w|$))/;
const REGEXP_START = /^\/\^((?:\\\/[\w-]+(?=\\\/[^?*{]))+)/;

/** The whole segments that every match of a pattern starts with. */
export function certainStart({ text, syntax }: Pattern): Segment[] {
  if (text.includes('|')) return [];
  if (syntax === 'regexp') return REGEXP_START.exec(text)?.[1]?.split('\\/').slice(1) ?? [];
  const start = PLAIN_START.exec(text)?.[0] ?? '';
  const segments = start
    .split('/')
    .slice(1, KEEPS_BOUNDARY.test(text.slice(start.length)) ? undefined : -1);
  return segments.map((segment) =>
    segment.startsWith(':') ? { name: segment.slice(1) } : segment,
  );
}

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
