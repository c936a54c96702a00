// The requests that a call makes, itself or through the client's own wrappers:
//
//   const ask = (path) => fetch(`/api${path}`);    // '/api' and a hole
//   ask('/users');                                  // '/api/users', by way of the line above
//
// A wrapper is any function with a request in it that its caller may say more about.
import type { CallExpression, NewExpression } from 'acorn';
import { cached, once } from '../../base/cache';
import { walk } from '../../evaluator/evaluator';
import { argumentsOf, calleeOf, evaluate, EVALUATOR } from '../../evaluator/expressions';
import type { Node } from '../../evaluator/syntax';
import {
  namesOfHoles,
  type ObjectValue,
  optionsOf,
  plainText,
  type Scope,
  spellingsOf,
  type Value,
} from '../../evaluator/values';
import { scopeWithin } from '../../evaluator/variables';
import { guessedRequests } from './guesses';
import type { Modules } from './modules';
import { hasOpenPath, isSender, type Request } from './request';

type Call = CallExpression | NewExpression;
type Code = NonNullable<ObjectValue['code']>;

const DEEPEST = 6;
const MOST_CALLS = 300;
/** Most calls are of these, and to pass them by saves looking at their receivers. */
const NEVER_SENDS =
  /^(then|catch|finally|map|forEach|push|join|split|slice|includes|indexOf|trim|replace|toString|toLowerCase|toUpperCase|stringify|parse|log|error|warn|preventDefault|stopPropagation|addEventListener|querySelector|getElementById)$/;

export function isCall(node: Node): node is Call {
  if (node.type === 'NewExpression')
    return node.callee.type === 'Identifier' && node.callee.name === 'EventSource';
  if (node.type !== 'CallExpression') return false;
  const { callee } = node;
  return !(
    callee.type === 'MemberExpression' &&
    callee.property.type === 'Identifier' &&
    NEVER_SENDS.test(callee.property.name)
  );
}

const isOpen = ({ url, method, body }: Request): boolean =>
  spellingsOf(url).some((one) => hasOpenPath(one.text, namesOfHoles(one))) ||
  plainText(method) === undefined ||
  body?.is === 'unknown';

export class Requests {
  private readonly openCalls = new WeakMap<Node, Call[]>();
  private readonly active = new Set<Node>();
  private spent = 0;

  constructor(private readonly modules: Modules) {}

  /** What a call sends as it stands, whoever calls the function around it. */
  of(call: Call, scope: Scope): Request[] {
    const { spent, active } = this;
    const outer = [...active];
    this.spent = 0;
    active.clear();
    const requests = this.at(call, scope);
    this.spent = spent;
    for (const node of outer) active.add(node);
    return requests;
  }

  private at(call: Call, scope: Scope): Request[] {
    const { source } = scope;
    if (++this.spent > MOST_CALLS || source === undefined) return [];
    const { callee, self } =
      call.type === 'CallExpression'
        ? calleeOf(call, scope)
        : { callee: evaluate(call.callee, scope), self: undefined };
    const args = once(() => argumentsOf(call.arguments, scope));
    const isKnown = optionsOf(callee).some((one) => one.is === 'object');
    const requests =
      isKnown || call.type === 'NewExpression'
        ? this.invoke(callee, args, self)
        : guessedRequests(call, self, args, (one, given) => this.invoke(one, () => given));
    // In a chain of calls, each stands at its own name.
    const { start: offset } =
      call.callee.type === 'MemberExpression' && /Call|New/.test(call.callee.object.type)
        ? call.callee.property
        : call;
    return requests.map(({ isPlaced, ...request }) =>
      isPlaced ? request : { ...request, via: [{ source, offset }, ...(request.via ?? [])] },
    );
  }

  private invoke(callee: Value, args: () => readonly Value[], self?: Value): Request[] {
    return optionsOf(callee).flatMap((one) => {
      if (isSender(one))
        return one.sends(args(), (inner, given) => this.invoke(inner, () => given));
      const code = one.is === 'object' ? one.code : undefined;
      const calls = code ? this.openCallsIn(code) : [];
      if (!code || calls.length === 0 || this.active.has(code.node) || this.active.size >= DEEPEST)
        return [];
      const inside = code.scopeOf(args(), self);
      this.active.add(code.node);
      const requests = calls.flatMap((call) =>
        this.at(call, scopeWithin(code.node, inside, call, EVALUATOR)),
      );
      this.active.delete(code.node);
      return requests;
    });
  }

  /** The calls in a function whose requests have a part that is not known there. */
  private openCallsIn(code: Code): Call[] {
    const { node } = code;
    return cached(this.openCalls, node, () => {
      this.openCalls.set(node, []);
      const module = this.modules.moduleOf(code.scopeOf().source);
      const found: Call[] = [];
      if (!module) return found;
      const inside = scopeWithin(module.program, module.scope, node, EVALUATOR);
      walk(node, inside, (inner, scope) => {
        if (isCall(inner) && inner.arguments.length > 0 && this.of(inner, scope).some(isOpen))
          found.push(inner);
      });
      return found;
    });
  }
}
