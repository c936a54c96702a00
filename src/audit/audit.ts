import { styleOf } from '../frameworks/read-app';
import { optionsFor } from '../options/check';
import type { Options } from '../options/options';
import type { Finding, Report } from './finding';

/** The rules and the parser load here, so an app that never audits never pays for them. */
export function reportOn(app: object, options: Options, isMounted?: boolean): Report {
  return (require('./run') as typeof import('./run')).runAudit(app, options, isMounted);
}

/** Checks a live app. It returns every finding, errors first and then in the order of dispatch, and prints nothing. */
export function audit(app: object, options?: Options): Finding[] {
  styleOf(app, 'audit');
  const { findings, refusal } = reportOn(app, optionsFor(app, options, 'audit()'));
  if (refusal) throw refusal;
  return findings;
}
