// Does a way write something once it can no longer count?
import { type Fn, sourceOf } from '../../../inspector/peek';
import { addedFunctionOf } from '../../../routes/frameworks/settings';
import type { Effect, Way } from '../../../analysis/ways/way';
import type { AuditedApp } from '../../audited-app';
import { doubtfulIf, type Evidence, presumed, SHOWN, weakest } from '../../evidence';
import { sendsReply } from './neighbours';
import { liveWays, onEveryWayWith, waysOf } from './ways';

export interface LateWrite {
  write: Effect;
  /** The reply that comes first, where the handler itself sends it. */
  reply?: Effect;
  evidence: Evidence;
}

/** A view that is only started is sent after the lines that follow at once. */
function replyBefore({ effects }: Way, write: Effect): Effect | undefined {
  const index = effects.findIndex(({ id }) => id === write.id);
  if (effects.slice(index).some(({ does }) => does === 'saves-session')) return undefined;
  return effects
    .slice(0, index)
    .filter(
      (reply) =>
        sendsReply(reply) && (reply.callback === undefined || reply.callback === write.callback),
    )
    .find((reply) => reply.does !== 'starts-answer' || reply.pauses < write.pauses);
}

export function* sessionChangesAfterReply(app: AuditedApp, handler: Fn): Generator<LateWrite> {
  const ways = waysOf(app, handler);
  const { unread } = app.summaryOf(handler);
  for (const way of ways ? liveWays(ways) : []) {
    for (const write of way.effects.filter(({ does }) => does === 'changes-session')) {
      const reply = replyBefore(way, write);
      const isAlways =
        ways && onEveryWayWith(ways, write, (other) => replyBefore(other, write) !== undefined);
      if (reply && isAlways)
        yield { write, reply, evidence: unread ? presumed(unread.site) : SHOWN };
    }
  }
}

/** Some view packages render at once, and need no await. */
function rendersLater(app: AuditedApp): boolean {
  const render = addedFunctionOf(app.tree, 'context', 'render');
  if (render) return sourceOf(render).startsWith('async');
  return app.middleware.some((placement) =>
    app.summariesOf(placement).some(({ standsFor }) => standsFor?.views),
  );
}

function isNotWaitedFor(app: AuditedApp, way: Way, write: Effect): Evidence {
  const waitsForNext = way.effects.some(({ does }) => does === 'passes-on');
  const waitsLonger = write.does === 'answers' && way.pauses - Number(waitsForNext) >= write.pauses;
  return weakest(
    doubtfulIf(write.timing === 'unclear', 'the call that is awaited may wait for its callback'),
    doubtfulIf(waitsLonger, 'the handler waits for something else, which may take longer'),
    doubtfulIf(
      write.does === 'starts-answer' && !rendersLater(app),
      'this render() may finish at once',
    ),
  );
}

export function* bodiesSetAfterChain(app: AuditedApp, handler: Fn): Generator<LateWrite> {
  const ways = waysOf(app, handler);
  const answersByHand = app
    .summaryOf(handler)
    .accesses.some(({ key, how }) => key === 'respond' && how === 'set');
  for (const way of ways && !answersByHand ? liveWays(ways) : []) {
    const replies = way.effects.filter(sendsReply);
    const statuses = way.effects.filter(({ does }) => does === 'sets-status');
    const hasTimelyReply =
      [...replies, ...statuses].some(({ timing }) => timing === 'in time') ||
      way.effects.some(({ does }) => does === 'passes-on');
    // A listener beside a timely reply is for an event that may never come, such as a stream's error.
    const write = [...replies, ...(hasTimelyReply ? [] : statuses)].find(
      ({ timing, callback }) => timing !== 'in time' && !(hasTimelyReply && callback !== undefined),
    );
    if (write) yield { write, evidence: isNotWaitedFor(app, way, write) };
  }
}
