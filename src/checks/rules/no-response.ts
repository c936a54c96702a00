import type { Fn } from '../../inspector/peek';
import type { AuditedApp } from '../audited-app';
import { returnsValue } from './no-response/returns';
import { silencesOf } from './no-response/silences';
import { callsUndeclaredNext } from '../queries/handlers/last-call';
import { firmestAtEach, isAuthorsCode, judgedHandlers } from '../queries/handlers/judged';
import type { Site } from '../../analysis/summary';
import {
  type Action,
  type Branch,
  type CodePath,
  streams,
} from '../../analysis/code-paths/code-path';
import type { Problem, Rule } from '../rule';

interface NoResponse extends Problem {
  at: Site;
  /** The function inside the handler's wrappers. */
  inner: Fn;
  branch: Branch | undefined;
  /** How far it gets with the reply. */
  attempt: Action | undefined;
  /** Later handlers of its route wait for it to pass on. */
  hasFollowers: boolean;
  isForErrors: boolean;
  /** The framework waits, where another would give a 404. */
  hangs: boolean;
}

const attemptOn = ({ actions, branch }: CodePath): Action | undefined =>
  actions.find(callsUndeclaredNext) ??
  actions.findLast((one) => streams(one) || (one.does === 'sets-status' && one.branch === branch));

function* unanswered(app: AuditedApp): Generator<NoResponse | undefined> {
  const hangs = !app.framework.repliesAfterChain;
  for (const [handler, placement] of judgedHandlers(app)) {
    yield;
    for (const { path, evidence } of silencesOf(app, placement, handler)) {
      const { fn: inner } = app.siteOfHandler(handler);
      const { branch } = path;
      const attempt = attemptOn(path);
      const at = attempt?.at ?? branch?.at ?? { fn: inner };
      const hasFollowers = placement.kind === 'use' || handler !== app.running(placement).at(-1);
      if (isAuthorsCode(at))
        yield {
          placement,
          at,
          inner,
          branch,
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
  description: 'A code path through a handler neither answers nor passes on.',
  yieldsTo: [
    'handler-arity',
    'handler-signature',
    'uncalled-factory',
    'unbound-this',
    'undeclared-name',
    'late-write',
    'shadowed-route',
  ],

  check: (app) => firmestAtEach(unanswered(app)),

  explain({ inner, branch, attempt, hasFollowers, isForErrors, hangs }, words) {
    const { reply, answer, signature } = words.framework;
    const subject = words.handler(inner);
    const effect = hangs
      ? 'so the request hangs until the client gives up'
      : 'so the client gets 404 Not Found';
    if (attempt?.does === 'calls-unread')
      return `${subject} calls next() without declaring it, so it fails with "next is not defined". Declare it as ${signature}.`;
    if (attempt && streams(attempt))
      return `${subject} calls ${reply}.${attempt.member}(), but never ends the reply, ${effect}. Call ${reply}.end().`;
    if (attempt)
      return `${subject} sets a status${words.when(branch)}, but sends nothing, ${effect}. Call ${reply}.sendStatus(), or end the reply.`;
    if (branch?.side === 'catch')
      return `${subject} catches an error and then neither answers nor passes it on, ${effect}. ${hangs ? 'Call next(error)' : 'Throw it again'}, or answer with an error status.`;
    const start = `${subject} neither answers nor calls next()${words.when(branch)}, ${effect}.`;
    if (isForErrors) return `${start} Answer with an error status, or call next(error).`;
    if (hasFollowers) return `${start} Call next(), or answer.`;
    if (branch) return `${start} Answer in that case too.`;
    return `${start} Answer with ${answer}${returnsValue(inner) ? '; a returned value is not sent' : ''}.`;
  },

  related: ({ at, branch }, words) => (branch?.at === at ? [] : words.branch(branch)),
};
