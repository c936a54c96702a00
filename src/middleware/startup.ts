// The audit that an app gets when it starts to listen or, failing that, at its first request.
import type { Server } from 'node:net';
import { reportOn } from '../checks/audit/audit';
import { type Finding, isFatal, type Report } from '../checks/audit/finding';
import { causeOf } from '../base/errors/message';
import type { Settings } from '../settings/options';
import type { Table } from '../routes/table/table';
import { counted } from '../base/text/phrases';
import { printable } from '../base/text/printable';
import { type Waiter, waitForListen } from './listening';
import { warn } from './logging';

type Baseline = typeof import('../report/baseline');
type Console = typeof import('../report/console');
type ListenCallbacks = typeof import('./listen-callbacks');

/** The rules whose findings a route that is added later can cure. */
const ABOUT_ABSENT_ROUTES = [
  'broken-link',
  'openapi-drift',
  'unanswered-preflight',
  'unused-middleware',
  'unused-param-callback',
];
/** How long a listen callback that waits for something is given, unless a request comes first. */
const PATIENCE_MILLISECONDS = 2000;

const isLoud = ({ severity }: Finding): boolean => severity !== 'hint';
const isCurable = ({ rule }: Finding): boolean => ABOUT_ABSENT_ROUTES.includes(rule);
const keyOf = ({ rule, route, param, link, location }: Finding): string =>
  JSON.stringify([rule, route, param, link, location]);

/** Every worker of a cluster has the same app, so the first speaks for all. pm2 numbers its workers itself. */
function speaksForCluster(): boolean {
  const cluster = require('node:cluster') as typeof import('node:cluster').default;
  return (
    !cluster.isWorker ||
    (process.env.NODE_APP_INSTANCE ?? String((cluster.worker?.id ?? 1) - 1)) === '0'
  );
}

export class Startup implements Waiter {
  /** Set if the app is strict and has errors. */
  failure: Error | undefined;
  readonly app: object;
  /** What a request must first see done. */
  private pending: ((isMounted: boolean) => void) | undefined;
  private printed: Set<string> | undefined;
  private readonly stopWaiting: () => void;

  constructor(
    private readonly table: Table,
    private readonly settings: () => Settings,
  ) {
    this.app = table.native;
    this.stopWaiting = waitForListen(this);
    this.pending = (isMounted) => this.safely(() => this.conclude(this.audit(isMounted)));
  }

  private get options(): Settings {
    return this.settings();
  }

  get isDone(): boolean {
    return this.pending === undefined;
  }

  finish(isMounted: boolean): void {
    const { pending } = this;
    this.pending = undefined;
    this.stopWaiting();
    pending?.(isMounted);
  }

  /** This comes before the app's own listen callbacks. */
  onListening(server: Server): void {
    this.pending = undefined;
    this.stopWaiting();
    this.safely(() => this.auditAround(server));
    this.closeIfFailed(server);
    if (this.failure) throw this.failure;
  }

  /** A finding that the callbacks may yet cure waits for them, and what they add is audited too. */
  private auditAround(server: Server): void {
    const report = this.audit(false);
    const additions = (require('./listen-callbacks') as ListenCallbacks).additionsBy(server);
    const fatal = this.options.strict ? report.findings.filter(isFatal) : [];
    const mustStop = fatal.some((finding) => additions === 'none' || !isCurable(finding));
    const isOpen = report.routes === 0 || report.findings.filter(isLoud).some(isCurable);
    if (mustStop || !isOpen) this.conclude(report);
    if (mustStop || (!isOpen && additions === 'none')) return;

    const before = this.table.current;
    const hasChanged = (): boolean => this.table.current !== before;
    const finish = (): void => this.finish(false);
    const stopIfFailed = (): void => {
      finish();
      if (this.failure) throw this.failure;
    };
    let timer = setTimeout(() => {
      let mayWait = additions === 'later';
      this.safely(() => (mayWait &&= !hasChanged()));
      if (mayWait) timer = setTimeout(stopIfFailed, PATIENCE_MILLISECONDS).unref();
      else stopIfFailed();
    }).unref();
    if (isOpen) process.once('exit', finish);
    this.pending = () => {
      clearTimeout(timer);
      process.off('exit', finish);
      this.safely(() => this.conclude(hasChanged() ? this.audit(false) : report));
      this.closeIfFailed(server);
    };
  }

  /** Closed, so that an app that swallows uncaught exceptions does not stay up. */
  private closeIfFailed(server: Server): void {
    if (!this.failure) return;
    server.close();
    process.exitCode = 1;
  }

  private audit(isMounted: boolean): Report {
    // Hints are not printed here, so the search of every file for stale comments would be wasted.
    const rules = { 'unused-ignore': 'off', ...this.options.rules } as const;
    const { underBaseline } = require('../report/baseline') as Baseline;
    return underBaseline(
      reportOn(this.app, { ...this.options, rules }, isMounted),
      this.options.baseline,
    );
  }

  private safely(work: () => void): void {
    if (this.options.audit === false || (!speaksForCluster() && !this.options.strict)) return;
    try {
      work();
    } catch (error) {
      const problem = `the audit stopped, and the app runs on without it: ${causeOf(error)}`;
      warn(this.options, printable(`routeproof: ${problem}`));
    }
  }

  private conclude(report: Report): void {
    const errors = this.options.strict ? report.findings.filter(isFatal).length : 0;
    if (errors > 0)
      this.failure = new Error(
        `routeproof: the app has ${counted(errors, 'error')}, and the strict option stops it from starting.`,
      );
    if (speaksForCluster()) this.print(report);
  }

  /** A second report is printed only for what is new in it. */
  private print(report: Report): void {
    const { printed } = this;
    this.printed = new Set(report.findings.filter(isLoud).map(keyOf));
    const isNew = (finding: Finding): boolean => !isLoud(finding) || !printed?.has(keyOf(finding));
    const findings = report.findings.filter(isNew);
    const notes = printed ? [] : report.notes;
    const mayKeepQuiet = printed || (process.env.NODE_ENV === 'test' && !report.isImpaired);
    if (mayKeepQuiet && !findings.some(isLoud)) return;
    const { formatReport, wantsColour } = require('../report/console') as Console;
    const toConsole = (this.options.logger ?? console) === console;
    const colour = toConsole && wantsColour(process.stderr);
    warn(this.options, formatReport({ ...report, findings, notes }, { colour }));
  }
}
