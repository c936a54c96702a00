// What a function returns.
import { scopeOfCall } from './scopes';
import { forEachChild, type FunctionNode, leaves, type Node } from './syntax';
import {
  builtIn,
  choice,
  type ObjectValue,
  plainText,
  type Scope,
  truthOf,
  UNDEFINED,
  UNKNOWN,
  type Value,
} from './values';
import type { Evaluator } from './variables';

/** The functions that are being called. One that calls itself gives `UNKNOWN` there. */
const active = new Set<Node>();

/** Adds what `node` may return, and says whether it surely does. */
function addReturns(node: Node, outer: Scope, evaluator: Evaluator, found: Value[]): boolean {
  const scope = evaluator.enter(node, outer);
  const add = (child: Node | null | undefined): boolean =>
    !!child && addReturns(child, scope, evaluator, found);
  switch (node.type) {
    case 'ReturnStatement':
      found.push(node.argument ? evaluator.evaluate(node.argument, scope) : UNDEFINED);
      return true;
    case 'BlockStatement':
      return node.body.some(add);
    case 'IfStatement': {
      const isTrue = truthOf(evaluator.evaluate(node.test, scope));
      if (isTrue !== undefined) return add(isTrue ? node.consequent : node.alternate);
      return [node.consequent, node.alternate].map(add).every(Boolean);
    }
    case 'SwitchStatement': {
      const key = plainText(evaluator.evaluate(node.discriminant, scope));
      const tests = node.cases.map(
        ({ test }) => test && plainText(evaluator.evaluate(test, scope)),
      );
      const from = key === undefined ? -1 : tests.indexOf(key);
      if (from < 0) break;
      const statements = node.cases.slice(from).flatMap(({ consequent }) => consequent);
      const end = statements.findIndex(({ type }) => type === 'BreakStatement');
      return statements.slice(0, end < 0 ? undefined : end).some(add);
    }
  }
  if (
    node.type !== 'ExpressionStatement' &&
    /Statement$|^SwitchCase$|^CatchClause$/.test(node.type)
  )
    forEachChild(node, add);
  return leaves(node);
}

function resultOf(node: FunctionNode, scope: Scope, evaluator: Evaluator): Value {
  if (active.has(node) || node.generator) return UNKNOWN;
  active.add(node);
  try {
    if (node.body.type !== 'BlockStatement') return evaluator.evaluate(node.body, scope);
    const found: Value[] = [];
    addReturns(node.body, scope, evaluator, found);
    return choice(found);
  } finally {
    active.delete(node);
  }
}

/** `bound` is a `this` that no call changes. */
export function functionOf(
  node: FunctionNode,
  outer: Scope,
  evaluator: Evaluator,
  bound?: Value,
): ObjectValue {
  const scopeOf = (args?: readonly Value[], self?: Value): Scope =>
    scopeOfCall(node, outer, evaluator, { args, self: bound ?? self });
  const bind = ([self, ...rest]: readonly Value[]): Value =>
    rest.length === 0 ? functionOf(node, outer, evaluator, bound ?? self) : UNKNOWN;
  return {
    is: 'object',
    member: (key) => (key === 'bind' ? builtIn(bind) : UNKNOWN),
    call: (args, self) => resultOf(node, scopeOf(args, self), evaluator),
    code: { node, scopeOf },
  };
}
