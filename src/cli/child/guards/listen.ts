// Stands in for listen(), so that the app is found and no port is opened. What the app would do
// once it is up, such as to start its jobs, is held back.
import { Server } from 'node:net';
import { isInPackage } from '../../../analysis/sites';
import { cached } from '../../../base/cache';
import { mentionedValues, unbind } from '../../../inspector/closure';
import { isFn } from '../../../inspector/peek';
import { inspecting } from '../../../inspector/session';
import { fileOfFunction } from '../../../inspector/source-maps';
import { appBehind } from '../../../routes/frameworks/servers';
import { apps, hasRoutes } from '../apps';
import { replaceMethod } from '../modules';

const heldBack: (() => void)[] = [];
/** Add-ons such as socket.io take these off the server, and call them from listeners of their own. */
const requestListeners = new WeakMap<object, unknown[]>();

export const appOf = (server: Server): object | undefined =>
  appBehind([...(requestListeners.get(server) ?? []), ...server.listeners('request')]);

const isOwn = (value: unknown): boolean =>
  isFn(value) && fileOfFunction(unbind(value).fn) !== undefined && !isInPackage(value);

function afterListen(server: Server): void {
  const app = appOf(server);
  if (app) apps.listening.add(app);
  if (app && hasRoutes(app))
    inspecting(() => {
      for (const listener of server.listeners('listening') as (() => void)[]) {
        // Express 5 wraps the callback.
        if (!isOwn(listener) && !mentionedValues(listener).some(isOwn)) continue;
        server.off('listening', listener);
        heldBack.push(listener.bind(server));
      }
    });
  server.address = () => ({ address: '127.0.0.1', family: 'IPv4', port: 0 });
  server.emit('listening');
}

/** Says whether there were any. */
export function runListenCallbacks(): boolean {
  return heldBack.splice(0).map((callback) => setImmediate(callback)).length > 0;
}

export function interceptListen(): void {
  for (const key of ['on', 'addListener'])
    replaceMethod(
      Server.prototype,
      key,
      (add) =>
        function (event, listener) {
          if (event === 'request') cached(requestListeners, this, () => []).push(listener);
          return add.call(this, event, listener);
        },
    );
  Server.prototype.listen = function (this: Server, ...args: unknown[]) {
    const callback = args.at(-1);
    if (typeof callback === 'function') this.once('listening', callback as () => void);
    // The lines after listen() may still add routes, or the request listener itself.
    setImmediate(afterListen, this);
    return this;
  };
}
