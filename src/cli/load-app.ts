// Loads an unchanged app and finds it, from its listen() call or its exports.
import Module from 'node:module';
import { Server } from 'node:net';
import { pathToFileURL } from 'node:url';
import { isFn, isObject, ownKeys } from '../closures/peek';
import { unique } from '../collections/lists';
import { LIMITS } from '../errors/limits';
import { isApp, isRouter } from '../frameworks/read-app';
import { appBehind } from '../frameworks/servers';
import { registry } from '../registry/registry';
import { CliError } from './arguments';
import { isEsModule } from './entry';
import { interceptListen, routeCountOf } from './listen-stub';

/** How long an exported app may go on adding routes before it is taken as complete. */
const SETTLING_MILLISECONDS = 1000;
const FACTORY_NAME = /^(create|build|make|get|init|setup)?_?(app|application|server)$/i;

export async function loadModule(file: string, isMain: boolean): Promise<unknown> {
  const importIt = (): Promise<unknown> => import(pathToFileURL(file).href);
  if (isEsModule(file)) return importIt();
  try {
    // As the main module, since many entries listen only if `require.main === module`.
    return (
      Module as unknown as { _load(file: string, parent: null, isMain: boolean): unknown }
    )._load(file, null, isMain);
  } catch (error) {
    if (
      /^ERR_REQUIRE_(ESM|ASYNC_MODULE)$/.test(
        String((error as { code?: unknown } | undefined)?.code),
      )
    )
      return importIt();
    throw error;
  }
}

const membersOf = (value: unknown): [string, unknown][] =>
  isObject(value) && !isApp(value) && !isRouter(value)
    ? ownKeys(value).map((key) => [key, (value as Record<string, unknown>)[key]])
    : [];

/** The exports, those of a default export, and their `app`s. */
function candidatesIn(exports: unknown): [string, unknown][] {
  const members = membersOf(exports).sort(
    ([a], [b]) => Number(/^(default|app)$/.test(b)) - Number(/^(default|app)$/.test(a)),
  );
  const inner = members.flatMap(([key, value]) =>
    membersOf(value).filter(([name]) => key === 'default' || name === 'app'),
  );
  return [['default', exports], ...members, ...inner];
}

function appIn(exports: unknown): object | undefined {
  const values = candidatesIn(exports).map(([, value]) => value);
  return (
    values.find(isApp) ??
    values.map((value) => (value instanceof Server ? appBehind(value) : undefined)).find(Boolean) ??
    values.find(isRouter)
  );
}

const idle = (): Promise<undefined> =>
  new Promise((resolve) => process.once('beforeExit', () => resolve(undefined)));
const pause = (milliseconds: number): Promise<'paused'> =>
  new Promise((resolve) => setTimeout(resolve, milliseconds, 'paused').unref());

async function exportedApp(
  entry: string,
  listening: readonly object[],
  exported: object[],
): Promise<object | undefined> {
  const exports = await loadModule(entry, true);
  const candidates = candidatesIn(exports);
  let app =
    appIn(exports) ??
    appIn(
      await candidates.find(([key, value]) => key === 'default' && value instanceof Promise)?.[1],
    );
  const [, factory] =
    candidates.find(
      ([key, value]) => isFn(value) && (key === 'default' || FACTORY_NAME.test(key)),
    ) ?? [];
  if (!app && isFn(factory)) {
    // An entry that exports its factory may be about to call it itself.
    await Promise.race([idle(), pause(SETTLING_MILLISECONDS)]);
    if (listening.length === 0) app = appIn(await factory());
  }
  if (app) exported.push(app);
  // Routes may follow an await, so wait until nothing is left to run or, where timers keep running, they stop coming.
  for (let before = -1; app;) {
    const count = routeCountOf(app);
    if (
      (count > 0 && count === before) ||
      (await Promise.race([idle(), pause(SETTLING_MILLISECONDS)])) !== 'paused'
    )
      return app;
    before = count;
  }
  return undefined;
}

/** Of several apps, it takes the one that mounts routeproof, or else the one with the most routes. */
export async function loadApp(entry: string): Promise<{ app: object; others: number }> {
  process.argv = [process.execPath, entry];
  const { apps, ready } = interceptListen();
  const exported: object[] = [];
  // Each wait for an idle process needs the loop to turn once more before Node gives up on it.
  let turns = 0;
  const abandoned = new Promise<undefined>((resolve) => {
    process.on('beforeExit', () => (++turns > 4 ? resolve(undefined) : setImmediate(() => {})));
  });
  const over = Promise.race([ready, abandoned]);
  if (!(await Promise.race([over, exportedApp(entry, apps, exported)]))) await over;
  const rank = (app: object): number =>
    (registry.options.has(app) ? LIMITS.routes : 0) + routeCountOf(app);
  const [app, ...others] = unique([...exported, ...apps]).sort((a, b) => rank(b) - rank(a));
  if (app) return { app, others: others.length };
  throw new CliError(
    `found no Express or Koa app in ${entry}. Export the app or a function that returns it, or call its listen().`,
  );
}
