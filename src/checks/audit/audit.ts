import { completed, type Steps } from '../../base/steps';
import { inspecting } from '../../inspector/session';
import { styleOf } from '../../routes/frameworks/read-app';
import { optionsFor } from '../../settings/check';
import type { Options } from '../../settings/options';
import type { Finding, Report } from './finding';

type Run = typeof import('./run');

/** The rules and the parser load here, so an app that never audits never pays for them. */
const loaded = (): Run => require('./run') as Run;

export function reportOn(app: object, options: Options, isMounted?: boolean): Report {
  return loaded().runAudit(app, options, isMounted);
}

export const stepsOfReport = (app: object, options: Options, isMounted: boolean): Steps<Report> =>
  loaded().auditSteps(app, options, isMounted);

/** Checks a live app. It returns every finding, errors first and then in the order of dispatch, and prints nothing. */
export function audit(app: object, options?: Options): Finding[] {
  styleOf(app, 'audit');
  const settings = optionsFor(app, options, 'audit()');
  const { findings, refusal } = inspecting(() => completed(loaded().ruleSteps(app, settings)));
  if (refusal) throw refusal;
  return findings;
}
