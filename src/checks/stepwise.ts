// A question about the whole app that takes long, and so is worked out in steps.
import { cached } from '../base/cache';
import { completed, type Steps } from '../base/steps';
import type { AuditedApp } from './audited-app';

export interface StepwiseQuery<Answer> {
  /** The answer at once. */
  (app: AuditedApp): Answer;
  /** For a check, or another such query, to `yield*`. */
  steps(app: AuditedApp): Steps<Answer>;
}

/** `oncePerApp`, for a query that yields after each view, file or route. */
export function stepwisePerApp<Answer>(
  ask: (app: AuditedApp) => Steps<Answer>,
): StepwiseQuery<Answer> {
  const answers = new WeakMap<AuditedApp, Answer>();
  function* steps(app: AuditedApp): Steps<Answer> {
    if (!answers.has(app)) answers.set(app, yield* ask(app));
    return answers.get(app) as Answer;
  }
  return Object.assign((app: AuditedApp) => cached(answers, app, () => completed(ask(app))), {
    steps,
  });
}
