// What a module exports, by `export` or in CommonJS.
import type { Program } from 'acorn';
import { withMembers } from './classes';
import { nameOfKey } from './declarations';
import { evaluate } from './expressions';
import { imported } from './scopes';
import { asTypeScript, namesIn, type Node, pathOf } from './syntax';
import { isAbsent, type Scope, UNKNOWN, type Value } from './values';

function declaredBy(node: Node): string[] {
  if (node.type === 'VariableDeclaration')
    return node.declarations.flatMap(({ id }) => namesIn(id));
  return namesIn(asTypeScript(node).id ?? null);
}

/** `scope` is the one inside the program. */
export function exportsOf({ body }: Program, scope: Scope): Value {
  const named = new Map<string, () => Value>();
  const others: string[] = [];
  let whole: Node | undefined;
  const local = (name: string) => (): Value => scope.lookup(name, Infinity) ?? UNKNOWN;
  for (const node of body) {
    if (node.type === 'ExportDefaultDeclaration') {
      named.set('default', () => evaluate(node.declaration, scope));
    } else if (node.type === 'ExportAllDeclaration') {
      const from = String(node.source.value);
      if (node.exported) named.set(nameOfKey(node.exported), () => imported(scope, from));
      else others.push(from);
    } else if (node.type === 'ExportNamedDeclaration') {
      for (const name of node.declaration ? declaredBy(node.declaration) : [])
        named.set(name, local(name));
      for (const one of node.specifiers) {
        const [name, from] = [one.local && nameOfKey(one.local), node.source?.value];
        named.set(
          nameOfKey(one.exported),
          from ? () => imported(scope, String(from), name) : local(name),
        );
      }
    } else if (
      node.type === 'ExpressionStatement' &&
      node.expression.type === 'AssignmentExpression'
    ) {
      const { left, right } = node.expression;
      const [target, key] = /^(?:module\.)?exports(?:\.([\w$]+))?$/.exec(pathOf(left) ?? '') ?? [];
      if (key) named.set(key, () => evaluate(right, scope));
      else if (target) whole = right;
    }
  }
  if (whole && named.size === 0) return evaluate(whole, scope);
  return withMembers((key) => {
    const own = named.get(key);
    if (own) return own();
    for (const from of key === 'default' ? [] : others) {
      const value = imported(scope, from, key);
      if (value.is !== 'unknown' && !isAbsent(value)) return value;
    }
    return UNKNOWN;
  });
}
