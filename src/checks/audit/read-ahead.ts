// Works out, a little at a time, what most rules ask for. The first to ask would do it all in one step.
import { LimitError } from '../../base/errors/limits';
import type { Steps } from '../../base/steps';
import { expectClosures } from '../../inspector/closure';
import type { AuditedApp } from '../audited-app';

function attempt(read: () => unknown): undefined {
  try {
    read();
  } catch (error) {
    // Any other comes again in the rules that need this, and fails only those.
    if (error instanceof LimitError) throw error;
  }
}

export function* readAhead(app: AuditedApp): Steps {
  expectClosures(app.handlers().keys());
  for (const fn of app.handlers().keys()) yield attempt(() => app.runsOwnCode(fn));
}
