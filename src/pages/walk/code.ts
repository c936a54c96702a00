// Goes through a view's statements and expressions in order, as far as the values decide them.
import { LIMITS } from '../../base/errors/limits';
import { equals, listOf } from '../../evaluator/built-ins';
import { evaluate } from '../../evaluator/evaluator';
import { partNamed } from '../../evaluator/patterns';
import {
  forEachChild,
  type FunctionNode,
  isFunction,
  namesIn,
  type Node,
  unwrapped,
} from '../../evaluator/syntax';
import {
  builtIn,
  concat,
  isAbsent,
  itemOf,
  memberOf,
  text,
  truthOf,
  UNDEFINED,
  UNKNOWN,
  type Value,
} from '../../evaluator/values';
import { cached } from '../../base/cache';
import { localIn, noteUse } from './names';
import type { Use } from './page';
import type { Closure, Frame, Walk } from './state';
import { changedBy, changedIn, mentionedIn } from './variables';

type CallNode = Extract<Node, { type: 'CallExpression' }>;

interface Branch {
  node: Node | null | undefined;
  /** `undefined` where the values do not tell. */
  isTaken: boolean | undefined;
  run(): boolean;
}

const not = (truth: boolean | undefined): boolean | undefined =>
  truth === undefined ? truth : !truth;

/** Each method that goes through a statement says whether the code after it is left out. */
export abstract class CodeWalker {
  constructor(protected readonly walk: Walk) {}

  protected abstract call(node: CallNode, frame: Frame, use: Use): void;

  protected statements(nodes: readonly Node[], frame: Frame): boolean {
    for (const node of nodes)
      if (node.type === 'FunctionDeclaration' && node.id)
        frame.variables.own.set(node.id.name, { value: this.valueOf(node, frame) });
    return nodes.some((node) => this.statement(node, frame));
  }

  private statement(node: Node | null | undefined, frame: Frame): boolean {
    const { walk } = this;
    if (++walk.page.steps > LIMITS.pageSteps) return true;
    const inner = (): Frame => ({ ...frame, variables: frame.variables.inner() });
    switch (node?.type) {
      case undefined:
      case 'FunctionDeclaration':
        return false;
      case 'BlockStatement':
        return this.statements(node.body, inner());
      case 'VariableDeclaration':
        for (const { id, init } of node.declarations) {
          if (init) this.expression(init, frame, 'read');
          const value = init ? this.valueOf(init, frame) : UNDEFINED;
          if (node.kind !== 'var') this.declare(id, value, frame);
          else if (init) this.assign(id, value, frame, frame.variables.ofFunction());
        }
        return false;
      case 'IfStatement': {
        const isTrue = this.test(node.test, frame);
        const branch = (one: Node | null | undefined, side: boolean): Branch => ({
          node: one,
          isTaken: side ? isTrue : not(isTrue),
          run: () => {
            if (isTrue === undefined) walk.narrow(node.test, side, frame);
            return this.statement(one, frame);
          },
        });
        return this.choose(frame, [branch(node.consequent, true), branch(node.alternate, false)]);
      }
      case 'SwitchStatement':
        return this.cases(node, inner());
      case 'ForOfStatement':
      case 'ForInStatement': {
        this.expression(node.right, frame, node.type === 'ForOfStatement' ? 'member' : 'read');
        const list = node.type === 'ForOfStatement' ? walk.valueOf(node.right, frame) : UNKNOWN;
        const [pattern = node.left] =
          node.left.type === 'VariableDeclaration'
            ? node.left.declarations.map(({ id }) => id)
            : [];
        return this.loop(node.body, frame, list, ([item = UNKNOWN]) => {
          const each = inner();
          this.declare(pattern, item, each);
          this.statement(node.body, each);
        });
      }
      case 'ForStatement':
      case 'WhileStatement':
      case 'DoWhileStatement': {
        const each = inner();
        if ('init' in node) this.statement(node.init, each);
        if (node.test) this.expression(node.test, each, 'test');
        return this.loop(node, each, UNKNOWN, () => this.statement(node.body, each));
      }
      case 'TryStatement': {
        const caught = inner();
        if (node.handler?.param) this.declare(node.handler.param, UNKNOWN, caught);
        walk.within({ isCaught: true }, () =>
          this.choose(
            frame,
            [node.block, node.handler?.body].map((one) => ({
              node: one,
              isTaken: undefined,
              run: () => this.statement(one, caught),
            })),
          ),
        );
        return this.statement(node.finalizer, frame);
      }
      case 'LabeledStatement':
        return (this.statement(node.body, frame), false);
      case 'ClassDeclaration':
        return (this.declare(node.id as Node, UNKNOWN, frame), false);
      default:
        this.expression(node as Node, frame, 'read');
        return /^(Return|Break|Continue|Throw)/.test((node as Node).type);
    }
  }

