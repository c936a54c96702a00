// Which fields of the body does a function use, and could it do without them?
//
//   const { title, tags = '' } = req.body;     // tags has a fallback
//   if (!req.body.text) return refuse(res);    // needs text
//   save(title.trim());                        // needs title
import { isInPackage } from '../../../analysis/sites';
import type { Site } from '../../../analysis/summary';
import { evaluate, walk } from '../../../evaluator/evaluator';
import { argumentsOf, calleeOf } from '../../../evaluator/expressions';
import {
  forEachChild,
  leaves,
  namesIn,
  type Node,
  unwrapped,
  writtenKey,
} from '../../../evaluator/syntax';
import { isAbsent, memberOf, optionsOf, type Scope, type Value } from '../../../evaluator/values';
import { type Fn, isFn } from '../../../inspector/peek';
import { requiredBy } from '../../../models/packages/required-fields';
import { BODY, type Code, codeWith } from '../../queries/site-values';

export interface FieldUse {
  /** `wish.text` for `req.body.wish.text`. It is empty for the body itself. */
  path: string;
  /** `throws` reads into it; `tolerates` tests it, or has a fallback. */
  how: 'uses' | 'throws' | 'refuses' | 'tolerates' | 'writes';
  at: Site;
  /** The validator that asks for it. */
  by?: string;
  /** The fields whose tests stand around it, where any test does. */
  under?: string[];
}

type CallNode = Extract<Node, { type: 'CallExpression' }>;

const DEEPEST = 2;
const LOOKS_ONLY = /^(Boolean|isArray|concat|log|debug|info|hasOwn|includes)$/;

function pathIn(value: Value): string | undefined {
  const [only, other] = optionsOf(value).filter(
    (one) => !isAbsent(one) && !(one.is === 'object' && one.keys?.().length === 0),
  );
  const name = only?.is === 'unknown' && !other ? only.name : undefined;
  return name?.startsWith(BODY) ? name.slice(BODY.length + 1) : undefined;
}

const calleeName = ({ callee }: CallNode): string =>
  (callee.type === 'MemberExpression'
    ? writtenKey(callee.property, callee.computed)
    : namesIn(callee)[0]) ?? '';

/** `res` in `res.status(400).end()` and `next` in `next(error)`, but not `req` in `req.user.save()`. */
function receiverOf({ callee }: CallNode): Node {
  const owner = callee.type === 'MemberExpression' ? callee.object : callee;
  return owner.type === 'CallExpression' ? receiverOf(owner) : owner;
}

/**
 * Whether a branch turns the request down, or notes a complaint. To pass it on is neither, and nor
 * is to return what some other work gives. `given` are the parameters of the function around it.
 */
function complains(branch: Node, given: readonly string[]): boolean {
  const nodes = [branch];
  for (const node of nodes) forEachChild(node, (child) => nodes.push(child));
  const calls = nodes.filter((node) => node.type === 'CallExpression');
  if (calls.some((call) => calleeName(call) === 'next' && call.arguments.length === 0))
    return false;
  const isGiven = (node: Node): boolean => node.type === 'Identifier' && given.includes(node.name);
  const replies = (call: CallNode): boolean =>
    calleeName(call) === 'reject' || [receiverOf(call), ...call.arguments].some(isGiven);
  const returnsWork = nodes.some(
    (node) => node.type === 'ReturnStatement' && /^(Call|Await)/.test(node.argument?.type ?? ''),
  );
  return (
    (leaves(branch) && (!returnsWork || calls.some(replies))) ||
    calls.some((call) => calleeName(call) === 'push')
  );
}

class Reader {
  readonly uses: FieldUse[] = [];
  private readonly parents = new Map<Node, Node>();
  private readonly paths = new Map<Node, string>();

  constructor(
    private readonly fn: Fn,
    private readonly code: Code,
    private readonly depth: number,
  ) {
    const link = (parent: Node): void =>
      forEachChild(parent, (child) => (this.parents.set(child, parent), link(child)));
    link(code.node);
    for (const inside of code.scopes)
      walk(code.node, inside, (node, scope) => this.visit(node, scope));
  }

  private parentOf(node: Node): Node | undefined {
    const parent = this.parents.get(node);
    return parent && unwrapped(parent) !== parent ? this.parentOf(parent) : parent;
  }

  private visit(node: Node, scope: Scope): void {
    const parent = this.parentOf(node);
    if (node.type === 'CallExpression') return this.call(node, scope);
    if (node.type === 'BinaryExpression' && node.operator === 'in' && node.left.type === 'Literal')
      this.add(String(node.left.value), 'tolerates', node);
    if (node.type === 'AssignmentPattern' && parent?.type === 'Property') {
      const key = writtenKey(parent.key, parent.computed);
      if (key) this.add(key, 'tolerates', node);
    }
    if ((node.type !== 'MemberExpression' && node.type !== 'Identifier') || !parent) return;
    const isName =
      ('property' in parent &&
        parent.property === node &&
        !('computed' in parent && parent.computed)) ||
      (parent.type === 'Property' && !parent.shorthand && parent.key === node);
    const isDeclared =
      /Pattern$/.test((parent.type === 'Property' ? this.parentOf(parent) : parent)?.type ?? '') ||
      (parent.type === 'VariableDeclarator' && parent.id === node) ||
      ('params' in parent && parent.body !== node);
    const path = isName || isDeclared ? undefined : pathIn(evaluate(node, scope));
    if (path === undefined) return;
    this.paths.set(node, path);
    const how = this.howUsed(node, parent);
    if (how) this.add(path, how, node);
  }

