// Holds the app's threads and Node processes to the terms of the try: none listens, and offline
// none connects. Other programs are beyond reach.
import childProcess from 'node:child_process';
import { syncBuiltinESMExports } from 'node:module';
import { Server } from 'node:net';
import { join, resolve } from 'node:path';
import threads from 'node:worker_threads';
import { HOME } from '../../../base/home';
import { isPlainObject } from '../../../base/plain-object';
import { replaceMethod } from '../modules';
import { interceptConnections } from './connections';

const PRELOAD = join(HOME, 'cli/child/preload.js');
/** Where this is lost on the way to a child, the child is offline. */
const CONNECTED_VARIABLE = 'ROUTEPROOF_CONNECTED';

type Variables = Record<string, string | undefined>;
interface Spawning {
  file: string;
  args: string[];
  envPairs?: string[];
}

function guarded(env: Variables, offline: boolean): Variables {
  const flag = `--require ${JSON.stringify(PRELOAD)}`;
  const { NODE_OPTIONS: options = '' } = env;
  return {
    NODE_OPTIONS: options.includes(flag) ? options : `${flag} ${options}`.trim(),
    [CONNECTED_VARIABLE]: offline ? '' : '1',
  };
}

/** `holdsBack` is asked of each program that is about to start. One that it holds back only idles. */
export function guardChildren(offline: boolean, holdsBack?: (args: string[]) => boolean): void {
  Object.assign(process.env, guarded(process.env, offline));
  replaceMethod(
    childProcess.ChildProcess.prototype,
    'spawn',
    (spawn) =>
      function (given) {
        const { envPairs = [], ...options } = given as Spawning;
        const env = Object.fromEntries(envPairs.map((pair) => pair.split(/=(.*)/s))) as Variables;
        const pairs = Object.entries({ ...env, ...guarded(env, offline) });
        const idle = holdsBack?.(options.args) && {
          file: process.execPath,
          args: [process.execPath, '-e', 'setTimeout(() => {}, 60_000)'],
        };
        return spawn.call(this, {
          ...options,
          ...idle,
          envPairs: pairs.map((pair) => pair.join('=')),
        });
      },
  );
  const withGuard = (arg: unknown): unknown =>
    isPlainObject(arg) && typeof arg.env === 'object'
      ? { ...arg, env: { ...arg.env, ...guarded((arg.env ?? process.env) as Variables, offline) } }
      : arg;
  for (const key of ['spawnSync', 'execSync', 'execFileSync'])
    replaceMethod(
      childProcess,
      key,
      (run) =>
        (...args) =>
          run.apply(childProcess, args.map(withGuard)),
    );
  // A thread inherits the preload, unless it is given flags of its own.
  threads.Worker = class Worker extends threads.Worker {
    constructor(file: string | URL, options: threads.WorkerOptions = {}) {
      const execArgv = options.execArgv && ['--require', PRELOAD, ...options.execArgv];
      super(file, { ...(withGuard(options) as object), execArgv });
    }
  };
  syncBuiltinESMExports();
}

/** Of a command line that runs `entry`, the arguments that the entry gets. */
export function argumentsFor(entry: string, words: readonly string[]): string[] | undefined {
  const at = words.findIndex((word) => [word, `${word}.js`].some((one) => resolve(one) === entry));
  return at < 0 ? undefined : words.slice(at + 1);
}

export function guardAsChild(): void {
  const offline = !process.env[CONNECTED_VARIABLE];
  if (offline) interceptConnections(true);
  Server.prototype.listen = function (this: Server) {
    return this;
  };
  guardChildren(offline);
}