  private cases(
    { discriminant, cases }: Extract<Node, { type: 'SwitchStatement' }>,
    frame: Frame,
  ): boolean {
    this.expression(discriminant, frame, 'test');
    const subject = this.walk.valueOf(discriminant, frame);
    const fits = cases.map(({ test }) =>
      test ? equals(subject, this.walk.valueOf(test, frame), false) : false,
    );
    const otherwise = fits.includes(true) ? false : fits.includes(undefined) ? undefined : true;
    const branches = cases.map((node, index): Branch => ({
      node,
      isTaken: node.test ? fits[index] : otherwise,
      run: () => (
        cases.slice(index).some(({ consequent }) => this.statements(consequent, frame)),
        false
      ),
    }));
    if (cases.every(({ test }) => test))
      branches.push({ node: undefined, isTaken: otherwise, run: () => false });
    return this.choose(frame, branches);
  }

  private test(node: Node, frame: Frame): boolean | undefined {
    this.expression(node, frame, 'test');
    const value = this.walk.valueOf(node, frame);
    // An empty list is false to Handlebars.
    const isEmpty = value.is === 'object' && value.items?.().length === 0;
    return isEmpty && frame.view.syntax === 'handlebars' ? undefined : truthOf(value);
  }

  private choose({ view }: Frame, all: readonly Branch[], isInText = true): boolean {
    const { walk } = this;
    const { page, host } = walk;
    const branches = all.filter(({ isTaken }) => isTaken !== false || host.isThorough);
    for (const { node, isTaken } of all) {
      if (isTaken !== false || !node) continue;
      const [start, end] = [view.program.offsetOf(node.start), view.program.offsetOf(node.end)];
      page.omissions.push({
        view,
        start,
        end,
        why: 'no values that the view is given show this part of it',
      });
    }
    const block = isInText ? page.open('choice') : undefined;
    const isUndecided = walk.reach.isUndecided || branches.length > 1;
    let leaving = 0;
    walk.journal.join(
      branches.map((branch) => () => {
        const start = page.text.length;
        if (walk.within({ isConditional: true, isUndecided }, () => branch.run())) leaving += 1;
        block?.branches.push({ start, end: page.text.length });
      }),
    );
    if (block) block.end = page.text.length;
    // What follows a `return` in one branch is under the other's condition.
    if (leaving > 0) walk.reach = { ...walk.reach, isConditional: true, isUndecided };
    return leaving > 0 && leaving === branches.length;
  }

  /** Once for each item of a list that is known, or else once for any. `run` gets the item, its key, and both. */
  protected loop(body: Node, frame: Frame, list: Value, run: (args: Value[]) => unknown): boolean {
    const { walk } = this;
    const [items, keys] = list.is === 'object' ? [list.items?.(), list.keys?.()] : [];
    const rounds =
      items?.map((item) => [item, UNKNOWN, item]) ??
      keys?.map((key) => [
        memberOf(list, key),
        text(key),
        listOf(() => [text(key), memberOf(list, key)]),
      ]);
    const isKnown = !!rounds?.length && rounds.length <= LIMITS.loopRounds;
    const forget = (): void => {
      for (const name of changedIn(body)) {
        const variable = frame.variables.find(name) ?? walk.shared.get(name);
        if (variable) walk.journal.set(variable, UNKNOWN);
      }
    };
    const block = walk.page.open('repeat');
    for (const args of isKnown ? rounds : [[items || keys ? UNKNOWN : itemOf(list)]]) {
      forget();
      walk.within({ isUndecided: walk.reach.isUndecided || !isKnown }, () => run(args));
    }
    forget();
    block.branches.push({ start: block.start, end: (block.end = walk.page.text.length) });
    return false;
  }

  /** As the evaluator's, but a function is also one that the walk can go into. */
  protected valueOf(node: Node, frame: Frame): Value {
    const { walk } = this;
    if (!isFunction(node)) return walk.valueOf(node, frame);
    const value = writesText(node) ? builtIn(() => UNKNOWN) : evaluate(node, walk.scopeOf(frame));
    walk.closures.set(value, { ...frame, node });
    return value;
  }

  private parts(pattern: Node, value: Value, frame: Frame): [string, Value][] {
    const scope = this.walk.scopeOf(frame);
    return namesIn(pattern).map((name) => [name, partNamed(name, pattern, value, scope, evaluate)]);
  }

  private declare(pattern: Node, value: Value, frame: Frame): void {
    for (const [name, part] of this.parts(pattern, value, frame))
      frame.variables.own.set(name, { value: part });
  }

  private assign(pattern: Node, value: Value, frame: Frame, holder?: Frame['variables']): void {
    const { walk } = this;
    for (const [name, part] of this.parts(pattern, value, frame))
      walk.journal.set(walk.variableFor(name, frame, holder?.own), part);
  }

