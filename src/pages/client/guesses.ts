// Calls on a value that is not known, such as `this.$axios.get('/users')`. What looks like a
// request is taken for one, with an unknown base that is named after its receiver.
import type { CallExpression } from 'acorn';
import { pathOf, unwrapped, writtenKey } from '../../evaluator/syntax';
import {
  isAbsent,
  memberOf,
  plainText,
  text,
  unknown,
  UNKNOWN,
  type Value,
} from '../../evaluator/values';
import { GET, type Invoke, orElse, type Request, underBase } from './request';
import { JQUERY, VERBS } from './senders';

const VERB = new RegExp(`^\\$?(${VERBS.join('|')})$`);
const SENDS = /^(\$http|\$?axios|request|ajax|http|api)$/i;

const isFunction = (value: Value): boolean => value.is === 'object' && value.code !== undefined;

export function guessedRequests(
  call: CallExpression,
  self: Value | undefined,
  args: () => Value[],
  invoke: Invoke,
): Request[] {
  const callee = unwrapped(call.callee);
  const isMember = callee.type === 'MemberExpression';
  const key = (isMember ? writtenKey(callee.property, callee.computed) : pathOf(callee)) ?? '';
  const verb = isMember ? VERB.exec(key)?.[1] : undefined;
  if (!verb && !SENDS.test(key) && key !== 'open' && key !== 'getJSON') return [];
  const receiver =
    (self?.is === 'unknown' && self.name) || pathOf(isMember ? callee.object : callee);
  // A module or a ready handler is given jQuery as a parameter.
  if (isMember && /^(\$|jQuery)$/.test(pathOf(callee.object) ?? ''))
    return invoke(memberOf(JQUERY, key), args());
  const [first = UNKNOWN, second] = args();
  const guess = (url: Value, method: Value, body?: Value): Request[] => [
    { url: underBase(unknown(receiver), url), method, body, isGuess: true },
  ];
  // With a function behind the path, it declares a route.
  if (verb) return args().some(isFunction) ? [] : guess(first, text(verb), second);
  if (key === 'open')
    return second && VERB.test(plainText(first)?.toLowerCase() ?? '')
      ? [{ url: second, method: first }]
      : [];
  const url = first.is === 'object' ? memberOf(first, 'url') : undefined;
  if (!url || isAbsent(url)) return [];
  return guess(url, orElse(memberOf(first, 'method'), orElse(memberOf(first, 'type'), GET)));
}
