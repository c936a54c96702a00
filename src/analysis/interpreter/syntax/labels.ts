import type { Expression, Super } from 'acorn';

/** A callee as the source spells it, as far as it is a plain path: `path.join`. */
export function labelOf(node: Expression | Super): string {
  if (node.type === 'Identifier') return node.name;
  if (node.type === 'ThisExpression') return 'this';
  if (node.type === 'SequenceExpression') return node.expressions.slice(-1).map(labelOf).join('');
  if (node.type !== 'MemberExpression' || node.computed || node.property.type !== 'Identifier')
    return '';
  const owner =
    node.object.type === 'MemberExpression' && node.object.object.type === 'MemberExpression'
      ? ''
      : labelOf(node.object);
  return owner ? `${owner}.${node.property.name}` : node.property.name;
}
