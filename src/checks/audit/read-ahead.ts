// Works out, a little at a time, what many rules ask for. The first to ask would do it all in one step.
import { LimitError } from '../../base/errors/limits';
import type { Steps } from '../../base/steps';
import { expectClosures } from '../../inspector/closure';
import type { AuditedApp } from '../audited-app';
import { verdictsOf } from '../queries/links/verdicts';
import { siteOf } from '../queries/views/pages';

export function* readAhead(app: AuditedApp): Steps {
  expectClosures(app.handlers().keys());
  try {
    for (const fn of app.handlers().keys()) {
      app.runsOwnCode(fn);
      yield;
    }
    if (app.options.rules?.['broken-link'] === 'off') return;
    yield* siteOf.steps(app);
    yield* verdictsOf.steps(app);
  } catch (error) {
    // Any other comes again in the rules that need this, and fails only those.
    if (error instanceof LimitError) throw error;
  }
}
