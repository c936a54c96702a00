import type { AnyNode } from 'acorn';

const isNode = (value: unknown): value is AnyNode =>
  typeof (value as Partial<AnyNode> | null | undefined)?.type === 'string';

export function childrenOf(node: AnyNode): AnyNode[] {
  const children: AnyNode[] = [];
  for (const part of Object.values(node) as unknown[]) {
    if (isNode(part)) children.push(part);
    else if (Array.isArray(part)) for (const one of part) if (isNode(one)) children.push(one);
  }
  return children;
}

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
