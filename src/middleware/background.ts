// The startup audit where nothing waits for its result, so that the server answers meanwhile.
import { runInThisContext } from 'node:vm';
import type { Steps } from '../base/steps';
import type { Report } from '../checks/audit/finding';
import type { Fn } from '../inspector/peek';
import type { Unfolded } from '../routes/table/placements';
import type { Settings } from '../settings/options';
import { runInSlices } from './slices';
import { isOpen, PATIENCE_MILLISECONDS, type StartupAudit } from './startup-audit';

type ListenCallbacks = typeof import('./listen-callbacks');

/** The listen callbacks, and the requests that waited for the restart, go first. */
const HEAD_START_MILLISECONDS = 50;

/** Jest takes its realm down when a test file ends, whatever NODE_ENV is, and work that is left fails the run. */
export const mayRunInBackground = ({ strict, logger }: Settings): boolean =>
  !strict &&
  !logger &&
  process.env.NODE_ENV !== 'test' &&
  runInThisContext('globalThis') === globalThis;

/** `callbacks` are those of the listen. What they add is audited too, and may cure a finding. */
export function auditInBackground(audit: StartupAudit, callbacks: Fn[], isMounted: boolean): void {
  const deadline = performance.now() + PATIENCE_MILLISECONDS;
  let first: { table: Unfolded; report: Report; isFinal: boolean } | undefined;

  function* firstLook(): Steps {
    const table = audit.table.current;
    yield;
    const report = yield* audit.report(isMounted);
    yield;
    const { additionsBy } = require('./listen-callbacks') as ListenCallbacks;
    const isFinal = additionsBy(callbacks) !== 'later' || audit.table.current !== table;
    first = { table, report, isFinal };
    if (!isOpen(report)) audit.print(report);
  }

  function* secondLook({ table, report }: NonNullable<typeof first>): Steps {
    audit.print(audit.table.current === table ? report : yield* audit.report(isMounted));
  }

  function* safely(steps: Steps): Steps {
    try {
      yield* steps;
    } catch (error) {
      audit.printFailure(error);
    }
  }

  runInSlices(safely(firstLook()), HEAD_START_MILLISECONDS, () => {
    if (!first) return;
    const wait = first.isFinal ? 0 : Math.max(0, deadline - performance.now());
    runInSlices(safely(secondLook(first)), wait);
  });
}
