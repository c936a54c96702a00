// ESTree as acorn gives it, with the few nodes that TypeScript adds in Babel's form of it.
import type * as acorn from 'acorn';

export type Node = acorn.AnyNode;
export type FunctionNode = Extract<Node, { params: unknown }>;

/** The fields of TypeScript's nodes that say something of a value. */
export interface TypeScriptNode {
  type: string;
  expression?: Node;
  parameter?: acorn.Pattern;
  id?: acorn.Identifier;
  members?: { id: Node; initializer?: Node }[];
  typeAnnotation?: { typeAnnotation?: { typeName?: Node } };
  readonly?: boolean;
}

export const asTypeScript = (node: Node): TypeScriptNode => node as TypeScriptNode;

const WRAPPERS = new Set([
  'ChainExpression',
  'ParenthesizedExpression',
  'TSAsExpression',
  'TSInstantiationExpression',
  'TSNonNullExpression',
  'TSSatisfiesExpression',
  'TSTypeAssertion',
]);

/** The expression inside what changes no value. */
export function unwrapped(node: Node): Node {
  let inner = node;
  while (WRAPPERS.has(inner.type)) inner = asTypeScript(inner).expression as Node;
  return inner;
}

export const isFunction = (node: Node): node is FunctionNode =>
  node.type === 'ArrowFunctionExpression' ||
  node.type === 'FunctionExpression' ||
  node.type === 'FunctionDeclaration';

export const holds = (node: Node, offset: number): boolean =>
  node.start <= offset && offset < node.end;

const isNode = (value: unknown): value is Node =>
  typeof value === 'object' && value !== null && typeof (value as Node).type === 'string';

/** Types and imports are left out. The commonest nodes are spelled out, to spare a look at each field. */
export function forEachChild(node: Node, visit: (child: Node) => void): void {
  switch (asTypeScript(node).type) {
    case 'Identifier':
      // A parameter may have decorators.
      return (node as { decorators?: Node[] }).decorators?.forEach((one) => visit(one));
    case 'Literal':
    case 'TemplateElement':
    case 'ImportDeclaration':
    case 'JSXIdentifier':
    case 'JSXText':
    case 'JSXClosingElement':
    case 'TSInterfaceDeclaration':
    case 'TSTypeAliasDeclaration':
    case 'TSTypeAnnotation':
    case 'TSTypeParameterInstantiation':
      return;
  }
  switch (node.type) {
    case 'MemberExpression':
      visit(node.object);
      return visit(node.property);
    case 'CallExpression':
      visit(node.callee);
      return node.arguments.forEach((arg) => visit(arg));
    case 'Property':
      if (node.computed) visit(node.key);
      return visit(node.value);
    case 'ExpressionStatement':
      return visit(node.expression);
    case 'BlockStatement':
      return node.body.forEach((statement) => visit(statement));
  }
  for (const key in node) {
    const field = (node as unknown as Record<string, unknown>)[key];
    if (typeof field !== 'object' || field === null || key === 'loc' || key === 'typeAnnotation')
      continue;
    if (!Array.isArray(field)) {
      if (isNode(field)) visit(field);
    } else for (const item of field) if (isNode(item)) visit(item);
  }
}

/** The key of a member, a property or a method, where it is written out. */
export function writtenKey(key: Node, isComputed: boolean): string | undefined {
  if (key.type === 'Literal') return String(key.value);
  if (key.type === 'PrivateIdentifier') return `#${key.name}`;
  return key.type === 'Identifier' && !isComputed ? key.name : undefined;
}

/** `a.b.c` or `a.b()`, as a name for what it gives. */
export function pathOf(wrapped: Node): string | undefined {
  const node = unwrapped(wrapped);
  if (node.type === 'Identifier') return node.name;
  if (node.type === 'ThisExpression') return 'this';
  if (node.type === 'MetaProperty') return `${node.meta.name}.${node.property.name}`;
  if (node.type === 'CallExpression') {
    const callee = pathOf(node.callee);
    const args = node.arguments.map((one) => (one.type === 'Literal' ? one.raw : pathOf(one)));
    return callee && `${callee}(${args.join(', ')})`;
  }
  if (node.type !== 'MemberExpression') return undefined;
  const [owner, key] = [pathOf(node.object), writtenKey(node.property, node.computed)];
  return owner && key && `${owner}.${key}`;
}

/** The variables that a pattern declares or sets. */
export function namesIn(pattern: Node | null): string[] {
  switch (pattern?.type) {
    case undefined:
      return [];
    case 'Identifier':
      return [pattern.name];
    case 'AssignmentPattern':
      return namesIn(pattern.left);
    case 'RestElement':
      return namesIn(pattern.argument);
    case 'ArrayPattern':
      return pattern.elements.flatMap(namesIn);
    case 'ObjectPattern':
      return pattern.properties.flatMap((one) =>
        namesIn(one.type === 'Property' ? one.value : one),
      );
    default:
      return namesIn(asTypeScript(pattern as Node).parameter ?? null);
  }
}

/** Whether the code after a statement is never reached from it. */
export function leaves(node: Node | null | undefined): boolean {
  if (node?.type === 'BlockStatement') return leaves(node.body.at(-1));
  if (node?.type === 'IfStatement') return leaves(node.consequent) && leaves(node.alternate);
  return node?.type === 'ReturnStatement' || node?.type === 'ThrowStatement';
}
