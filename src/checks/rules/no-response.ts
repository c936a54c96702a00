import type { Fn } from '../../inspector/peek';
import type { AuditedApp } from '../audited-app';
import { returnsValue } from '../queries/handlers/returns';
import { silencesOf } from '../queries/ways/silences';
import { callsUndeclaredNext } from '../queries/ways/unread-calls';
import { firmestAtEach, isAuthorsCode, judgedHandlers } from '../queries/ways/ways';
import type { Site } from '../../analysis/summary';
import type { Effect, Turn, Way } from '../../analysis/ways/way';
import type { Problem, Rule } from '../rule';

interface NoResponse extends Problem {
  at: Site;
  /** The function inside the handler's wrappers. */
  inner: Fn;
  turn: Turn | undefined;
  /** How far it gets with the reply. */
  attempt: Effect | undefined;
  /** Later handlers of its route wait for it to pass on. */
  hasFollowers: boolean;
  isForErrors: boolean;
  /** The framework waits, where another would give a 404. */
  hangs: boolean;
}

const attemptOn = ({ effects, turn }: Way): Effect | undefined =>
  effects.find(callsUndeclaredNext) ??
  effects.findLast(
    (one) => one.does === 'streams' || (one.does === 'sets-status' && one.turn === turn),
  );

function* unanswered(app: AuditedApp): Generator<NoResponse> {
  const hangs = !app.framework.repliesAfterChain;
  for (const [handler, placement] of judgedHandlers(app)) {
    for (const { way, evidence } of silencesOf(app, placement, handler)) {
      const { fn: inner } = app.siteOfHandler(handler);
      const { turn } = way;
      const attempt = attemptOn(way);
      const at = attempt?.at ?? turn?.at ?? { fn: inner };
      const hasFollowers = placement.kind === 'use' || handler !== app.running(placement).at(-1);
      if (isAuthorsCode(at))
        yield {
          placement,
          at,
          inner,
          turn,
          attempt,
          hasFollowers,
          isForErrors: app.isErrorHandler(handler),
          hangs,
          evidence,
        };
    }
  }
}

export const rule: Rule<NoResponse> = {
  name: 'no-response',
  level: 'warning',
  description: 'A way through a handler neither answers nor passes on.',
  yieldsTo: [
    'handler-arity',
    'handler-signature',
    'uncalled-factory',
    'unbound-this',
    'late-write',
    'shadowed-route',
  ],

  check: (app) => firmestAtEach(unanswered(app)),

  explain({ inner, turn, attempt, hasFollowers, isForErrors, hangs }, words) {
    const { reply, answer, signature } = words.framework;
    const subject = words.handler(inner);
    const effect = hangs
      ? 'so the request hangs until the client gives up'
      : 'so the client gets 404 Not Found';
    if (attempt?.does === 'calls-unread')
      return `${subject} calls next() without declaring it, so it fails with "next is not defined". Declare it as ${signature}.`;
    if (attempt?.does === 'streams')
      return `${subject} calls ${reply}.${attempt.member}(), but never ends the reply, ${effect}. Call ${reply}.end().`;
    if (attempt)
      return `${subject} sets a status${words.when(turn)}, but sends nothing, ${effect}. Call ${reply}.sendStatus(), or end the reply.`;
    if (turn?.side === 'catch')
      return `${subject} catches an error and then neither answers nor passes it on, ${effect}. ${hangs ? 'Call next(error)' : 'Throw it again'}, or answer with an error status.`;
    const start = `${subject} neither answers nor calls next()${words.when(turn)}, ${effect}.`;
    if (isForErrors) return `${start} Answer with an error status, or call next(error).`;
    if (hasFollowers) return `${start} Call next(), or answer.`;
    if (turn) return `${start} Answer in that case too.`;
    return `${start} Answer with ${answer}${returnsValue(inner) ? '; a returned value is not sent' : ''}.`;
  },

  related: ({ at, turn }, words) => (turn?.at === at ? [] : words.branch(turn)),
};
