// Does a wrapper pass one given request straight on, because of its path or method? The summary
// walks every branch for any request. This follows one request, as far as plain tests decide it.
import { types } from 'node:util';
import type { AnyNode, CallExpression, Function as FunctionNode } from 'acorn';
import { closureOf } from '../inspector/closure';
import { type Fn, isFn, isList, isObject, ownKeys, peek, sourceOf } from '../inspector/peek';
import { unlessOf } from '../models/packages/unless';
import { mayBacktrack } from '../base/text/regex-syntax';
import { parseFunction } from '../inspector/parse';
import type { Entry } from './summary';

export interface SampleRequest {
  method: string;
  path: string;
  /** What is left of the path below the handler's mount. */
  rest: string;
}

interface Scope {
  owner: Fn;
  locals: Map<string, unknown>;
}

const UNKNOWN = Symbol('unknown');
const REQUEST = Symbol('request');
const NEXT = Symbol('next');
const GOES_ON = Symbol('the next statement');
const MOST_STEPS = 5000;
const TEXT_METHOD = /^(startsWith|endsWith|includes|indexOf|toLowerCase|toUpperCase|slice|split)$/;

const isPlain = (value: unknown): boolean => typeof value !== 'symbol' && !isObject(value);
const truthOf = (value: unknown): boolean | undefined =>
  value === UNKNOWN ? undefined : Boolean(value);

/** On a copy, so that the app's own RegExp keeps its state. */
const testRegExp = (regexp: RegExp, text: string): boolean | undefined =>
  mayBacktrack(new RegExp(regexp)) ? undefined : new RegExp(regexp).test(text);

function itemsOf(value: unknown): unknown[] | undefined {
  if (types.isSet(value)) return [...Set.prototype.values.call(value)] as unknown[];
  return isList(value) ? ownKeys(value).map((key) => peek(value, key)) : undefined;
}

class Walk {
  /** The first thing that settled it. Whatever follows is not looked at. */
  outcome: 'skips' | 'unsure' | undefined;
  private steps = 0;
  /** How often the path or the method was read, by itself or through one of `fromRequest`. */
  private reads = 0;
  private readonly fromRequest = new Set<string>();
  private isDecidedByRequest = false;

  constructor(private readonly request: SampleRequest) {}

  enter(node: FunctionNode, { owner, locals }: Scope, args: readonly unknown[]): unknown {
    const scope = { owner, locals: new Map(locals) };
    node.params.forEach((param, at) => this.bind(param, args[at], scope));
    if (node.body.type !== 'BlockStatement') return this.value(node.body, scope);
    const result = this.run(node.body, scope);
    return result === GOES_ON ? undefined : result;
  }

  private giveUp(): symbol {
    this.outcome ??= 'unsure';
    return UNKNOWN;
  }

  private bind(target: AnyNode, value: unknown, scope: Scope): void {
    if (target.type === 'Identifier') scope.locals.set(target.name, value);
    else if (target.type !== 'ObjectPattern') this.giveUp();
    else
      for (const part of target.properties)
        if (part.type !== 'Property') this.giveUp();
        else this.bind(part.value, this.member(value, this.key(part.key, part, scope)), scope);
  }

  private key(node: AnyNode, { computed }: { computed: boolean }, scope: Scope): unknown {
    return node.type === 'Identifier' && !computed ? node.name : this.value(node, scope);
  }

  private member(holder: unknown, key: unknown): unknown {
    if (typeof key !== 'string' && typeof key !== 'number') return UNKNOWN;
    if (holder !== REQUEST) return peek(holder, key) ?? UNKNOWN;
    if (key === 'request') return REQUEST;
    const { method, path, rest } = this.request;
    const value = peek({ method, path: rest, url: rest, originalUrl: path }, key);
    if (value !== undefined) this.reads += 1;
    return value ?? UNKNOWN;
  }

  /** A branch that the app's settings alone choose is not a skip by path. */
  private test(node: AnyNode, scope: Scope): boolean | undefined {
    const before = this.reads;
    const truth = truthOf(this.value(node, scope));
    this.isDecidedByRequest = this.reads > before;
    if (truth === undefined) this.giveUp();
    return truth;
  }

  private run(node: AnyNode | null | undefined, scope: Scope): unknown {
    if (this.outcome) return UNKNOWN;
    switch (node?.type) {
      case undefined:
        return GOES_ON;
      case 'BlockStatement':
        for (const statement of node.body) {
          const result = this.run(statement, scope);
          if (result !== GOES_ON) return result;
        }
        return GOES_ON;
      case 'IfStatement':
        return this.run(this.test(node.test, scope) ? node.consequent : node.alternate, scope);
      case 'ReturnStatement':
        return node.argument ? this.value(node.argument, scope) : undefined;
      case 'ExpressionStatement':
        this.value(node.expression, scope);
        return GOES_ON;
      case 'VariableDeclaration':
        for (const { id, init } of node.declarations) {
          const [reads, known] = [this.reads, scope.locals.size];
          this.bind(id, init ? this.value(init, scope) : undefined, scope);
          const names = this.reads > reads ? [...scope.locals.keys()].slice(known) : [];
          for (const name of names) this.fromRequest.add(name);
        }
        return GOES_ON;
      default:
        return this.giveUp();
    }
  }

