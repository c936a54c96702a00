// The timers that have yet to fire, since more of the app may come after one.
import { createHook } from 'node:async_hooks';
import { fileURLToPath } from 'node:url';
import { HOME } from '../../base/home';

interface NodeTimeout {
  _idleTimeout: number;
  _repeat: number | null;
  _destroyed: boolean;
  hasRef(): boolean;
}

export interface Timer {
  setAt: number;
  dueAt: number;
  /** Where the app's own code set it. A package's timer has no file. */
  file: string | undefined;
}

const timers = new Map<NodeTimeout, Timer>();

function ownCaller(): string | undefined {
  const { prepareStackTrace, stackTraceLimit } = Error as {
    prepareStackTrace?: unknown;
    stackTraceLimit: number;
  };
  Object.assign(Error, {
    prepareStackTrace: (_: Error, sites: NodeJS.CallSite[]) => sites,
    stackTraceLimit: 12,
  });
  const sites = new Error().stack as unknown as NodeJS.CallSite[];
  Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  const file = sites
    .map((site) => site.getFileName())
    .find((name) => name && !name.startsWith('node:') && !name.startsWith(HOME));
  if (!file || /[\\/]node_modules[\\/]/.test(file)) return undefined;
  return file.startsWith('file:') ? fileURLToPath(file) : file;
}

export function watchTimers(): void {
  createHook({
    init(_id, type, _trigger, resource) {
      const timeout = resource as NodeTimeout;
      if (type !== 'Timeout' || timeout._repeat !== null) return;
      const setAt = performance.now();
      timers.set(timeout, { setAt, dueAt: setAt + timeout._idleTimeout, file: ownCaller() });
    },
  }).enable();
}

/** Those that fire once, and keep the process alive. */
export function pendingTimers(): Timer[] {
  for (const timeout of timers.keys()) if (timeout._destroyed) timers.delete(timeout);
  return [...timers].filter(([timeout]) => timeout.hasRef()).map(([, timer]) => timer);
}