  /** With `isInline`, it is a block of the engine's, and its `var` is that of the function around it. */
  protected enter(
    closure: Closure,
    args: readonly Value[],
    rest: Value,
    more = {},
    isInline = false,
  ): void {
    const { walk } = this;
    const { node, view } = closure;
    if (walk.active.has(node)) return;
    const frame = { view, variables: closure.variables.inner(!isInline) };
    for (const [name, value] of Object.entries<Value>(more))
      frame.variables.own.set(name, { value });
    node.params.forEach((pattern, index) => {
      const isNamed = namesIn(pattern).some((name) => Object.hasOwn(more, name));
      if (!isNamed)
        this.declare(
          pattern,
          pattern.type === 'RestElement' ? UNKNOWN : (args[index] ?? rest),
          frame,
        );
    });
    walk.active.add(node);
    walk.called.add(node);
    walk.within({}, () => this.statement(node.body, frame));
    walk.active.delete(node);
  }

  /** Notes each use of a name that nothing gives, and follows assignments and calls. */
  protected expression(wrapped: Node, frame: Frame, use: Use): void {
    const { walk } = this;
    const node = unwrapped(wrapped);
    if (isFunction(node)) return;
    const branch = (one: Node | undefined, isTaken: boolean | undefined): Branch => ({
      node: undefined,
      isTaken,
      run: () => (one && this.expression(one, frame, use), false),
    });
    switch (node.type) {
      case 'Identifier':
        return noteUse(
          walk,
          { name: node.name, node, isStrict: frame.view.syntax === 'ejs' },
          frame,
          use,
        );
      case 'Literal':
        // As in `'name' in locals`.
        return void (use === 'test' && walk.tested.add(String(node.value)));
      case 'MemberExpression':
        return this.member(node, frame, use);
      case 'Property':
        return this.expression(node.value, frame, 'read');
      case 'UnaryExpression':
        if (node.operator === 'typeof' && node.argument.type === 'Identifier')
          return noteUse(walk, { name: node.argument.name, node }, frame, 'test');
        return this.expression(node.argument, frame, 'test');
      case 'BinaryExpression':
        return forEachChild(node, (side) =>
          this.expression(side, frame, node.operator === '+' ? use : 'test'),
        );
      case 'ConditionalExpression': {
        const isTrue = this.test(node.test, frame);
        return void this.choose(
          frame,
          [branch(node.consequent, isTrue), branch(node.alternate, not(isTrue))],
          false,
        );
      }
      case 'LogicalExpression': {
        const isTrue = this.test(node.left, frame);
        const goesOn =
          node.operator === '&&'
            ? isTrue
            : node.operator === '||' || isTrue
              ? not(isTrue)
              : isAbsent(walk.valueOf(node.left, frame)) || undefined;
        return void this.choose(
          frame,
          [branch(node.right, goesOn), branch(undefined, not(goesOn))],
          false,
        );
      }
      case 'AssignmentExpression':
        return this.assignment(node, frame);
      case 'CallExpression':
        this.call(node, frame, use);
        break;
      default:
        forEachChild(node, (child) =>
          this.expression(child, frame, node.type === 'TemplateLiteral' ? use : 'read'),
        );
    }
    this.forgetChanged(node, frame);
  }

  private forgetChanged(node: Node, frame: Frame): void {
    const { walk } = this;
    for (const name of changedBy(node)) {
      if (walk.allLocals.has(walk.lookUp(name, frame))) walk.isOpen = true;
      else walk.journal.set(walk.variableFor(name, frame), UNKNOWN);
    }
  }

  private assignment(node: Extract<Node, { type: 'AssignmentExpression' }>, frame: Frame): void {
    const { walk } = this;
    const { left, right, operator } = node;
    this.expression(right, frame, 'read');
    const given = this.valueOf(right, frame);
    const value =
      operator === '='
        ? given
        : operator === '+='
          ? concat([walk.valueOf(left, frame), given])
          : UNKNOWN;
    if (left.type !== 'MemberExpression') return this.assign(left, value, frame);
    const key = localIn(walk, left, frame)?.name;
    if (key !== undefined)
      return walk.journal.set(
        cached(walk.shared, key, () => ({ value: UNKNOWN })),
        value,
      );
    this.expression(left.object, frame, 'member');
    this.forgetChanged(node, frame);
  }

  private member(node: Extract<Node, { type: 'MemberExpression' }>, frame: Frame, use: Use): void {
    const { syntax } = frame.view;
    const local = localIn(this.walk, node, frame);
    const isJavaScript = syntax === 'ejs' || syntax === 'pug';
    // To write `locals.name` is to say that it may not be there.
    if (local)
      return noteUse(this.walk, local, frame, isJavaScript && use === 'print' ? 'test' : use);
    const isSafe = node.optional || (!isJavaScript && use === 'test');
    this.expression(node.object, frame, isSafe ? 'test' : 'member');
    if (node.computed) this.expression(node.property, frame, 'read');
  }
}

export const writesText = (node: FunctionNode): boolean =>
  ['$$text', '$$print', '$$raw', '$$include'].some((name) => mentionedIn(node).has(name));
