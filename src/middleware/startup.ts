// The one audit that an app gets: when it starts to listen or, failing that, at its first request.
import type { Server } from 'node:net';
import { reportOn } from '../audit/audit';
import { isFatal, type Report } from '../audit/finding';
import { causeOf } from '../errors/message';
import type { Options } from '../options/options';
import { counted } from '../text/phrases';
import { printable } from '../text/printable';
import { type Waiter, waitForListen } from './listening';

type Console = typeof import('../report/console');

/** Every worker of a cluster has the same app, so the first speaks for all. pm2 numbers its workers itself. */
function speaksForCluster(): boolean {
  const cluster = require('node:cluster') as typeof import('node:cluster').default;
  return (
    !cluster.isWorker ||
    (process.env.NODE_APP_INSTANCE ?? String((cluster.worker?.id ?? 1) - 1)) === '0'
  );
}

export function warn({ logger = console }: Options, message: string): void {
  try {
    logger.warn(message);
  } catch {
    // A logger that fails must not take the app with it.
  }
}

export class Startup implements Waiter {
  isDone = false;
  /** Set if the app is strict and has errors. */
  failure: Error | undefined;
  private readonly stopWaiting: () => void;

  constructor(
    readonly app: object,
    private readonly options: Options,
  ) {
    this.stopWaiting = waitForListen(this);
  }

  onListening(server: Server): void {
    this.run(false);
    if (!this.failure) return;
    // Closed first, so that an app that swallows uncaught exceptions does not stay up.
    server.close();
    process.exitCode = 1;
    throw this.failure;
  }

  run(isMounted: boolean): void {
    const { options } = this;
    this.isDone = true;
    this.stopWaiting();
    const speaks = speaksForCluster();
    if (!speaks && !options.strict) return;
    try {
      // Hints are not printed here, so the search of every file for stale comments would be wasted.
      const rules = { 'unused-ignore': 'off', ...options.rules } as const;
      const report = reportOn(this.app, { ...options, rules }, isMounted);
      const errors = options.strict ? report.findings.filter(isFatal).length : 0;
      if (errors > 0)
        this.failure = new Error(
          `routeproof: the app has ${counted(errors, 'error')}, and the strict option stops it from starting.`,
        );
      if (speaks) this.print(report);
    } catch (error) {
      warn(
        options,
        printable(
          `routeproof: the audit stopped, and the app runs on without it: ${causeOf(error)}`,
        ),
      );
    }
  }

  private print(report: Report): void {
    const isClean =
      report.notes.length === 0 && report.findings.every(({ severity }) => severity === 'hint');
    if (isClean && process.env.NODE_ENV === 'test') return;
    const { formatReport, wantsColour } = require('../report/console') as Console;
    const toConsole = (this.options.logger ?? console) === console;
    warn(this.options, formatReport(report, { colour: toConsole && wantsColour(process.stderr) }));
  }
}
