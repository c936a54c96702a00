// What a client sets once for all its requests: a default base, or an interceptor.
import { evaluate } from '../../evaluator/evaluator';
import { type Node, pathOf, writtenKey } from '../../evaluator/syntax';
import type { Scope } from '../../evaluator/values';
import type { Axios } from './senders';

const URL_KEY = /^(url|baseURL)$/;

export const maySetUp = (text: string): boolean =>
  /defaults\.baseURL|\binterceptors\b|HttpInterceptor|ajaxPrefilter/.test(text);

/** Takes note of `axios.defaults.baseURL = …`, and says whether the node rewrites a request's URL. */
export function readSetUp(node: Node, scope: Scope): boolean {
  if (node.type === 'CallExpression' && pathOf(node.callee)?.endsWith('.clone')) {
    const [changes] = node.arguments.map((one) => evaluate(one, scope));
    return changes?.is === 'object' && !!changes.keys?.().includes('url');
  }
  if (node.type !== 'AssignmentExpression' || node.left.type !== 'MemberExpression') return false;
  const { object, property, computed } = node.left;
  if (!URL_KEY.test(writtenKey(property, computed) ?? '') || object.type === 'ThisExpression')
    return false;
  if (
    object.type !== 'MemberExpression' ||
    writtenKey(object.property, object.computed) !== 'defaults'
  )
    return true;
  const instance = evaluate(object.object, scope);
  if (!('defaults' in instance)) return true;
  (instance as Axios).defaults.baseURL = evaluate(node.right, scope);
  return false;
}
