// Where a file's code names a param, and how each such place is given another name.
// Only what is plainly a key of `params` counts: a helper's `record.id` may serve other callers too.
import type { ParserPlugin } from '@babel/parser';
import {
  forEachChild,
  isFunction,
  type Node,
  pathOf,
  unwrapped,
  writtenKey,
} from '../../evaluator/syntax';

export interface Edit {
  start: number;
  end: number;
  text: string;
}

export interface ParamUse {
  /** The read as a whole. */
  node: Node;
  /** The function that gets the request. */
  handler: Node | undefined;
  /** Of the key, and of the types written beside it. */
  edits: Edit[];
}

type Typed = Node & {
  typeAnnotation?: Typed;
  typeParameters?: { params: Typed[] };
  members?: { key?: Node }[];
};

export function parseSource(text: string, file: string): Node {
  const { parse } = require('@babel/parser') as typeof import('@babel/parser');
  const syntax: ParserPlugin[] = /\.[cm]?ts$/.test(file)
    ? ['typescript']
    : /\.tsx$/.test(file)
      ? ['typescript', 'jsx']
      : ['jsx'];
  return parse(text, {
    sourceType: 'unambiguous',
    allowReturnOutsideFunction: true,
    attachComment: false,
    plugins: ['estree', 'decorators-legacy', ...syntax],
  }).program as unknown as Node;
}

const keyOf = (node: Node | undefined): string | undefined =>
  node?.type === 'MemberExpression'
    ? writtenKey(node.property, node.computed)
    : node?.type === 'Property'
      ? writtenKey(node.key, node.computed)
      : undefined;

/** A quoted key keeps its quotes. */
const respelt = ({ type, start, end }: Node, text: string): Edit =>
  type === 'Literal' ? { start: start + 1, end: end - 1, text } : { start, end, text };

export function usesOf(program: Node, from: string, to: string): ParamUse[] {
  const parents = new Map<Node, Node>();
  const visit = (node: Node): void =>
    forEachChild(node, (child) => {
      parents.set(child, node);
      visit(child);
    });
  visit(program);
  const nodes = [...parents.keys()];
  const around = (node: Node | undefined): Node[] =>
    node ? [node, ...around(parents.get(node))] : [];

  /** The nearest declaration of a variable, by the functions around its use. */
  function bindingOf(use: Node, name: string | undefined): Node | undefined {
    const declared = nodes.filter((node) => {
      if (node.type !== 'Identifier' || node.name !== name) return false;
      const parent = parents.get(node) as Node;
      if (parent.type === 'VariableDeclarator') return parent.id === node;
      if (parent.type === 'Property')
        return parent.value === node && parents.get(parent)?.type === 'ObjectPattern';
      return isFunction(parent) && parent.params.some((param) => param === node);
    });
    for (const scope of around(use).filter(isFunction)) {
      const found = declared.find((node) => around(node).find(isFunction) === scope);
      if (found) return found;
    }
    return undefined;
  }

  /** What fills a pattern or a variable: an expression, or the property that it stands in. */
  function sourceOf(target: Node | undefined): Node | undefined {
    const parent = target && parents.get(target);
    if (parent?.type === 'AssignmentPattern') return sourceOf(parent);
    if (parent?.type === 'VariableDeclarator') return parent.init ?? undefined;
    if (parent?.type === 'AssignmentExpression') return parent.right;
    return parent?.type === 'Property' ? parent : undefined;
  }

  /** The `x.params` or `{ params }` that a value is. */
  function paramsIn(value: Node | undefined, isAlias = false): Node | undefined {
    const node = value && unwrapped(value);
    if (node?.type === 'LogicalExpression') return paramsIn(node.left, isAlias);
    if (node?.type === 'Identifier' && !isAlias)
      return paramsIn(sourceOf(bindingOf(node, node.name)), true);
    return keyOf(node) === 'params' ? node : undefined;
  }

  function editsOfType(type: Typed | undefined): Edit[] {
    if (type?.typeAnnotation) return editsOfType(type.typeAnnotation);
    // As in Request<{ id: string }>.
    if (type?.typeParameters) return editsOfType(type.typeParameters.params[0]);
    return (type?.members ?? []).flatMap(({ key }) =>
      key && writtenKey(key, false) === from ? [respelt(key, to)] : [],
    );
  }

  function useAt(node: Node, value: Node | undefined, edit: Edit): ParamUse[] {
    const params = paramsIn(value);
    if (!params) return [];
    const request = bindingOf(params, pathOf(params)?.split('.')[0]);
    const cast = around(params).find(
      (outer) => unwrapped(outer) === params && 'typeAnnotation' in outer,
    );
    const typed = [request, cast, node.type === 'Property' ? parents.get(node) : undefined];
    const handler = around(request ?? params).find(isFunction);
    return [{ node, handler, edits: [edit, ...typed.flatMap(editsOfType)] }];
  }

  return nodes.flatMap((node): ParamUse[] => {
    const parent = parents.get(node);
    if (node.type === 'MemberExpression' && keyOf(node) === from)
      return useAt(node, node.object, respelt(node.property, to));
    if (node.type === 'Property' && parent?.type === 'ObjectPattern' && keyOf(node) === from) {
      const { key, value, shorthand, start, end } = node;
      const isNamedSo = value.type === 'Identifier' && value.name === to;
      const edit = isNamedSo
        ? { start, end, text: to }
        : respelt(key, shorthand ? `${to}: ${from}` : to);
      return useAt(node, sourceOf(parent), edit);
    }
    // req.param('id'), and a decorator's @Param('id').
    const [first] = node.type === 'CallExpression' ? node.arguments : [];
    if (node.type !== 'CallExpression' || first?.type !== 'Literal' || first.value !== from)
      return [];
    const isDecorator = (parent?.type as string) === 'Decorator' && pathOf(node.callee) === 'Param';
    const isCall = keyOf(node.callee) === 'param' && node.arguments.length === 1;
    const handler = around(node).find(isFunction);
    return isDecorator || isCall ? [{ node, handler, edits: [respelt(first, to)] }] : [];
  });
}
