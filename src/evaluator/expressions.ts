// The value of an expression. Nothing is run: what cannot be told from the syntax is unknown.
import type * as acorn from 'acorn';
import { isId } from '../base/text/holes';
import { once } from '../base/cache';
import { LIMITS } from '../base/errors/limits';
import {
  compares,
  equals,
  someOf,
  globalNamed,
  listOf,
  spread,
  textMethod,
  typeOf,
} from './built-ins';
import { classOf, withMembers } from './classes';
import { declarationsOf, nameOfKey } from './declarations';
import { functionOf } from './functions';
import { BlockScope, hasScope } from './scopes';
import { asTypeScript, isFunction, type Node, pathOf, unwrapped, writtenKey } from './syntax';
import {
  callOf,
  choice,
  concat,
  instanceOf,
  isAbsent,
  itemOf,
  mapOptions,
  memberOf,
  merged,
  type ObjectValue,
  optionsOf,
  plainText,
  type Scope,
  spellingsOf,
  text,
  truth,
  truthOf,
  UNDEFINED,
  unknown,
  UNKNOWN,
  type Value,
} from './values';
import type { Evaluator } from './variables';

let depth = 0;
let steps = 0;
let lastStep: number = LIMITS.steps;

export const EVALUATOR: Evaluator = {
  evaluate,
  enter: (node, outer, parent) =>
    hasScope(node) ? new BlockScope(node, outer, EVALUATOR, parent) : outer,
  declares: (node, name) => declarationsOf(node).has(name),
};

/** As `${protocol}//${host}` is: a base of which nothing is known. */
const isSomeOrigin = (value: Value): boolean =>
  optionsOf(value).every((one) => one.is === 'text' && /^\0:?\/\/[\0:/]+$/.test(one.text));

export function evaluate(node: Node, scope: Scope): Value {
  if (depth === 0) [steps, lastStep] = [0, LIMITS.steps];
  if (depth >= LIMITS.syntaxDepth / 2 || ++steps > lastStep) return UNKNOWN;
  depth += 1;
  try {
    const value = valueOf(unwrapped(node), scope);
    const isNameless =
      value.is === 'unknown'
        ? value.name === undefined
        : node.type === 'Identifier' && isSomeOrigin(value);
    return isNameless ? unknown(pathOf(node)) : value;
  } finally {
    depth -= 1;
  }
}

/** Runs `work` with few steps of its own. What it does not get to is unknown. */
export function withinSteps(most: number, work: () => Value): Value {
  if (depth === 0) [steps, lastStep] = [0, LIMITS.steps];
  const before = lastStep;
  lastStep = Math.min(before, steps + most);
  depth += 1;
  try {
    return work();
  } finally {
    depth -= 1;
    lastStep = before;
  }
}

const written = (value: string, node: Node, { source, shift = 0 }: Scope): Value =>
  text(value, source === undefined ? undefined : { source, offset: node.start - shift });

function keyOf(key: Node, isComputed: boolean, scope: Scope): string | undefined {
  return writtenKey(key, isComputed) ?? plainText(concat([evaluate(key, scope)]));
}

export const argumentsOf = (args: readonly (Node | null)[], scope: Scope): Value[] =>
  args.flatMap((arg) => {
    if (arg?.type === 'SpreadElement') return spread(evaluate(arg.argument, scope));
    return arg ? evaluate(arg, scope) : UNDEFINED;
  });

function objectLiteral({ properties }: acorn.ObjectExpression, scope: Scope): ObjectValue {
  const plain = (run: readonly acorn.Property[]): ObjectValue => {
    const byKey = once(() => new Map(run.map((one) => [keyOf(one.key, one.computed, scope), one])));
    const object = withMembers((key) => {
      const property = byKey().get(key);
      if (!property) return byKey().has(undefined) ? UNKNOWN : undefined;
      const value = evaluate(property.value, scope);
      return property.kind === 'init' ? value : callOf(value, [], object);
    });
    return { ...object, keys: () => [...byKey().keys()].filter((key) => key !== undefined) };
  };
  if (properties.every((one) => one.type === 'Property')) return plain(properties);
  return merged(
    properties.map((one) =>
      one.type === 'Property' ? plain([one]) : evaluate(one.argument, scope),
    ),
  );
}

/** An id is one whatever record it is of, also of one that may be absent. */
function asId(value: Value, key: string): Value {
  const present = optionsOf(value).filter((one) => !isAbsent(one));
  const isNameless = present.every((one) => one.is === 'unknown' && !one.name);
  return present.length > 0 && isNameless ? unknown(key) : value;
}

function memberAt(owner: Value, node: acorn.MemberExpression, scope: Scope): Value {
  const key = writtenKey(node.property, node.computed);
  const read = (name: string | undefined): Value =>
    mapOptions(owner, (one) => {
      // Any item of a list may be meant, but a table's members are seldom all for one use.
      if (name === undefined) return one.is === 'object' && one.items ? itemOf(one) : UNKNOWN;
      return (one.is === 'unknown' && scope.guessMember?.(name)) || memberOf(one, name);
    });
  if (key !== undefined) return isId(key) ? asId(read(key), key) : read(key);
  return choice(spellingsOf(evaluate(node.property, scope)).map((one) => read(plainText(one))));
}

/** What a call calls, and its `this`. */
export function calleeOf(
  call: acorn.CallExpression,
  scope: Scope,
): { callee: Value; self?: Value } {
  const node = unwrapped(call.callee);
  if (node.type !== 'MemberExpression') return { callee: evaluate(node, scope) };
  const self = evaluate(node.object, scope);
  return { callee: memberAt(self, node, scope), self };
}

