// Variables: those that the walked code declares, and the live ones that it closes over.
import type { Expression, Pattern, Statement } from 'acorn';
import { closureOf } from '../../../inspector/closure';
import { sourceOf } from '../../../inspector/peek';
import { escape } from '../objects/escape';
import { bindingOf } from './bindings';
import type { At, Machine } from './machine';
import {
  type Binding,
  carries,
  constant,
  disabled,
  isNullish,
  lazy,
  numberIn,
  optionsOf,
  type Scope,
  TRUTHY,
  UNDEFINED,
  union,
  UNKNOWN,
  type Value,
} from './values';

/** Taken at their word, which saves a call of the inspector. A module's own `Promise` behaves as the real one. */
const GLOBALS = new Set(
  `Promise Object Array Reflect JSON Math Date Function String Number Boolean BigInt Symbol Error TypeError RangeError
  Map Set WeakMap WeakSet RegExp URL URLSearchParams Buffer console process require parseInt parseFloat isNaN
  encodeURIComponent decodeURIComponent structuredClone setTimeout setImmediate setInterval queueMicrotask`.split(
    /\s+/,
  ),
);

export const childOf = (parent: Scope): Scope => ({
  bindings: new Map(),
  parent,
  args: undefined,
  frame: parent.frame,
});

/** A variable from outside the live function. It is kept in the outermost scope, so the inspector is asked once. */
function outerBinding(scope: Scope, name: string): Binding {
  let outermost = scope;
  while (outermost.parent) outermost = outermost.parent;
  const { fn, ownName } = outermost.frame;
  const read = (): Value => {
    // A declared function's name can be given another value, as compilers' helpers do; then the closure knows best.
    if (name === ownName && !['=', ' ='].some((sign) => sourceOf(fn).includes(name + sign)))
      return constant(fn);
    const variables = closureOf(fn)?.variables;
    return variables?.has(name) ? constant(variables.get(name)) : UNKNOWN;
  };
  const binding: Binding = {
    value: GLOBALS.has(name) ? { kind: 'global', path: name } : lazy(true, read),
  };
  outermost.bindings.set(name, binding);
  return binding;
}

export function readVariable(machine: Machine, scope: Scope, name: string): Value {
  if (name === 'undefined') return UNDEFINED;
  const binding = bindingOf(scope, name) ?? outerBinding(scope, name);
  const { value } = binding;
  if (!value) binding.readUnset = true;
  if (!machine.mode.truthy.includes(binding)) return value ?? UNKNOWN;
  const present = optionsOf(value ?? UNKNOWN).filter((option) => !isNullish(option));
  const isVague = (option: Value): boolean =>
    option.kind === 'unknown' ||
    (option.kind === 'lazy' && !option.cheap) ||
    (option.kind === 'tracked' && option.key !== undefined);
  return present.length > 0
    ? union(present.map((option) => (isVague(option) ? TRUTHY : option)))
    : TRUTHY;
}

/** A variable keeps every value that it is given, since the order of callbacks is not known. */
export function writeVariable(
  machine: Machine,
  at: At,
  name: string,
  value: Value,
  declaring: boolean,
): void {
  const binding = bindingOf(at.scope, name) ?? outerBinding(at.scope, name);
  let outermost = at.scope;
  while (!declaring && outermost.parent) outermost = outermost.parent;
  // The outermost scope holds only the variables from outside, which any other code can read.
  if (
    (!declaring && outermost.bindings.get(name) === binding) ||
    (binding.readUnset && carries(value))
  ) {
    escape(machine, value, at, `it is kept in ${name}`, true);
  }
  // A number that is assigned is a counter, whose next step may come later in the source than its use.
  const counted = !declaring && numberIn(value) !== undefined ? union([value, UNKNOWN]) : value;
  const given = machine.mode.disabled && binding.value ? disabled(counted) : counted;
  const before =
    binding.value ??
    ((binding.declaredOn ?? machine.mode) === machine.mode ? undefined : UNDEFINED);
  binding.value = before ? union([before, given]) : given;
}

function namesIn(pattern: Pattern | null): string[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern.name];
    case 'ObjectPattern':
      return pattern.properties.flatMap((property) =>
        namesIn(property.type === 'Property' ? property.value : property),
      );
    case 'ArrayPattern':
      return pattern.elements.flatMap(namesIn);
    case 'RestElement':
      return namesIn(pattern.argument);
    case 'AssignmentPattern':
      return namesIn(pattern.left);
    default:
      return [];
  }
}

export function declare(scope: Scope, pattern: Pattern): void {
  if (pattern.type === 'Identifier') {
    if (!scope.bindings.has(pattern.name)) scope.bindings.set(pattern.name, { value: undefined });
  } else
    for (const name of namesIn(pattern))
      if (!scope.bindings.has(name)) scope.bindings.set(name, { value: undefined });
}

/** Declares each `var` of a function body, however deep in its statements. */
export function hoistVars(
  scope: Scope,
  node: Statement | Expression | Pattern | null | undefined,
): void {
  switch (node?.type) {
    case 'VariableDeclaration':
      if (node.kind === 'var') for (const { id } of node.declarations) declare(scope, id);
      return;
    case 'BlockStatement':
      for (const statement of node.body) hoistVars(scope, statement);
      return;
    case 'IfStatement':
      hoistVars(scope, node.consequent);
      return hoistVars(scope, node.alternate);
    case 'TryStatement':
      for (const block of [node.block, node.handler?.body, node.finalizer]) hoistVars(scope, block);
      return;
    case 'SwitchStatement':
      for (const { consequent } of node.cases)
        for (const statement of consequent) hoistVars(scope, statement);
      return;
    case 'ForStatement':
    case 'ForInStatement':
    case 'ForOfStatement':
      hoistVars(scope, node.type === 'ForStatement' ? node.init : node.left);
      return hoistVars(scope, node.body);
    case 'WhileStatement':
    case 'DoWhileStatement':
    case 'LabeledStatement':
    case 'WithStatement':
      return hoistVars(scope, node.body);
    default:
  }
}

/** The scope of a block, with its own names declared. A block that declares nothing shares its parent's. */
export function blockScope(
  machine: Machine,
  parent: Scope,
  statements: readonly Statement[],
): Scope {
  let scope = parent;
  for (const statement of statements) {
    const isLexical = statement.type === 'VariableDeclaration' && statement.kind !== 'var';
    if (
      !isLexical &&
      statement.type !== 'FunctionDeclaration' &&
      statement.type !== 'ClassDeclaration'
    )
      continue;
    if (scope === parent) scope = childOf(parent);
    if (statement.type === 'VariableDeclaration')
      for (const { id } of statement.declarations) declare(scope, id);
    else if (statement.type === 'ClassDeclaration') declare(scope, statement.id);
    else scope.bindings.set(statement.id.name, { value: closureOver(machine, statement, scope) });
  }
  return scope;
}

export function closureOver(
  machine: Machine,
  node: Extract<Value, { kind: 'closure' }>['node'],
  scope: Scope,
): Value {
  const closure = { kind: 'closure' as const, node, scope, ran: false };
  machine.closures.push(closure);
  return closure;
}
