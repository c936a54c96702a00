// The timers that have yet to fire, since more of the app may come after one.
import { createHook } from 'node:async_hooks';
import { ownCaller } from './caller';

interface NodeTimeout {
  _idleTimeout: number;
  _repeat: number | null;
  _destroyed: boolean;
  /** Any object can be enrolled as a timer before Node 24, as the mysql package does. */
  hasRef?(): boolean;
}

export interface Timer {
  setAt: number;
  dueAt: number;
  /** Where the app's own code set it. A package's timer has no file. */
  file: string | undefined;
}

const timers = new Map<NodeTimeout, Timer>();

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
  return [...timers].filter(([timeout]) => timeout.hasRef?.()).map(([, timer]) => timer);
}
