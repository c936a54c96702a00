import type { AuditedApp } from '../audited-app';
import { isReturned } from '../queries/handlers/returns';
import { type SecondAnswer, secondAnswers } from '../queries/ways/second-answers';
import { firmestAtEach, isAuthorsCode, judgedHandlers } from '../queries/ways/ways';
import { nodesAround } from '../../analysis/nodes';
import type { Site } from '../../analysis/summary';
import type { Effect } from '../../analysis/ways/way';
import type { Problem, Rule } from '../rule';
import type { Words } from '../words';

type DoubleResponse = Problem & SecondAnswer & { at: Site; isReplaced: boolean };

const SYMPTOM = '"Cannot set headers after they are sent to the client"';

function* doubleResponses(app: AuditedApp): Generator<DoubleResponse> {
  const isReplaced = app.framework.repliesAfterChain;
  for (const [handler, placement] of judgedHandlers(app)) {
    for (const found of secondAnswers(app, placement, handler)) {
      const { first, second } = found;
      if ([first, second].every(({ at }) => isAuthorsCode(at)))
        yield { ...found, placement, at: first.at, isReplaced };
    }
  }
}

function deedOf({ does, member }: Effect, { framework }: Words): string {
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

function fixFor(first: Effect, second: Effect): string {
  if (first.id === second.id) return 'Answer once, after the loop.';
  if (first.member === 'sendStatus' && isChainedOn(first.at, second.at))
    return 'sendStatus() sends a whole reply: call status() in its place.';
  if (!first.turn) return 'Keep one of the two.';
  const isInInnerFunction = first.at.fn !== second.at.fn || isReturned(first.at);
  return isInInnerFunction
    ? 'A return there leaves only the helper or callback: make the code after it stop too.'
    : 'Return after the first.';
}

export const rule: Rule<DoubleResponse> = {
  name: 'double-response',
  level: 'warning',
  description: 'A way through the handlers answers one request twice.',
  yieldsTo: ['handler-arity', 'handler-signature'],

  check: (app) => firmestAtEach(doubleResponses(app)),

  explain({ first, second, answerer, isReplaced }, words) {
    const start = `${words.handler(first.at.fn)} ${deedOf(first, words)}${words.when(first.turn)}`;
    const then =
      first.id === second.id
        ? 'does so again in the next round of its loop'
        : `then ${deedOf(second, words)}`;
    const other = answerer
      ? `, while ${words.handler(answerer, 'a later handler')} answers too`
      : '';
    const effect = isReplaced
      ? 'the first reply is always replaced, and the code that it should stop runs on'
      : `the request fails with ${SYMPTOM}`;
    return `${start}, and ${then}${other}, so ${effect}. ${fixFor(first, second)}`;
  },

  related: ({ first, second, answerer }, words) => [
    ...words.branch(first.turn),
    ...(first.id === second.id
      ? []
      : [{ message: `it then ${deedOf(second, words)}`, at: second.at }]),
    ...(answerer ? [{ message: 'this handler answers too', at: { fn: answerer } }] : []),
  ],
};
