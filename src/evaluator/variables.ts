// The value of a variable at one place. An assignment on straight-line code replaces it, and
// branches are joined:
//
//   let path = '/posts';
//   if (id) path += `/${id}`;    // '/posts', or '/posts/' and a hole
//
// Only the statements that write the variable are looked at, and a loop is gone through once.
import { cached } from '../base/cache';
import { partNamed } from './patterns';
import {
  forEachChild,
  holds,
  isFunction,
  leaves,
  namesIn,
  type Node,
  unwrapped,
  writtenKey,
} from './syntax';
import {
  concat,
  type Evaluate,
  joinedPaths,
  mapOptions,
  merged,
  objectOf,
  type Scope,
  settingsOf,
  truthOf,
  UNKNOWN,
  type Use,
  type Value,
} from './values';

/** The two halves of the evaluator, which call each other. */
export interface Evaluator {
  evaluate: Evaluate;
  /** The scope inside `node`. It is `outer` itself where the node declares nothing. */
  enter(node: Node, outer: Scope, parent?: Node): Scope;
  declares(node: Node, name: string): boolean;
}

interface Mentions {
  writes: Node[];
  /** The calls of its methods, and those that it is handed to. */
  calls: Extract<Node, { type: 'CallExpression' }>[];
}

/** Each use goes through the writes before it. With more, a variable is a namespace or a page's text. */
const MOST_WRITES = 60;

const mentions = new WeakMap<Node, Map<string, Mentions>>();

/** The variable in `name` or `name.key`. */
function rootOf(wrapped: Node): string[] {
  const node = unwrapped(wrapped);
  const owner = node.type === 'MemberExpression' ? unwrapped(node.object) : node;
  return owner.type === 'Identifier' || owner === node ? namesIn(owner) : [];
}

function mentionsIn(owner: Node): Map<string, Mentions> {
  const found = new Map<string, Mentions>();
  const of = (name: string): Mentions => cached(found, name, () => ({ writes: [], calls: [] }));
  const visit = (node: Node): void => {
    if (node.type === 'AssignmentExpression')
      for (const name of rootOf(node.left)) of(name).writes.push(node);
    else if (node.type === 'UpdateExpression')
      for (const name of rootOf(node.argument)) of(name).writes.push(node);
    else if (node.type === 'VariableDeclarator' && node.init)
      for (const name of namesIn(node.id)) of(name).writes.push(node);
    else if (node.type === 'CallExpression') {
      if (node.callee.type === 'MemberExpression' && node.callee.object.type === 'Identifier')
        of(node.callee.object.name).calls.push(node);
      for (const arg of node.arguments)
        if (arg.type === 'Identifier') of(arg.name).calls.push(node);
    }
    forEachChild(node, visit);
  };
  visit(owner);
  return found;
}

export interface Variable {
  name: string;
  /** The node that declares it, and the scope inside that. */
  owner: Node;
  scope: Scope;
  initial: Value;
}

class Flow {
  private found: Value | undefined;
  /** The function that holds the use. It runs after the code around it. */
  private later: { node: Node; scope: Scope; parent: Node } | undefined;
  private loops = 0;

  constructor(
    private readonly name: string,
    private readonly writes: readonly Node[],
    private readonly at: number,
    private readonly evaluator: Evaluator,
  ) {}

  valueIn(owner: Node, scope: Scope, initial: Value): Value {
    const last = this.children(owner, scope, initial);
    const { later } = this;
    if (this.found || !later) return this.found ?? last;
    this.later = undefined;
    if (this.evaluator.declares(later.node, this.name)) return last;
    return this.valueIn(
      later.node,
      this.evaluator.enter(later.node, later.scope, later.parent),
      last,
    );
  }

  private children(node: Node, scope: Scope, before: Value): Value {
    let value = before;
    forEachChild(node, (child) => (value = this.run(child, scope, value, node)));
    return value;
  }

  private run(node: Node, outer: Scope, value: Value, parent: Node): Value {
    const holdsUse = holds(node, this.at);
    if (this.found) return value;
    if (!holdsUse && !this.writes.some(({ start }) => holds(node, start))) return value;
    if (holdsUse && isFunction(node)) {
      this.later = { node, scope: outer, parent };
      return value;
    }
    if (holdsUse && node.type === 'Identifier') return (this.found = value);
    if (this.evaluator.declares(node, this.name)) return value;
    const scope = this.evaluator.enter(node, outer, parent);
    const result = this.step(node, scope, value);
    // An offset that stands at no name, as one in a view's text does.
    if (holdsUse && !this.later) this.found ??= value;
    return result;
  }

