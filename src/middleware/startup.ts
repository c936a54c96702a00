// The audit that an app gets when it starts to listen or, failing that, at its first request.
// Where a logger, a test or `strict` waits for the result, it comes before anything is answered.
import type { Server } from 'node:net';
import { once } from '../base/cache';
import { completed } from '../base/steps';
import { counted } from '../base/text/phrases';
import { isFatal, type Report } from '../checks/audit/finding';
import type { Fn } from '../inspector/peek';
import { inspecting } from '../inspector/session';
import type { Table } from '../routes/table/table';
import type { Settings } from '../settings/options';
import { auditInBackground, mayRunInBackground } from './background';
import { type Waiter, waitForListen } from './listening';
import { isCurable, isOpen, PATIENCE_MILLISECONDS, StartupAudit } from './startup-audit';

type ListenCallbacks = typeof import('./listen-callbacks');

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
  private readonly stopWaiting: () => void;
  private readonly audit: () => StartupAudit;

  constructor(
    private readonly table: Table,
    settings: () => Settings,
  ) {
    this.app = table.native;
    this.audit = once(() => new StartupAudit(table, settings()));
    this.stopWaiting = waitForListen(this);
    this.pending = (isMounted) =>
      this.safely(() => {
        if (mayRunInBackground(this.options)) auditInBackground(this.audit(), [], isMounted);
        else this.conclude(this.report(isMounted));
      });
  }

  private get options(): Settings {
    return this.audit().settings;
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
    const callbacks = server.listeners('listening') as Fn[];
    this.safely(() => {
      if (mayRunInBackground(this.options)) auditInBackground(this.audit(), callbacks, false);
      else this.auditAround(server, callbacks);
    });
    this.closeIfFailed(server);
    if (this.failure) throw this.failure;
  }

  /** A finding that the callbacks may yet cure waits for them, and what they add is audited too. */
  private auditAround(server: Server, callbacks: Fn[]): void {
    const report = this.report(false);
    const additions = (require('./listen-callbacks') as ListenCallbacks).additionsBy(callbacks);
    const fatal = this.options.strict ? report.findings.filter(isFatal) : [];
    const mustStop = fatal.some((finding) => additions === 'none' || !isCurable(finding));
    const mayChange = isOpen(report);
    if (mustStop || !mayChange) this.conclude(report);
    if (mustStop || (!mayChange && additions === 'none')) return;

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
    if (mayChange) process.once('exit', finish);
    this.pending = () => {
      clearTimeout(timer);
      process.off('exit', finish);
      this.safely(() => this.conclude(hasChanged() ? this.report(false) : report));
      this.closeIfFailed(server);
    };
  }

  /** Closed, so that an app that swallows uncaught exceptions does not stay up. */
  private closeIfFailed(server: Server): void {
    if (!this.failure) return;
    server.close();
    process.exitCode = 1;
  }

  private report(isMounted: boolean): Report {
    return inspecting(() => completed(this.audit().report(isMounted)));
  }

  private safely(work: () => void): void {
    if (this.options.audit === false || (!speaksForCluster() && !this.options.strict)) return;
    try {
      work();
    } catch (error) {
      this.audit().printFailure(error);
    }
  }

  private conclude(report: Report): void {
    const errors = this.options.strict ? report.findings.filter(isFatal).length : 0;
    if (errors > 0)
      this.failure = new Error(
        `routeproof: the app has ${counted(errors, 'error')}, and the strict option stops it from starting.`,
      );
    if (speaksForCluster()) this.audit().print(report);
  }
}
