// A primary would fork workers that really listen. As a worker, the entry goes straight to its app.
import { EventEmitter } from 'node:events';

function send(...args: unknown[]): boolean {
  const callback = args.at(-1);
  if (typeof callback === 'function') process.nextTick(callback, null);
  return true;
}

export function poseAsClusterWorker(): void {
  const cluster = require('node:cluster') as object;
  const worker = Object.assign(new EventEmitter(), {
    id: 1,
    process,
    send,
    isConnected: () => true,
    isDead: () => false,
    disconnect: () => worker,
    kill: () => {},
  });
  // A worker asks its primary for each UDP port.
  Object.assign(cluster, { worker, _getServer: () => {} });
  const roles = { isPrimary: false, isMaster: false, isWorker: true };
  for (const [role, value] of Object.entries(roles))
    Object.defineProperty(cluster, role, {
      // An app that never asks for its role must not think that it has a parent to wait for.
      get() {
        if (!process.send) Object.assign(process, { send, disconnect() {} });
        return value;
      },
      set: () => {},
    });
}