  private value(node: AnyNode, scope: Scope): unknown {
    if (this.outcome || ++this.steps > MOST_STEPS) return this.giveUp();
    switch (node.type) {
      case 'Literal':
        return node.value;
      case 'Identifier': {
        if (this.fromRequest.has(node.name)) this.reads += 1;
        const variables = scope.locals.has(node.name)
          ? scope.locals
          : closureOf(scope.owner)?.variables;
        return variables?.has(node.name) ? variables.get(node.name) : UNKNOWN;
      }
      case 'ArrayExpression':
        return node.elements.map((item) => item && this.value(item, scope));
      case 'MemberExpression':
        return this.member(this.value(node.object, scope), this.key(node.property, node, scope));
      case 'AwaitExpression':
        return this.value(node.argument, scope);
      case 'UnaryExpression': {
        const value = this.value(node.argument, scope);
        if (node.operator === '-' && typeof value === 'number') return -value;
        return node.operator === '!' && value !== UNKNOWN ? !value : UNKNOWN;
      }
      case 'ConditionalExpression':
        return this.value(this.test(node.test, scope) ? node.consequent : node.alternate, scope);
      case 'LogicalExpression': {
        if (node.operator === '??') return this.giveUp();
        const settles = node.operator === '||';
        const left = this.value(node.left, scope);
        if (truthOf(left) === settles) return left;
        const right = this.value(node.right, scope);
        return left !== UNKNOWN || truthOf(right) === settles ? right : UNKNOWN;
      }
      case 'BinaryExpression':
        return compare(node.operator, this.value(node.left, scope), this.value(node.right, scope));
      case 'CallExpression':
        return this.call(node, scope);
      default:
        return this.giveUp();
    }
  }

  private call({ callee, arguments: given }: CallExpression, scope: Scope): unknown {
    const isMethod = callee.type === 'MemberExpression';
    const self = isMethod ? this.value(callee.object, scope) : undefined;
    const key = isMethod ? this.key(callee.property, callee, scope) : undefined;
    const [first] = given;
    const items = key === 'some' ? itemsOf(self) : undefined;
    if (items && first && 'params' in first) {
      const truths = items.map((item) => truthOf(this.enter(first, scope, [item])));
      return truths.includes(true) || (truths.includes(undefined) && UNKNOWN);
    }
    const args = given.map((arg) => this.value(arg, scope));
    const fn = isMethod ? this.member(self, key) : this.value(callee, scope);
    if (fn === NEXT && args.length === 0 && this.isDecidedByRequest) this.outcome ??= 'skips';
    // Whatever gets `next` may be the guard.
    if (fn === NEXT || args.includes(NEXT)) return this.giveUp();
    const stock = callStock(self, key, args);
    const node = stock === UNKNOWN && isFn(fn) ? parseFunction(sourceOf(fn))?.node : undefined;
    if (node && 'params' in node && isFn(fn))
      return this.enter(node, { owner: fn, locals: new Map() }, args);
    return args.includes(REQUEST) ? this.giveUp() : stock;
  }
}

function compare(operator: string, left: unknown, right: unknown): unknown {
  if (!isPlain(left) || typeof left !== typeof right) return UNKNOWN;
  const [a, b] = [left, right] as [string, string];
  if (/^[=!]==?$/.test(operator)) return (a === b) === operator.startsWith('=');
  return peek({ '+': a + b, '<': a < b, '>': a > b, '>=': a >= b }, operator) ?? UNKNOWN;
}

/** The methods of texts, lists, sets and RegExps that tests of a path are made of. */
function callStock(self: unknown, key: unknown, args: readonly unknown[]): unknown {
  const [first] = args;
  if (typeof self === 'string' && key === 'match' && types.isRegExp(first))
    return testRegExp(first, self) ?? UNKNOWN;
  if (typeof key !== 'string' || !args.every(isPlain)) return UNKNOWN;
  if (typeof self === 'string' && TEXT_METHOD.test(key))
    return Reflect.apply(peek(String.prototype, key) as Fn, self, args);
  if (types.isRegExp(self) && key === 'test') return testRegExp(self, String(first)) ?? UNKNOWN;
  const items = itemsOf(self);
  if (!items || items.includes(UNKNOWN)) return UNKNOWN;
  if (key === 'indexOf') return items.indexOf(first);
  return key === 'includes' || key === 'has' ? items.includes(first) : UNKNOWN;
}

/** Whether the function is shown to pass this request on before it calls anything else with it. */
export function skips({ fn, roles }: Entry, request: SampleRequest): boolean {
  const unless = unlessOf(fn);
  if (unless) return unless.skips(request, testRegExp);
  const node = parseFunction(sourceOf(fn))?.node;
  if (!node || !('params' in node) || node.params.length !== roles.length) return false;
  const args = roles.map((role, at) => (at === 0 ? REQUEST : role === 'next' ? NEXT : UNKNOWN));
  const walk = new Walk(request);
  walk.enter(node, { owner: fn, locals: new Map() }, args);
  return walk.outcome === 'skips';
}