  private step(node: Node, scope: Scope, value: Value): Value {
    const run = (child: Node | null | undefined, from = value): Value =>
      child ? this.run(child, scope, from, node) : from;
    if (isFunction(node) || /^(For|While|DoWhile)/.test(node.type)) {
      this.loops += 1;
      const after = this.children(node, scope, value);
      this.loops -= 1;
      return joinedPaths([value, after]);
    }
    switch (node.type) {
      case 'IfStatement':
      case 'ConditionalExpression': {
        const tested = run(node.test);
        const isTrue = this.found ? undefined : truthOf(this.evaluator.evaluate(node.test, scope));
        const [ifTrue, ifFalse] = [run(node.consequent, tested), run(node.alternate, tested)];
        if (isTrue === true || leaves(node.alternate)) return ifTrue;
        return isTrue === false || leaves(node.consequent)
          ? ifFalse
          : joinedPaths([ifTrue, ifFalse]);
      }
      case 'SwitchStatement': {
        const cases = node.cases.filter(({ consequent }) => consequent.length > 0);
        const after = cases.map((one) => run(one));
        // The cases may well cover every value, with no default.
        return joinedPaths(after.length > 0 ? after : [value]);
      }
      case 'LogicalExpression':
      case 'CatchClause':
        return joinedPaths([value, this.children(node, scope, value)]);
      default: {
        const after = this.children(node, scope, value);
        return !this.found && this.writes.includes(node) ? this.written(node, scope, after) : after;
      }
    }
  }

  private written(node: Node, outer: Scope, value: Value): Value {
    const { name, evaluator } = this;
    const scope: Scope = {
      ...settingsOf(outer),
      lookup: (other, at) => (other === name ? value : outer.lookup(other, at)),
    };
    const part = (pattern: Node, from: Node): Value =>
      partNamed(name, pattern, evaluator.evaluate(from, scope), scope, evaluator.evaluate);
    if (node.type === 'VariableDeclarator') return part(node.id, node.init as Node);
    if (node.type !== 'AssignmentExpression' && node.type !== 'UpdateExpression') return UNKNOWN;
    const target = unwrapped(node.type === 'UpdateExpression' ? node.argument : node.left);
    const assigned = (): Value => {
      if (node.type === 'UpdateExpression') return UNKNOWN;
      if (node.operator === '=' && target.type !== 'MemberExpression')
        return part(target, node.right);
      const given = evaluator.evaluate(node.right, scope);
      if (node.operator === '=') return given;
      const old = evaluator.evaluate(target, scope);
      if (node.operator !== '+=')
        return /^[|?&]{2}/.test(node.operator) ? joinedPaths([old, given]) : UNKNOWN;
      return old.is === 'constant'
        ? UNKNOWN
        : concat(this.loops > 0 ? [old, given, UNKNOWN] : [old, given]);
    };
    if (target.type !== 'MemberExpression') return assigned();
    const key = writtenKey(target.property, target.computed);
    const added = key === undefined ? UNKNOWN : objectOf({ [key]: assigned() }, true);
    return mapOptions(value, (one) => {
      if (one.is === 'object')
        return {
          ...one,
          ...merged([one, added]),
          text: key === 'pathname' ? undefined : one.text?.bind(one),
        };
      return one.is === 'unknown' ? merged([one, added]) : one;
    });
  }
}

/** The scope at an offset or inside a node, going down from `root`, inside which `scope` holds. */
export function scopeWithin(
  root: Node,
  scope: Scope,
  place: number | Node,
  evaluator: Evaluator,
): Scope {
  const [first, last] = typeof place === 'number' ? [place, place] : [place.start, place.end - 1];
  let inner = scope;
  for (let node: Node | undefined = root; node && node !== place;) {
    const parent: Node = node;
    node = undefined;
    forEachChild(parent, (child) => {
      if (holds(child, first) && holds(child, last)) node = child;
    });
    if (node) inner = evaluator.enter(node, inner, parent);
  }
  return inner;
}

export function valueAt(variable: Variable, at: number, evaluator: Evaluator): Value {
  const { name, owner, scope, initial } = variable;
  const { writes = [], calls = [] } =
    cached(mentions, owner, () => mentionsIn(owner)).get(name) ?? {};
  if (writes.length > MOST_WRITES) return UNKNOWN;
  const value =
    writes.length === 0
      ? initial
      : new Flow(name, writes, at, evaluator).valueIn(owner, scope, initial);
  const uses = (): Use[] =>
    calls
      .filter((call) => !holds(call, at))
      .map(({ callee, arguments: args, start }) => ({
        method:
          callee.type === 'MemberExpression' && rootOf(callee)[0] === name
            ? writtenKey(callee.property, callee.computed)
            : undefined,
        args() {
          const inner = scopeWithin(owner, scope, start, evaluator);
          return args.map((arg) => evaluator.evaluate(arg, inner));
        },
      }));
  return mapOptions(value, (one) => (one.is === 'object' && one.changedBy?.(uses())) || one);
}
