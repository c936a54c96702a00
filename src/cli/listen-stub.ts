// Stands in for listen(), so that the app is found and no port is opened.
import { Server } from 'node:net';
import { causeOf } from '../errors/message';
import { appBehind } from '../frameworks/servers';
import { Table } from '../table/table';
import { CliError } from './arguments';

export const routeCountOf = (app: object): number => new Table(app).current.routes.length;

/** A primary would fork workers that really listen. As a worker, the entry goes straight to its app. */
function poseAsClusterWorker(): void {
  const cluster = require('node:cluster') as object;
  const worker = { id: 1, process, send: () => true, on: () => worker };
  Object.assign(cluster, { isPrimary: false, isMaster: false, isWorker: true, worker });
}

/** `apps` fills with each app that listens. `ready` settles once one of them has routes. */
export function interceptListen(): { apps: object[]; ready: Promise<undefined> } {
  const apps: object[] = [];
  poseAsClusterWorker();
  const ready = new Promise<undefined>((resolve, reject) => {
    Server.prototype.listen = function (this: Server, ...args: unknown[]) {
      // The lines after listen() may still add routes, or the request listener itself.
      setImmediate(() => {
        try {
          const app = appBehind(this);
          if (app) apps.push(app);
          if (app && routeCountOf(app) > 0) return void setImmediate(resolve, undefined);
        } catch (error) {
          return reject(new CliError(causeOf(error)));
        }
        // This is not the app, or not all of it, so let the code that waits for this server go on.
        const callback = args.at(-1);
        if (typeof callback === 'function') this.once('listening', callback as () => void);
        this.address = () => ({ address: '127.0.0.1', family: 'IPv4', port: 0 });
        this.emit('listening');
      });
      return this;
    };
  });
  return { apps, ready };
}
