// The scopes that code opens. Nothing in one is worked out until a name is looked up.
import { listOf } from './built-ins';
import { type Declaration, declarationsOf, opensScope } from './declarations';
import { partNamed } from './patterns';
import { asTypeScript, type FunctionNode, isFunction, type Node, writtenKey } from './syntax';
import {
  callOf,
  instanceOf,
  isAbsent,
  itemOf,
  mapOptions,
  memberOf,
  merged,
  type Scope,
  text,
  UNDEFINED,
  unknown,
  UNKNOWN,
  type Value,
} from './values';
import { type Evaluator, valueAt } from './variables';

/** What one call gives a function. With no `args`, it stands for any call. */
export interface Given {
  args?: readonly Value[];
  self?: Value;
}

/** The object or class whose method this is, under a name that no code can have. */
const HOME = '<home>';
const GIVES_ITEMS = /^(forEach|map|flatMap|filter|find|some|every)$/;

/** `key` of the module that `specifier` names. CommonJS is its own default export. */
export function imported(scope: Scope, specifier: string, key?: string): Value {
  const module = callOf(scope.lookup('require', 0) ?? UNKNOWN, [text(specifier)]);
  if (key === undefined) return module;
  const member = memberOf(module, key);
  return key === 'default' && (isAbsent(member) || member.is === 'unknown') ? module : member;
}

/** An instance of the class that a parameter or a field is declared to be, as a container gives. */
export function byType(node: Node, scope: Scope): Value {
  const { parameter = node } = asTypeScript(node);
  const type = asTypeScript(parameter).typeAnnotation?.typeAnnotation?.typeName;
  const found = type?.type === 'Identifier' ? scope.lookup(type.name, node.start) : undefined;
  return found ? instanceOf(found) : UNKNOWN;
}

/** A text or a function is not changed by what is done with it later. */
const isSettled = (value: Value): boolean =>
  value.is === 'choice' ? value.options.every(isSettled) : value.is !== 'object' || !!value.call;

export class BlockScope implements Scope {
  readonly source: Scope['source'];
  readonly shift: Scope['shift'];
  readonly guessMember: Scope['guessMember'];
  private values: Map<string, Value> | undefined;

  constructor(
    private readonly node: Node,
    private readonly outer: Scope,
    private readonly evaluator: Evaluator,
    private readonly parent?: Node,
    private readonly given: Given = {},
  ) {
    this.source = outer.source;
    this.shift = outer.shift;
    this.guessMember = outer.guessMember;
  }

  lookup(name: string, at: number): Value | undefined {
    const { node } = this;
    if (name === 'this' || name === HOME) return this.self(name, at);
    const declaration = declarationsOf(node).get(name);
    if (!declaration) return this.outer.lookup(name, at);
    const initial = this.once(name, () => this.initialOf(name, declaration));
    const isVariable = declaration.is === 'variable' || declaration.is === 'parameter';
    if (!isVariable && (declaration.is !== 'constant' || isSettled(initial))) return initial;
    // To follow what is done to each unknown parameter would cost a walk of every function.
    if (declaration.is === 'parameter' && initial.is === 'unknown' && !this.given.args)
      return initial;
    const variable = { name, owner: node, scope: this, initial };
    return this.once(`${name} ${at}`, () => valueAt(variable, at, this.evaluator));
  }

  /** What is defined by itself meets `UNKNOWN`. */
  private once(key: string, make: () => Value): Value {
    this.values ??= new Map();
    let value = this.values.get(key);
    if (value) return value;
    this.values.set(key, UNKNOWN);
    this.values.set(key, (value = make()));
    return value;
  }

  private self(name: string, at: number): Value | undefined {
    const { node, outer, parent, evaluator } = this;
    if (name === HOME) {
      const isHome = node.type === 'ObjectExpression' || node.type === 'ClassBody';
      if (!isHome) return outer.lookup(name, at);
      return this.once(name, () =>
        evaluator.evaluate(node.type === 'ClassBody' ? (parent as Node) : node, outer),
      );
    }
    if (node.type === 'MethodDefinition' || node.type === 'PropertyDefinition') {
      const type = outer.lookup(HOME, at) ?? UNKNOWN;
      return node.static ? type : this.once(name, () => instanceOf(type));
    }
    if (!isFunction(node) || node.type === 'ArrowFunctionExpression') return outer.lookup(name, at);
    if (this.given.self) return this.given.self;
    if (parent?.type === 'MethodDefinition') return outer.lookup(name, at);
    // A framework may add to an object whose methods it calls.
    const home = parent?.type === 'Property' ? outer.lookup(HOME, at) : undefined;
    return home ? merged([UNKNOWN, home]) : UNKNOWN;
  }

  private initialOf(name: string, declaration: Declaration): Value {
    const { evaluate } = this.evaluator;
    const part = (pattern: Node, value: Value): Value =>
      partNamed(name, pattern, value, this, evaluate);
    switch (declaration.is) {
      case 'definition':
        return evaluate(declaration.node, this);
      case 'constant':
        return part(declaration.pattern, evaluate(declaration.init, this));
      case 'item':
        return part(declaration.pattern, itemOf(evaluate(declaration.list, this.outer)));
      case 'import':
        return imported(this.outer, declaration.specifier, declaration.key);
      case 'parameter': {
        const { pattern, index } = declaration;
        if (pattern.type !== 'RestElement') return part(pattern, this.argument(pattern, index));
        const { args } = this.given;
        return args
          ? part(
              pattern.argument,
              listOf(() => args.slice(index)),
            )
          : UNKNOWN;
      }
      default:
        return declaration.is === 'variable' ? UNDEFINED : unknown(name);
    }
  }

  private argument(pattern: Node, index: number): Value {
    const { given, parent, outer } = this;
    const typed = (value: Value): Value =>
      mapOptions(value, (one) => {
        const instance = one.is === 'unknown' ? byType(pattern, outer) : one;
        return instance.is === 'unknown' ? one : instance;
      });
    if (given.args) return typed(given.args[index] ?? UNDEFINED);
    if (parent?.type !== 'CallExpression') return typed(UNKNOWN);
    const { callee, arguments: args } = parent;
    const valueOf = (node: Node): Value => this.evaluator.evaluate(node, outer);
    // A function that is called where it stands.
    if (callee === this.node) return args[index] ? valueOf(args[index]) : UNDEFINED;
    const isLoop =
      callee.type === 'MemberExpression' &&
      GIVES_ITEMS.test(writtenKey(callee.property, callee.computed) ?? '');
    return typed(isLoop && index === 0 ? itemOf(valueOf(callee.object)) : UNKNOWN);
  }
}

const GIVES_THIS = new Set([
  'ObjectExpression',
  'ClassBody',
  'MethodDefinition',
  'PropertyDefinition',
]);

export const hasScope = (node: Node): boolean => opensScope(node) || GIVES_THIS.has(node.type);

export const scopeOfCall = (
  node: FunctionNode,
  outer: Scope,
  evaluator: Evaluator,
  given: Given,
): Scope => new BlockScope(node, outer, evaluator, undefined, given);
