import type { AuditedApp } from '../audited-app';
import { type SecondAnswer, secondAnswers } from './double-response/second-answers';
import { firmestAtEach, isAuthorsCode, judgedHandlers } from '../queries/handlers/judged';
import { nodesAround } from '../../analysis/nodes';
import type { Site } from '../../analysis/summary';
import type { Action } from '../../analysis/code-paths/code-path';
import type { Problem, Rule } from '../rule';
import type { Words } from '../words';

type DoubleResponse = Problem & SecondAnswer & { at: Site; isReplaced: boolean };

function symptomOf({ does }: Action, isReplaced: boolean): string {
  if (isReplaced) return 'next() called multiple times';
  if (does === 'ends-with-data' || does === 'streams') return 'write after end';
  return `Cannot ${does === 'writes-head' ? 'write' : 'set'} headers after they are sent to the client`;
}

function* doubleResponses(app: AuditedApp): Generator<DoubleResponse | undefined> {
  const isReplaced = app.framework.repliesAfterChain;
  for (const [handler, placement] of judgedHandlers(app)) {
    yield;
    for (const found of secondAnswers(app, placement, handler)) {
      const { first, second } = found;
      if ([first, second].every(({ at }) => isAuthorsCode(at)))
        yield { ...found, at: first.at, isReplaced };
    }
  }
}

function deedOf({ does, member }: Action, { framework }: Words): string {
  if (does === 'passes-on') return 'calls next()';
  if (does === 'passes-error') return 'gives next() an error';
  const isProperty = member === 'body' || does === 'sets-status';
  return isProperty ? `sets ${framework.reply}.${member}` : `calls ${framework.reply}.${member}()`;
}

/** Whether the second call is made on the result of the first. */
function isChainedOn(first: Site, second: Site): boolean {
  const callee = nodesAround(second).at(-2);
  const receiver = callee?.type === 'MemberExpression' ? callee.object : undefined;
  return first.fn === second.fn && receiver?.end === nodesAround(first).at(-3)?.end;
}

function fixFor(first: Action, second: Action): string {
  if (first.id === second.id) return 'Answer once, after the loop.';
  if (first.member === 'sendStatus' && isChainedOn(first.at, second.at))
    return 'sendStatus() sends a whole reply: call status() in its place.';
  if (first.does === 'passes-on' && second.pauses > first.pauses && second.access)
    return 'Call next() only where it does not answer.';
  if (!first.branch) return 'Keep one of the two.';
  const isInInnerFunction = !first.within.every((call) => second.within.includes(call));
  return isInInnerFunction
    ? 'A return there leaves only the helper or callback: make the code after it stop too.'
    : 'Return after the first.';
}

export const rule: Rule<DoubleResponse> = {
  name: 'double-response',
  level: 'warning',
  description: 'A code path through the handlers answers one request twice.',
  yieldsTo: ['handler-arity', 'handler-signature'],

  check: (app) => firmestAtEach(doubleResponses(app)),

  explain({ first, second, answerer, isReplaced }, words) {
    const start = `${words.handler(first.at.fn)} ${deedOf(first, words)}${words.when(first.branch)}`;
    const then =
      first.id === second.id
        ? 'does so again in the next round of its loop'
        : `then ${deedOf(second, words)}`;
    const other =
      answerer === 'framework'
        ? `, once ${words.framework.name} has answered with its own 404`
        : answerer && `, while ${words.handler(answerer, 'a later handler')} answers too`;
    const effect =
      isReplaced && first.does !== 'passes-on'
        ? 'the first reply is always replaced, and the code that it should stop runs on'
        : `the request fails with "${symptomOf(second, isReplaced)}"`;
    return `${start}, and ${then}${other ?? ''}, so ${effect}. ${fixFor(first, second)}`;
  },

  related: ({ first, second, answerer }, words) => [
    ...words.branch(first.branch),
    ...(first.id === second.id
      ? []
      : [{ message: `it then ${deedOf(second, words)}`, at: second.at }]),
    ...(typeof answerer === 'function'
      ? [{ message: 'this handler answers too', at: { fn: answerer } }]
      : []),
  ],
};
