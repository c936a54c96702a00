import type { Fn } from '../closures/peek';
import type { AuditedApp } from '../facts/audited-app';
import { silencesOf } from '../facts/ways/silences';
import { firmestAtEach, isAuthorsCode, judgedHandlers } from '../facts/ways/ways';
import type { Site } from '../handlers/trace';
import type { Turn } from '../handlers/ways/way';
import type { Problem, Rule } from './rule';

interface NoResponse extends Problem {
  at: Site;
  /** The function inside the handler's wrappers. */
  inner: Fn;
  turn: Turn | undefined;
  setsStatus: boolean;
  /** Later handlers of its route wait for it to pass on. */
  hasFollowers: boolean;
  /** The framework waits, where another would give a 404. */
  hangs: boolean;
}

function* unanswered(app: AuditedApp): Generator<NoResponse> {
  const hangs = !app.framework.repliesAfterChain;
  for (const [handler, placement] of judgedHandlers(app)) {
    for (const { way, evidence } of silencesOf(app, placement, handler)) {
      const { fn: inner } = app.siteOfHandler(handler);
      const { turn } = way;
      const status = way.effects.findLast(
        (effect) => effect.does === 'sets-status' && effect.turn === turn,
      );
      const at = status?.at ?? turn?.at ?? { fn: inner };
      const hasFollowers =
        !app.isErrorHandler(handler) &&
        (placement.kind === 'use' || handler !== app.running(placement).at(-1));
      if (isAuthorsCode(app, placement, handler, at))
        yield {
          placement,
          at,
          inner,
          turn,
          setsStatus: status !== undefined,
          hasFollowers,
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

  explain({ inner, turn, setsStatus, hasFollowers, hangs }, words) {
    const { reply, answer } = words.framework;
    const subject = words.handler(inner);
    const effect = hangs
      ? 'so the request hangs until the client gives up'
      : 'so the client gets 404 Not Found';
    if (setsStatus)
      return `${subject} sets a status${words.when(turn)}, but sends nothing, ${effect}. Call ${reply}.sendStatus(), or end the reply.`;
    if (turn?.side === 'catch')
      return `${subject} catches an error and then neither answers nor passes it on, ${effect}. ${hangs ? 'Call next(error)' : 'Throw it again'}, or answer with an error status.`;
    const fix = hasFollowers
      ? 'Call next(), or answer.'
      : `Answer with ${answer}; a returned value is not sent.`;
    return `${subject} neither answers nor calls next()${words.when(turn)}, ${effect}. ${fix}`;
  },

  related: ({ at, turn }, words) => (turn?.at === at ? [] : words.branch(turn)),
};
