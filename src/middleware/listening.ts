// Tells an app when a server starts to listen for it, without patching or holding on to anything.
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { Server } from 'node:net';
import { loadInspectorNow } from '../inspector/session';
import { leadsTo } from '../routes/frameworks/servers';

export interface Waiter {
  readonly app: object;
  onListening(server: Server): void;
}

const CHANNEL = 'tracing:net.server.listen:asyncEnd';

/** Weak, since a test suite makes many apps that never listen. Each app's middleware keeps its own waiter alive. */
const waiting = new Set<WeakRef<Waiter>>();
const forgotten = new FinalizationRegistry(stopWaiting);

function isFor(server: Server, { app }: Waiter): boolean {
  try {
    return leadsTo(server, app);
  } catch {
    return false; // the first request will tell
  }
}

function onListen(message: unknown): void {
  const { server } = message as { server: Server };
  // With no host, listen() gets here at once, before the lines after it have added their routes.
  server.prependOnceListener('listening', () => {
    for (const reference of [...waiting]) {
      const waiter = reference.deref();
      if (waiter && isFor(server, waiter)) waiter.onListening(server);
    }
  });
}

function stopWaiting(reference: WeakRef<Waiter>): void {
  if (waiting.delete(reference) && waiting.size === 0) unsubscribe(CHANNEL, onListen);
}

/** Returns the way to stop waiting. */
export function waitForListen(waiter: Waiter): () => void {
  const reference = new WeakRef(waiter);
  loadInspectorNow();
  if (waiting.size === 0) subscribe(CHANNEL, onListen);
  waiting.add(reference);
  forgotten.register(waiter, reference);
  return () => stopWaiting(reference);
}
