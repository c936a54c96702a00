import type { AnyNode } from 'acorn';

const isNode = (value: unknown): value is AnyNode =>
  typeof (value as Partial<AnyNode> | null | undefined)?.type === 'string';

export const childrenOf = (node: AnyNode): AnyNode[] =>
  (Object.values(node).flat() as unknown[]).filter(isNode);

export const isFunctionNode = ({ type }: AnyNode): boolean => type.includes('Function');

/** Calls `visit` for each node under `node`, with the nodes around it, innermost last. */
export function eachNode(
  node: AnyNode,
  visit: (node: AnyNode, around: readonly AnyNode[]) => void,
  around: AnyNode[] = [],
): void {
  visit(node, around);
  around.push(node);
  for (const child of childrenOf(node)) eachNode(child, visit, around);
  around.pop();
}
