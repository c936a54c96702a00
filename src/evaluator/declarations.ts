// Which names does a block, a loop or a function declare?
import { cached } from '../base/cache';
import { asTypeScript, forEachChild, isFunction, namesIn, type Node } from './syntax';

export type Declaration =
  /** A function, a class or an enum. */
  | { is: 'definition'; node: Node }
  | { is: 'constant'; pattern: Node; init: Node }
  | { is: 'variable' }
  | { is: 'parameter'; pattern: Node; index: number }
  /** Of a `for … of`. */
  | { is: 'item'; pattern: Node; list: Node }
  /** `key` is `undefined` for the whole module. */
  | { is: 'import'; specifier: string; key: string | undefined }
  | { is: 'unknown' };

type Declarations = Map<string, Declaration>;

const NONE: Declarations = new Map();
const known = new WeakMap<Node, Declarations>();
const HOLDS_STATEMENTS = /Statement$|^SwitchCase$|^CatchClause$|^ExportNamedDeclaration$/;
const OPENS_SCOPE = new Set([
  'Program',
  'BlockStatement',
  'SwitchStatement',
  'ForStatement',
  'ForInStatement',
  'ForOfStatement',
  'CatchClause',
  'FunctionDeclaration',
  'FunctionExpression',
  'ArrowFunctionExpression',
]);

export const opensScope = (node: Node): boolean => OPENS_SCOPE.has(node.type);

export const nameOfKey = (node: Node): string =>
  node.type === 'Identifier' ? node.name : node.type === 'Literal' ? String(node.value) : '';

function addVars(node: Node, found: Declarations): void {
  if (node.type === 'VariableDeclaration' && node.kind === 'var') {
    for (const name of node.declarations.flatMap(({ id }) => namesIn(id)))
      if (!found.has(name)) found.set(name, { is: 'variable' });
  } else if (HOLDS_STATEMENTS.test(node.type)) forEachChild(node, (child) => addVars(child, found));
}

function addStatement(node: Node, found: Declarations): void {
  if (node.type === 'ExportNamedDeclaration' || node.type === 'ExportDefaultDeclaration') {
    if (node.declaration) addStatement(node.declaration, found);
  } else if (node.type === 'ImportDeclaration') {
    for (const one of node.specifiers) {
      const whole = one.type === 'ImportDefaultSpecifier' ? 'default' : undefined;
      const key = one.type === 'ImportSpecifier' ? nameOfKey(one.imported) : whole;
      found.set(one.local.name, { is: 'import', specifier: String(node.source.value), key });
    }
  } else if (node.type === 'VariableDeclaration' && node.kind !== 'var') {
    for (const { id: pattern, init } of node.declarations)
      for (const name of namesIn(pattern))
        found.set(
          name,
          node.kind === 'const' && init ? { is: 'constant', pattern, init } : { is: 'variable' },
        );
  } else if (/^(Function|Class|TSEnum)Declaration$/.test(node.type)) {
    const { id } = asTypeScript(node);
    if (id) found.set(id.name, { is: 'definition', node });
  }
}

function readDeclarations(node: Node): Declarations {
  const found: Declarations = new Map();
  const declare = (pattern: Node | null, declaration: Declaration): void =>
    namesIn(pattern).forEach((name) => found.set(name, declaration));
  if (isFunction(node)) {
    node.params.forEach((pattern, index) => declare(pattern, { is: 'parameter', pattern, index }));
    addVars(node.body, found);
  } else if (node.type === 'Program' || node.type === 'BlockStatement') {
    for (const statement of node.body) addStatement(statement, found);
    if (node.type === 'Program') for (const statement of node.body) addVars(statement, found);
  } else if (node.type === 'SwitchStatement') {
    for (const one of node.cases.flatMap(({ consequent }) => consequent)) addStatement(one, found);
  } else if (node.type === 'CatchClause') declare(node.param ?? null, { is: 'unknown' });
  else {
    const head = node.type === 'ForStatement' ? node.init : 'left' in node ? node.left : undefined;
    for (const { id: pattern } of head?.type === 'VariableDeclaration' ? head.declarations : [])
      declare(
        pattern,
        node.type === 'ForOfStatement'
          ? { is: 'item', pattern, list: node.right }
          : { is: 'unknown' },
      );
  }
  return found;
}

export const declarationsOf = (node: Node): ReadonlyMap<string, Declaration> =>
  opensScope(node) ? cached(known, node, () => readDeclarations(node)) : NONE;
