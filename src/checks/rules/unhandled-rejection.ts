import type { AuditedApp } from '../audited-app';
import { type Rejection, uncaughtRejections } from '../queries/ways/rejections';
import { firmestAtEach, isAuthorsCode, judgedHandlers } from '../queries/ways/ways';
import { counted } from '../../base/text/phrases';
import type { Problem, Rule } from '../rule';

type Unhandled = Problem & Rejection;

function* unhandled(app: AuditedApp): Generator<Unhandled> {
  for (const [handler, placement] of judgedHandlers(app)) {
    const rejections = uncaughtRejections(app, handler);
    // One try around the handler mends all of them, and a throw is the surest.
    const rejection = rejections.find(({ evidence }) => evidence.kind === 'shown') ?? rejections[0];
    if (!rejection || !isAuthorsCode(rejection.at)) continue;
    yield { placement, ...rejection };
  }
}

export const rule: Rule<Unhandled> = {
  name: 'unhandled-rejection',
  level: 'warning',
  description: 'An async handler throws, and nothing catches it.',
  yieldsTo: ['handler-arity', 'handler-signature', 'late-write'],

  check: (app) => firmestAtEach(unhandled(app)),

  explain({ at, by, turn, isDropped }, words) {
    const deed = by === 'throw' ? `throws${words.when(turn)}` : 'awaits with no catch around it';
    const cause = isDropped
      ? 'nothing waits for that promise'
      : `${words.framework.version} ignores a handler's promise`;
    const fix = isDropped
      ? 'Await or return the promise, or end it with catch().'
      : 'Catch it and call next(error), or wrap the handler.';
    return `${words.handler(at.fn)} ${deed}, and ${cause}, so no error handler sees the error: the request hangs, and Node exits on the unhandled rejection. ${fix}`;
  },

  related: ({ by, turn }, words) => (by === 'throw' ? words.branch(turn) : []),

  notes(problems) {
    const count = problems.filter(({ by }) => by !== 'throw').length;
    if (count === 0) return [];
    return [
      `Nothing catches a failed await in ${counted(count, 'async handler')}, so one failure there ends the process. Each has an unhandled-rejection hint.`,
    ];
  },
};