  /** `undefined` where it only goes into a variable, whose own uses tell. */
  private howUsed(node: Node, parent: Node): FieldUse['how'] | undefined {
    const is = (other: Node | null | undefined): boolean => !!other && unwrapped(other) === node;
    switch (parent.type) {
      case 'VariableDeclarator':
        return undefined;
      case 'AssignmentExpression':
        if (is(parent.left)) return node.type === 'Identifier' ? 'tolerates' : 'writes';
        return parent.left.type === 'MemberExpression' ? 'uses' : undefined;
      case 'MemberExpression':
        return !is(parent.object) ? 'uses' : parent.optional ? 'tolerates' : 'throws';
      case 'UnaryExpression':
        if (parent.operator === '!' && this.isRefusedBy(parent)) return 'refuses';
        return /^[+-]$/.test(parent.operator) ? 'uses' : 'tolerates';
      case 'BinaryExpression': {
        const isLiteral = [parent.left, parent.right].some(
          (side) => side.type === 'Literal' || namesIn(side)[0] === 'undefined',
        );
        return isLiteral && /^[=!]=/.test(parent.operator) ? 'tolerates' : 'uses';
      }
      case 'CallExpression':
        return LOOKS_ONLY.test(calleeName(parent)) || this.hasFallback(parent)
          ? 'tolerates'
          : 'uses';
      case 'ConditionalExpression':
        return is(parent.test) ? 'tolerates' : 'uses';
      default:
        return /^(Logical|If|Switch|While)/.test(parent.type) ? 'tolerates' : 'uses';
    }
  }

  /** As in `Number(req.body.count) || 1`. */
  private hasFallback(call: Node): boolean {
    const parent = this.parentOf(call);
    return parent?.type === 'LogicalExpression' && parent.left === call && parent.operator !== '&&';
  }

  /** Whether this test being true is enough for a complaint. */
  private isRefusedBy(test: Node): boolean {
    const parent = this.parentOf(test);
    if (parent?.type === 'LogicalExpression')
      return parent.operator === '||' && this.isRefusedBy(parent);
    if (parent?.type !== 'IfStatement' || parent.test !== test) return false;
    const { node } = this.code;
    return complains(parent.consequent, 'params' in node ? node.params.flatMap(namesIn) : []);
  }

  private call(node: CallNode, scope: Scope): void {
    const args = argumentsOf(node.arguments, scope);
    const [first] = args;
    const within = first && pathIn(memberOf(first, 'body')) === '' ? 'body' : undefined;
    if (!within && !args.some((arg) => pathIn(arg) !== undefined)) return;
    const { callee, self } = calleeOf(node, scope);
    const owner = self?.is === 'object' ? self.native : undefined;
    const start = within ? '' : first && pathIn(first);
    const required = owner && start !== undefined && requiredBy(owner, calleeName(node), within);
    for (const path of (required && required.paths) || [])
      this.add(start ? `${start}.${path}` : path, 'uses', node, required ? required.by : undefined);
    const helper = callee.is === 'object' ? callee.native : undefined;
    const code =
      isFn(helper) &&
      this.depth < DEEPEST &&
      !within &&
      !isInPackage(helper) &&
      codeWith(helper, [args]);
    if (!code) return;
    const inner = new Reader(helper, code, this.depth + 1).uses;
    const under = this.testsAround(node);
    this.uses.push(
      ...inner.map((use) => ({
        ...use,
        under: use.under || under ? [...(use.under ?? []), ...(under ?? [])] : undefined,
      })),
    );
  }

  private testsAround(node: Node): string[] | undefined {
    let tests: Node[] | undefined;
    for (
      let [inner, outer] = [node, this.parents.get(node)];
      outer;
      [inner, outer] = [outer, this.parents.get(outer)]
    ) {
      const test =
        'test' in outer
          ? outer.test
          : outer.type === 'SwitchStatement'
            ? outer.discriminant
            : outer.type === 'LogicalExpression' && outer.operator === '&&'
              ? outer.left
              : undefined;
      if (test && test !== inner) (tests ??= []).push(test);
    }
    return tests?.flatMap((test) =>
      [...this.paths].flatMap(([one, path]) =>
        test.start <= one.start && one.end <= test.end && path ? path : [],
      ),
    );
  }

  private add(path: string, how: FieldUse['how'], node: Node, by?: string): void {
    const at = { fn: this.fn, offset: node.start - this.code.shift };
    this.uses.push({ path, how, at, by, under: this.testsAround(node) });
  }
}

export const fieldUsesIn = (fn: Fn, code: Code): FieldUse[] => new Reader(fn, code, 0).uses;
