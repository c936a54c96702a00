// From a site back to its syntax.
import type { AnyNode } from 'acorn';
import { parseFunction } from '../inspector/parse';
import { peek, sourceOf } from '../inspector/peek';
import { childrenOf } from '../inspector/syntax';
import type { Site } from './site';

/** The nodes that a site is in, from its function inwards. */
export function nodesAround({ fn, offset = 0 }: Site): AnyNode[] {
  const parsed = parseFunction(sourceOf(fn));
  if (!parsed) return [];
  const at = offset + parsed.shift;
  const nodes = [parsed.node as AnyNode];
  for (const node of nodes) {
    const inner = childrenOf(node).find(({ start, end }) => start <= at && at < end);
    if (inner) nodes.push(inner);
  }
  return nodes;
}

const LONGEST_TEST = 60;

/** The source of the test that starts at a site, on one line, if it is short enough to quote. */
export function testTextAt(site: Site): string | undefined {
  const nodes = nodesAround(site);
  const under = (key: string): AnyNode | undefined =>
    nodes.find(
      (node, at) => node.start === nodes.at(-1)?.start && peek(nodes[at - 1], key) === node,
    );
  const test = under('test') ?? under('left');
  const source = sourceOf(site.fn).slice(site.offset);
  const text = test && source.slice(0, test.end - test.start).replace(/\s+/g, ' ');
  return text && text.length <= LONGEST_TEST ? text : undefined;
}