function called(node: acorn.CallExpression, scope: Scope): Value {
  const { callee, self } = calleeOf(node, scope);
  const args = once(() => argumentsOf(node.arguments, scope));
  if (optionsOf(callee).some((one) => one.is === 'object')) return callOf(callee, args(), self);
  const member = unwrapped(node.callee);
  const key = member.type === 'MemberExpression' && writtenKey(member.property, member.computed);
  if (!self || !key) return UNKNOWN;
  return mapOptions(self, (one) => {
    // Whatever the items are, each goes through the function.
    if (one.is === 'unknown' && key === 'map')
      return someOf([callOf(args()[0] ?? UNKNOWN, [UNKNOWN])]);
    // Babel writes a template as `''.concat(base, '/path')`, and a base is often trimmed.
    const isText =
      one.is === 'text' || (one.is === 'unknown' && /^(concat|replace|trim)$/.test(key));
    const [spelling] = isText ? spellingsOf(one) : [];
    return (spelling && textMethod(spelling, key, args())) ?? UNKNOWN;
  });
}

function logical({ operator, left, right }: acorn.LogicalExpression, scope: Scope): Value {
  const second = once(() => evaluate(right, scope));
  return mapOptions(evaluate(left, scope), (one) => {
    const isSet = one.is === 'unknown' ? undefined : !isAbsent(one);
    const isTrue = operator === '??' ? isSet : truthOf(one);
    if (isTrue !== undefined) return isTrue === (operator === '&&') ? second() : one;
    // Where the left of `&&` is false, it adds nothing to a link.
    return choice([operator === '&&' ? text('') : one, second()]);
  });
}

function binary(node: acorn.BinaryExpression, scope: Scope): Value {
  if (node.operator === '+') {
    // A long sum leans to the left, and its choices are to be spelled out together.
    const parts: Node[] = [];
    let rest: Node = node;
    for (; rest.type === 'BinaryExpression' && rest.operator === '+'; rest = rest.left)
      parts.push(rest.right);
    const values = [rest, ...parts.reverse()].map((part) => evaluate(part, scope));
    return values.slice(0, 2).every(({ is }) => is === 'constant') ? UNKNOWN : concat(values);
  }
  if (!/^([=!]==?|[<>]=?)$/.test(node.operator)) return UNKNOWN;
  const [left, right] = [evaluate(node.left, scope), evaluate(node.right, scope)];
  if (/^[<>]/.test(node.operator)) return truth(compares(left, node.operator, right));
  const isSame = equals(left, right, node.operator.length === 2);
  return truth(isSame === undefined ? undefined : isSame === node.operator.startsWith('='));
}

function unary({ operator, argument }: acorn.UnaryExpression, scope: Scope): Value {
  if (operator === 'void') return UNDEFINED;
  const value = evaluate(argument, scope);
  if (operator === 'typeof') return typeOf(value);
  if (operator === '-' && value.is === 'constant')
    return { is: 'constant', value: -Number(value.value) };
  const isTrue = operator === '!' ? truthOf(value) : undefined;
  return truth(isTrue === undefined ? undefined : !isTrue);
}

function valueOf(node: Node, scope: Scope): Value {
  if (isFunction(node)) return functionOf(node, scope, EVALUATOR);
  switch (node.type) {
    case 'Literal':
      if (typeof node.value === 'string') return written(node.value, node, scope);
      return typeof node.value === 'bigint' ? UNKNOWN : { is: 'constant', value: node.value };
    case 'TemplateLiteral':
      return concat(
        node.quasis.flatMap((quasi, index) => [
          written(quasi.value.cooked ?? '', quasi, scope),
          ...argumentsOf(node.expressions.slice(index, index + 1), scope),
        ]),
      );
    case 'Identifier':
      return scope.lookup(node.name, node.start) ?? globalNamed(node.name) ?? UNKNOWN;
    case 'Super':
      return scope.lookup('super', node.start) ?? UNKNOWN;
    case 'ThisExpression':
    case 'MetaProperty':
      return scope.lookup(pathOf(node) ?? '', node.start) ?? UNKNOWN;
    case 'MemberExpression':
      return memberAt(evaluate(node.object, scope), node, scope);
    case 'CallExpression':
      return called(node, scope);
    case 'NewExpression':
      return instanceOf(evaluate(node.callee, scope), argumentsOf(node.arguments, scope));
    case 'ObjectExpression':
      return objectLiteral(node, scope);
    case 'ArrayExpression':
      return listOf(once(() => argumentsOf(node.elements, scope)));
    case 'ClassDeclaration':
    case 'ClassExpression':
      return classOf(node, scope, EVALUATOR);
    case 'ConditionalExpression': {
      const isTrue = truthOf(evaluate(node.test, scope));
      if (isTrue !== undefined) return evaluate(isTrue ? node.consequent : node.alternate, scope);
      return choice([evaluate(node.consequent, scope), evaluate(node.alternate, scope)]);
    }
    case 'LogicalExpression':
      return logical(node, scope);
    case 'BinaryExpression':
      return binary(node, scope);
    case 'UnaryExpression':
      return unary(node, scope);
    case 'AwaitExpression':
      return evaluate(node.argument, scope);
    case 'SequenceExpression':
      return evaluate(node.expressions.at(-1) as Node, scope);
    case 'AssignmentExpression':
      return node.operator === '=' ? evaluate(node.right, scope) : UNKNOWN;
    default: {
      const { type, members = [] } = asTypeScript(node);
      if (type !== 'TSEnumDeclaration') return UNKNOWN;
      return withMembers((key) => {
        const { initializer } = members.find(({ id }) => nameOfKey(id) === key) ?? {};
        return initializer ? evaluate(initializer, scope) : UNKNOWN;
      });
    }
  }
}
