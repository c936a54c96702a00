import type { AuditedApp } from '../audited-app';
import {
  bodiesSetAfterChain,
  type LateWrite,
  sessionChangesAfterReply,
} from './late-write/late-writes';
import { firmestAtEach, isAuthorsCode, judgedHandlers } from '../queries/handlers/judged';
import type { Site } from '../../analysis/summary';
import type { Problem, Rule } from '../rule';

type Late = Problem & LateWrite & { at: Site };

function* lateWrites(app: AuditedApp): Generator<Late | undefined> {
  const lateWritesOf = app.framework.repliesAfterChain
    ? bodiesSetAfterChain
    : sessionChangesAfterReply;
  for (const [handler, placement] of judgedHandlers(app)) {
    yield;
    // A handler has one such mistake, however many lines it makes late.
    const [found] = lateWritesOf(app, handler);
    if (found && isAuthorsCode(found.write.at)) yield { ...found, placement, at: found.write.at };
  }
}

export const rule: Rule<Late> = {
  name: 'late-write',
  level: 'warning',
  description: 'The body or the session is written after the reply has gone.',
  yieldsTo: ['handler-signature', 'unawaited-next', 'double-response'],

  check: (app) => firmestAtEach(lateWrites(app)),

  explain({ at, write, reply }, words) {
    const { name, reply: context } = words.framework;
    const subject = words.handler(at.fn);
    if (reply)
      return `${subject} changes the session after the reply, and it is saved with the reply, so the change is lost by the next request. Change it first, or call session.save() afterwards.`;
    const effect = `so ${name} has replied by then, with 404 Not Found if nothing else is set`;
    if (write.does === 'starts-answer')
      return `${subject} does not wait for ${context}.${write.member}(), ${effect}. Await or return it.`;
    return `${subject} sets the reply in a callback or a promise that nothing waits for, ${effect}. Await or return the promise, and wrap a callback in one.`;
  },

  related: ({ write, reply }, words) => [
    ...words.branch(write.branch),
    ...(reply ? [{ message: 'the reply is sent here', at: reply.at }] : []),
  ],
};
