// Loads an unchanged app, and finds it among the entry's exports.
import { Server } from 'node:net';
import { type Fn, isFn, isObject, ownKeys } from '../../inspector/peek';
import { isApp, isRouter } from '../../routes/frameworks/read-app';
import { appBehind } from '../../routes/frameworks/servers';
import { apps, hasRoutes } from './apps';
import { job } from './channel';
import { awaited } from './connections';
import { loadModule } from './modules';
import { type Loading, rest } from './rest';

const FACTORY_NAME = /^(create|build|make|get|init|setup)?_?(app|application|server)$/i;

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

/** Whether there is an app among the exports. */
function takeAppFrom(exports: unknown): boolean {
  const values = candidatesIn(exports).map(([, value]) => value);
  const app =
    values.find(isApp) ??
    values.map((value) => (value instanceof Server ? appBehind(value) : undefined)).find(Boolean) ??
    values.find(isRouter);
  if (app) apps.exported.add(app);
  return app !== undefined;
}

/** Takes the app that the entry exports, or gives the function that would make it. */
async function loadEntry(): Promise<Fn | undefined> {
  const exports = await loadModule(job.entry, true);
  if (takeAppFrom(exports)) return undefined;
  const candidates = candidatesIn(exports);
  const promised = candidates.find(([key, value]) => key === 'default' && value instanceof Promise);
  if (takeAppFrom(await promised?.[1])) return undefined;
  return candidates
    .filter(([key]) => key === 'default' || FACTORY_NAME.test(key))
    .map(([, value]) => value)
    .find(isFn);
}

/** Resolves to whether the app came to rest. An entry may await a connection for ever. */
export async function loadApp(
  onError: (error: unknown) => void,
  onTick: () => void,
): Promise<boolean> {
  process.argv = [process.execPath, job.entry, ...job.args];
  const loading: Loading = { isPending: true, hasFactory: false, onTick };
  let factory: Fn | undefined;
  loadEntry().then((found) => {
    factory = found;
    Object.assign(loading, { isPending: false, hasFactory: found !== undefined });
  }, onError);
  const isAtRest = await rest(loading);
  const isHeldUp = awaited().length > 0 && [...apps.made].some(hasRoutes);
  if (!factory || apps.listening.size > 0 || isHeldUp) return isAtRest;
  Object.assign(loading, { isPending: true, hasFactory: false });
  const make: () => unknown = factory;
  Promise.resolve()
    .then(make)
    .then((made) => {
      takeAppFrom(made);
      loading.isPending = false;
    })
    .catch(onError);
  return rest(loading);
}
