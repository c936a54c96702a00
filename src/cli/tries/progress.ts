// On a terminal, a slow load says what it is waiting for.
import { shortPath } from '../../report/console';
import { listed } from '../../base/text/phrases';
import { printable } from '../../base/text/printable';
import type { Job, Standing } from '../protocol';

const SILENT_MILLISECONDS = 2000;
const CLEAR_LINE = '\r\x1b[2K';

function awaitedBy({ awaited, hasMadeApp }: Standing): string {
  if (awaited.length > 0) return listed(awaited);
  return hasMadeApp ? 'the app to finish starting' : 'its modules to load';
}

/** Returns the way to take the line away. */
export function showProgress(job: Job, standing: () => Standing): () => void {
  const { stderr } = process;
  if (!stderr.isTTY || process.env.TERM === 'dumb') return () => {};
  let isShown = false;
  const timer = setInterval(() => {
    // Since the command began, for several short tries are a long wait too.
    const elapsed = performance.now();
    if (elapsed < SILENT_MILLISECONDS) return;
    const what = `${shortPath(job.entry)}${job.offline ? ', offline' : ''}`;
    const line = `routeproof: ${what}: waiting for ${awaitedBy(standing())} (${Math.floor(elapsed / 1000)} s)`;
    stderr.write(CLEAR_LINE + printable(line).slice(0, (stderr.columns || 80) - 1));
    isShown = true;
  }, 250);
  return () => {
    clearInterval(timer);
    if (isShown) stderr.write(CLEAR_LINE);
    isShown = false;
  };
}
