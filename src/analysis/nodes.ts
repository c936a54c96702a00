// From a site back to its syntax.
import type { AnyNode } from 'acorn';
import { parseFunction } from '../inspector/parse';
import { sourceOf } from '../inspector/peek';
import type { Site } from './site';

const isNode = (value: unknown): value is AnyNode =>
  typeof value === 'object' && value !== null && 'type' in value && 'end' in value;

/** The nodes that a site is in, from its function inwards. */
export function nodesAround({ fn, offset = 0 }: Site): AnyNode[] {
  const parsed = parseFunction(sourceOf(fn));
  if (!parsed) return [];
  const at = offset + parsed.shift;
  const nodes = [parsed.node as AnyNode];
  for (const node of nodes) {
    const children = (Object.values(node) as unknown[]).flat().filter(isNode);
    const inner = children.find(({ start, end }) => start <= at && at < end);
    if (inner) nodes.push(inner);
  }
  return nodes;
}
