// Each reason to think that the app that was read is not all there is.
import { shortPath } from '../../report/console';
import { counted, listed } from '../../base/text/phrases';
import { allApps, mainOf, startedApps, tableOf } from './apps';
import { job } from './channel';
import { awaited } from './connections';
import { pendingTimers } from './timers';

/** A timer that is longer than this is a job's, and no part of starting. */
const LONGEST_STARTUP_TIMER = 30_000;

export function doubtsAbout(app: object): string[] {
  const started = startedApps();
  const others = started.filter((other) => other !== app).length;
  const largest = mainOf(allApps()) ?? app;
  const soon = performance.now() + LONGEST_STARTUP_TIMER;
  const timer = pendingTimers().find(({ file, dueAt }) => file && dueAt < soon)?.file;
  return [
    awaited().length > 0 &&
      `The app was read ${job.offline ? 'offline, ' : ''}with no connection to ${listed(awaited())}. Routes that it adds after a connection are not seen.`,
    !started.includes(app) &&
      'The app was neither exported nor listening, and was taken as it stood.',
    largest !== app &&
      `Another app with ${counted(tableOf(largest).routes.length, 'route')} was built, but was neither exported nor listening, and is not read.`,
    timer !== undefined &&
      `The timer in ${shortPath(timer)} was not waited for. Routes that it adds are not seen.`,
    others > 0 &&
      `The entry has ${others + 1} apps, and this is about the main one. Give each of the others an entry that exports it.`,
  ].filter((note) => typeof note === 'string');
}
