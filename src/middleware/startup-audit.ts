// One app's startup audit and its report, whenever they are run.
import { causeOf } from '../base/errors/message';
import type { Steps } from '../base/steps';
import { printable } from '../base/text/printable';
import { stepsOfReport } from '../checks/audit/audit';
import type { Finding, Report } from '../checks/audit/finding';
import type { Table } from '../routes/table/table';
import type { Settings } from '../settings/options';
import { warn } from './logging';

type Baseline = typeof import('../report/baseline');
type Console = typeof import('../report/console');

/** The rules whose findings a route that is added later can cure. */
const ABOUT_ABSENT_ROUTES: string[] = [
  'broken-link',
  'broken-call',
  'openapi-drift',
  'unanswered-preflight',
  'unused-middleware',
  'unused-param-callback',
];
/** How long a listen callback that waits for something is given. */
export const PATIENCE_MILLISECONDS = 2000;

const isLoud = ({ severity }: Finding): boolean => severity !== 'hint';
const keyOf = ({ rule, route, param, link, location }: Finding): string =>
  JSON.stringify([rule, route, param, link, location]);

export const isCurable = ({ rule }: Finding): boolean => ABOUT_ABSENT_ROUTES.includes(rule);

/** Whether routes that are yet to come may change it. */
export const isOpen = ({ routes, findings }: Report): boolean =>
  routes === 0 || findings.filter(isLoud).some(isCurable);

export class StartupAudit {
  private printed: Set<string> | undefined;

  constructor(
    readonly table: Table,
    readonly settings: Settings,
  ) {}

  *report(isMounted: boolean): Steps<Report> {
    // Hints are not printed here, so the search of every file for stale comments would be wasted.
    const rules = { 'unused-ignore': 'off', ...this.settings.rules } as const;
    const report = yield* stepsOfReport(this.table.native, { ...this.settings, rules }, isMounted);
    const { underBaseline } = require('../report/baseline') as Baseline;
    return underBaseline(report, this.settings.baseline);
  }

  /** A second report is printed only for what is new in it. */
  print(report: Report): void {
    const { printed, settings } = this;
    this.printed = new Set(report.findings.filter(isLoud).map(keyOf));
    const isNew = (finding: Finding): boolean => !isLoud(finding) || !printed?.has(keyOf(finding));
    const findings = report.findings.filter(isNew);
    const notes = printed ? [] : report.notes;
    const mayKeepQuiet = printed || (process.env.NODE_ENV === 'test' && !report.isImpaired);
    if (mayKeepQuiet && !findings.some(isLoud)) return;
    const { formatReport, wantsColour } = require('../report/console') as Console;
    const colour = (settings.logger ?? console) === console && wantsColour(process.stderr);
    const columns = settings.logger ? undefined : process.stderr.columns || undefined;
    warn(settings, formatReport({ ...report, findings, notes }, { colour, columns }));
  }

  printFailure(error: unknown): void {
    const problem = `the audit stopped, and the app runs on without it: ${causeOf(error)}`;
    warn(this.settings, printable(`routeproof: ${problem}`));
  }
}
