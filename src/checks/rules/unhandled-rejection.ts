import type { AuditedApp } from '../audited-app';
import { type Rejection, uncaughtRejections } from './unhandled-rejection/rejections';
import { firmestAtEach, isAuthorsCode, judgedHandlers } from '../queries/handlers/judged';
import { counted } from '../../base/text/phrases';
import type { Problem, Rule } from '../rule';
import type { Words } from '../words';

type Unhandled = Problem & Rejection;

function* unhandled(app: AuditedApp): Generator<Unhandled | undefined> {
  for (const [handler, placement] of judgedHandlers(app)) {
    yield;
    const rejections = uncaughtRejections(app, placement, handler);
    // One try around the handler mends all of them, and a throw is the surest.
    const rejection = rejections.find(({ evidence }) => evidence.kind === 'shown') ?? rejections[0];
    if (!rejection || !isAuthorsCode(rejection.at)) continue;
    yield { placement, ...rejection };
  }
}

function deedOf({ cause, branch }: Unhandled, words: Words): string {
  switch (cause.by) {
    case 'throw':
      return `throws${words.when(branch)}`;
    case 'await':
      return 'awaits with no catch around it';
    case 'helper':
      return `has no catch for what ${words.handler(cause.throwsAt.fn, 'a helper')} throws`;
    case 'id':
      return `has no catch for ${cause.method}(${words.param(cause.param)}), which fails for any malformed id`;
  }
}

export const rule: Rule<Unhandled> = {
  name: 'unhandled-rejection',
  level: 'warning',
  description: 'An async handler throws, and nothing catches it.',
  yieldsTo: ['handler-arity', 'handler-signature', 'late-write'],

  check: (app) => firmestAtEach(unhandled(app)),

  explain(problem, words) {
    const { at, isDropped } = problem;
    const deed = deedOf(problem, words);
    const cause = isDropped
      ? 'nothing waits for that promise'
      : `${words.framework.version} ignores a handler's promise`;
    const fix = isDropped
      ? 'Await or return the promise, or end it with catch().'
      : 'Catch it and call next(error), or wrap the handler.';
    return `${words.handler(at.fn)} ${deed}, and ${cause}, so no error handler sees the error: the request hangs, and Node exits on the unhandled rejection. ${fix}`;
  },

  related({ cause, branch }, words) {
    if (cause.by === 'helper') return [{ message: 'it throws here', at: cause.throwsAt }];
    return cause.by === 'throw' ? words.branch(branch) : [];
  },

  notes(problems) {
    const count = problems.filter(({ cause }) => cause.by === 'await').length;
    if (count === 0) return [];
    return [
      `Nothing catches a failed await in ${counted(count, 'async handler')}, so one failure there ends the process. Each has an unhandled-rejection hint.`,
    ];
  },
};
