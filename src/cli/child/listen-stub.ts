// Stands in for listen(), so that the app is found and no port is opened.
import { Server } from 'node:net';
import { closureOf, mentionedValues, unbind } from '../../inspector/closure';
import { type Fn, isFn, isNativeSource, nameOf, sourceOf } from '../../inspector/peek';
import { inspecting } from '../../inspector/session';
import { isApp, isRouter } from '../../routes/frameworks/read-app';
import { appBehind } from '../../routes/frameworks/servers';
import { isInPackage } from '../../analysis/sites';
import { apps, hasRoutes } from './apps';

const MOST_HOPS = 4;
/** `app.get('port')` reads a setting, so `get` counts only with a second argument. */
const REGISTERS = /\.(use|route|all|post|put|patch|delete|listen)\(|\.get\([^(),]+,/;
const LOADS_OWN_MODULE = /\b(require|import)\(\s*['"`]\./;
const PASSES_MEMBER_APP = /[(,]\s*this\.(app|router|express)\s*[,)]/;

const isPassedOn = (name: string, source: string): boolean =>
  new RegExp(`[(,{]\\s*${name.replaceAll('$', '\\$')}(\\.\\w+)?\\s*[,)}]`).test(source);

/** Whether a function may add routes, start another server, or wake code that awaits it. */
function mayGoOnStarting(callback: Fn, hops = MOST_HOPS): boolean {
  const { fn } = unbind(callback);
  const source = sourceOf(fn);
  // A promise's `resolve` is native, and has no name.
  if (isNativeSource(source)) return nameOf(fn) === '';
  const leadsOn = (value: unknown): boolean =>
    isFn(value) && hops > 1 && mayGoOnStarting(value, hops - 1);
  // Express 5 wraps the callback, so a package's function counts for what it holds.
  if (isInPackage(fn)) return hops === MOST_HOPS && mentionedValues(fn).some(leadsOn);
  if ([REGISTERS, LOADS_OWN_MODULE, PASSES_MEMBER_APP].some((sign) => sign.test(source)))
    return true;
  return [...(closureOf(fn)?.variables ?? [])].some(([name, value]) =>
    isApp(value) || isRouter(value) ? isPassedOn(name, source) : leadsOn(value),
  );
}

function afterListen(server: Server): void {
  const app = appBehind(server);
  if (app) apps.listening.add(app);
  // What an app does once it is up, such as to start its jobs, is best left undone.
  if (app && hasRoutes(app))
    inspecting(() => {
      for (const listener of server.listeners('listening') as (() => void)[])
        if (!mayGoOnStarting(listener)) server.off('listening', listener);
    });
  server.address = () => ({ address: '127.0.0.1', family: 'IPv4', port: 0 });
  server.emit('listening');
}

export function interceptListen(): void {
  Server.prototype.listen = function (this: Server, ...args: unknown[]) {
    const callback = args.at(-1);
    if (typeof callback === 'function') this.once('listening', callback as () => void);
    // The lines after listen() may still add routes, or the request listener itself.
    setImmediate(afterListen, this);
    return this;
  };
}
