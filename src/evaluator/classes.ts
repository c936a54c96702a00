// Classes and their instances: methods, fields, and what the methods assign to `this`.
import type * as acorn from 'acorn';
import { cached, once } from '../base/cache';
import { functionOf } from './functions';
import { byType, scopeOfCall } from './scopes';
import { asTypeScript, forEachChild, namesIn, type Node, writtenKey } from './syntax';
import {
  callOf,
  instanceOf,
  joinedPaths,
  memberOf,
  type ObjectValue,
  plainText,
  type Scope,
  scopeOf,
  UNKNOWN,
  type Value,
} from './values';
import { type Evaluator, scopeWithin } from './variables';

interface Body {
  /** Each `this.key = …`, with the member of the class that it stands in. */
  writes: Map<string | undefined, { node: acorn.AssignmentExpression; within: Node }[]>;
  superCall?: acorn.CallExpression;
  /** It hands `this` to other code, which may add any member. */
  escapes?: boolean;
}

const bodies = new WeakMap<Node, Body>();

function readBody({ body }: acorn.ClassBody): Body {
  const found: Body = { writes: new Map() };
  for (const within of body) {
    const visit = (node: Node): void => {
      if (node.type === 'CallExpression' && node.callee.type === 'Super') found.superCall ??= node;
      if (node.type === 'CallExpression')
        found.escapes ||= node.arguments.some(({ type }) => type === 'ThisExpression');
      if (node.type === 'AssignmentExpression' && node.left.type === 'MemberExpression') {
        const { object, property, computed } = node.left;
        if (object.type === 'ThisExpression')
          cached(found.writes, writtenKey(property, computed), () => []).push({ node, within });
      }
      if (node.type !== 'ClassBody') forEachChild(node, visit);
    };
    visit(within);
  }
  return found;
}

/** A field that starts empty, or as a flag or a number, is state that other code sets. */
const isState = (value: Value): boolean => value.is === 'constant' || plainText(value) === '';

/** Remembers each member. One that is defined by itself meets `UNKNOWN`. */
export function withMembers(find: (key: string) => Value | undefined): ObjectValue {
  const members = new Map<string, Value | undefined>();
  const member = (key: string): Value | undefined =>
    cached(members, key, () => (members.set(key, UNKNOWN), find(key)));
  return { is: 'object', member };
}

export function classOf(node: acorn.Class, outer: Scope, evaluator: Evaluator): ObjectValue {
  const { evaluate } = evaluator;
  const parent = once(() => (node.superClass ? evaluate(node.superClass, outer) : UNKNOWN));
  const body = (): Body => cached(bodies, node.body, () => readBody(node.body));
  const members = node.body.body.filter((one) => 'key' in one);
  const maker = members.find(
    (one) => one.type === 'MethodDefinition' && one.kind === 'constructor' && one.value.body,
  ) as acorn.MethodDefinition | undefined;

  function declared(key: string, isStatic: boolean, scope: Scope, self: Value): Value | undefined {
    // The last one, since TypeScript's overloads come before their body.
    const member = members.findLast(
      (one) =>
        !!one.static === isStatic &&
        writtenKey(one.key, one.computed) === key &&
        !('kind' in one && one.kind === 'set'),
    );
    if (member?.type === 'MethodDefinition') {
      const method = member.value.body ? functionOf(member.value, scope, evaluator, self) : UNKNOWN;
      return member.kind === 'get' ? callOf(method, []) : method;
    }
    if (!member?.value)
      return member && body().writes.has(key) ? undefined : member && byType(member, scope);
    const value = evaluate(member.value, scope);
    return isState(value) && !asTypeScript(member).readonly ? UNKNOWN : value;
  }

  function construct(args?: readonly Value[], subclass?: Value): Value {
    const instance = withMembers((key) => {
      const isParameter = maker?.value.params.some(
        (one) => asTypeScript(one).parameter && namesIn(one).includes(key),
      );
      const own = isParameter ? inMaker().lookup(key, 0) : declared(key, false, scope, self);
      const written = (body().writes.get(key) ?? []).map(({ node: write, within }) => {
        if (write.operator !== '=') return UNKNOWN;
        const root = within === maker ? maker.value : within;
        const start = within === maker ? inMaker() : scope;
        const value = evaluate(write.right, scopeWithin(root, start, write.start, evaluator));
        return isState(value) ? UNKNOWN : value;
      });
      // `this.send = this.send.bind(this)` leaves the method as it is.
      if (own?.is === 'object' && own.code) return own;
      const values = own ? [own, ...written] : written;
      return values.length > 0 ? joinedPaths(values) : memberOf(inherited(), key);
    });
    instance.lacks = function (key) {
      const { writes, escapes } = body();
      // A copy stands for the instance after some code has changed it.
      const isClosed = this === instance && !node.superClass && !escapes && !writes.has(undefined);
      const names = [
        ...members.map((one) => writtenKey(one.key, one.computed)),
        ...(maker?.value.params.flatMap(namesIn) ?? []),
      ];
      return isClosed && !writes.has(key) && !names.includes(key);
    };
    const self = subclass ?? instance;
    const inherited = once((): Value => {
      const { superCall } = maker ? body() : {};
      if (!maker || !superCall) return instanceOf(parent(), args, self);
      const inner = scopeWithin(maker.value, inMaker(), superCall.start, evaluator);
      return instanceOf(
        parent(),
        superCall.arguments.map((arg) => evaluate(arg, inner)),
        self,
      );
    });
    const above: Value = { is: 'object', member: (key) => memberOf(inherited(), key) };
    const scope = scopeOf({ this: self, super: above }, outer);
    const inMaker = once(() =>
      maker ? scopeOfCall(maker.value, scope, evaluator, { args, self }) : scope,
    );
    return instance;
  }

  const type: ObjectValue = {
    ...withMembers(
      (key) => declared(key, true, scopeOf({ this: type }, outer), type) ?? memberOf(parent(), key),
    ),
    construct,
  };
  return type;
}
