// Runs long work in short slices between the app's own. It holds no process open, and one that
// ends early does the rest first.
import { completed, type Steps } from '../base/steps';
import { lastingSession } from '../inspector/session';

/** A request takes a few turns of the event loop, and may wait for one slice at each. */
const SLICE_MILLISECONDS = 8;

const unfinished = new Set<() => void>();

/** It also gets to the work that is added meanwhile. */
function finishAll(): void {
  for (const finish of unfinished) finish();
}

/** `steps` must not throw. They start after `delay` milliseconds. */
export function runInSlices(steps: Steps, delay: number, then?: () => void): void {
  const session = lastingSession();
  let timer = setTimeout(slice, delay).unref();

  function end(): void {
    clearTimeout(timer);
    session.close();
    if (unfinished.delete(finish) && unfinished.size === 0) process.off('exit', finishAll);
    then?.();
  }

  function finish(): void {
    session.run(() => completed(steps));
    end();
  }

  function slice(): void {
    const until = performance.now() + SLICE_MILLISECONDS;
    const isDone = session.run(() => {
      do if (steps.next().done) return true;
      while (performance.now() < until);
      return false;
    });
    // An immediate that holds no process open would not wake an idle one.
    if (isDone) end();
    else timer = setTimeout(slice).unref();
  }

  if (unfinished.size === 0) process.on('exit', finishAll);
  unfinished.add(finish);
}
