// Does a code path write something once it can no longer count?
import { type Fn, sourceOf } from '../../../inspector/peek';
import { addedFunctionOf } from '../../../routes/frameworks/settings';
import { type Action, type CodePath, sendsReply } from '../../../analysis/code-paths/code-path';
import type { AuditedApp } from '../../audited-app';
import { doubtfulIf, type Evidence, presumed, SHOWN, weakest } from '../../evidence';
import { livePaths, onEveryPathWith } from '../../queries/handlers/judged';

export interface LateWrite {
  write: Action;
  /** The reply that comes first, where the handler itself sends it. */
  reply?: Action;
  evidence: Evidence;
}

/** A view that is only started is sent after the lines that follow at once. */
function replyBefore({ actions }: CodePath, write: Action): Action | undefined {
  const index = actions.findIndex(({ id }) => id === write.id);
  if (actions.slice(index).some(({ does }) => does === 'saves-session')) return undefined;
  return actions
    .slice(0, index)
    .filter(
      (reply) =>
        sendsReply(reply) && (reply.callback === undefined || reply.callback === write.callback),
    )
    .find((reply) => reply.does !== 'starts-answer' || reply.pauses < write.pauses);
}

export function* sessionChangesAfterReply(app: AuditedApp, handler: Fn): Generator<LateWrite> {
  const summary = app.summaryOf(handler);
  const { unread } = summary;
  for (const path of livePaths(summary)) {
    for (const write of path.actions.filter(({ does }) => does === 'changes-session')) {
      const reply = replyBefore(path, write);
      const isAlways = onEveryPathWith(
        summary,
        write,
        (other) => replyBefore(other, write) !== undefined,
      );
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

function isNotWaitedFor(app: AuditedApp, path: CodePath, write: Action): Evidence {
  const waitsForNext = path.actions.some(({ does }) => does === 'passes-on');
  const waitsLonger =
    write.does === 'answers' && path.pauses - Number(waitsForNext) >= write.pauses;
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
  const summary = app.summaryOf(handler);
  const answersByHand = summary.accesses.some(({ key, how }) => key === 'respond' && how === 'set');
  for (const path of answersByHand ? [] : livePaths(summary)) {
    const replies = path.actions.filter(sendsReply);
    const statuses = path.actions.filter(({ does }) => does === 'sets-status');
    const hasTimelyReply =
      [...replies, ...statuses].some(({ timing }) => timing === 'in time') ||
      path.actions.some(({ does }) => does === 'passes-on');
    // A listener beside a timely reply is for an event that may never come, such as a stream's error.
    const write = [...replies, ...(hasTimelyReply ? [] : statuses)].find(
      ({ timing, callback }) => timing !== 'in time' && !(hasTimelyReply && callback !== undefined),
    );
    if (write) yield { write, evidence: isNotWaitedFor(app, path, write) };
  }
}
