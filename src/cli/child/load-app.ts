// Loads an unchanged app, and finds it among the entry's exports.
import { Server } from 'node:net';
import type { AnyNode } from 'acorn';
import { isInPackage } from '../../analysis/sites';
import { closureOf, unbind } from '../../inspector/closure';
import { parseFunction } from '../../inspector/parse';
import { type Fn, isFn, isObject, nameOf, ownKeys, sourceOf } from '../../inspector/peek';
import { inspecting } from '../../inspector/session';
import { isApp, isRouter } from '../../routes/frameworks/read-app';
import { appBehind, registeringMethodsOf } from '../../routes/frameworks/servers';
import { apps, hasRoutes } from './apps';
import { job } from './channel';
import { awaited } from './guards/connections';
import { appOf } from './guards/listen';
import { loadModule } from './modules';
import { type Loading, rest } from './rest';
import * as calls from './whole/calls';

const MOST_HOPS = 4;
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

/** A server, or an adapter such as `serverless(app)`. */
function appServedBy(value: unknown): object | undefined {
  if (value instanceof Server) return appOf(value);
  return apps.made.size > 0 && isFn(value) && isInPackage(value) ? appBehind([value]) : undefined;
}

/** Whether a function, or one of the app's own that it mentions, makes, starts or returns an app. */
function givesApp(given: unknown, hops = MOST_HOPS): boolean {
  const fn = isFn(given) && hops > 0 && !isInPackage(given) ? unbind(given).fn : undefined;
  const tree = fn && parseFunction(sourceOf(fn))?.node;
  if (!fn || !tree) return false;
  const variables = closureOf(fn)?.variables ?? new Map<string, unknown>();
  const isAppName = (node: AnyNode | null | undefined): boolean =>
    node?.type === 'Identifier' && isApp(variables.get(node.name));
  const isSign = (node: AnyNode): boolean =>
    calls.makesRouter(node) ||
    calls.listens(node) ||
    (node.type === 'ArrowFunctionExpression' && isAppName(node.body)) ||
    (node.type === 'ReturnStatement' &&
      calls.pathsTo(node, isAppName).some((path) => !path.some(calls.isCall))) ||
    (calls.isCall(node) && FACTORY_NAME.test(calls.nameOf(node.callee)));
  return (
    calls.pathsTo(tree as AnyNode, isSign).length > 0 ||
    [...variables.values()].some(
      (value) => registeringMethodsOf(value).length > 0 || givesApp(value, hops - 1),
    )
  );
}

/** Any other export may do anything, and is never called. */
const isFactory = ([key, value]: [string, unknown]): boolean =>
  isFn(value) &&
  (FACTORY_NAME.test(key) ||
    (key === 'default' && (FACTORY_NAME.test(nameOf(value)) || inspecting(() => givesApp(value)))));

/** Whether there is an app among the exports. */
function takeAppFrom(exports: unknown): boolean {
  const values = candidatesIn(exports).map(([, value]) => value);
  const app = values.find(isApp) ?? values.map(appServedBy).find(Boolean) ?? values.find(isRouter);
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
  return candidates.find(isFactory)?.[1] as Fn | undefined;
}

/** Resolves to false if the app's time ran out. An entry may await a connection for ever. */
export async function loadApp(
  loading: Loading,
  onError: (error: unknown) => void,
): Promise<boolean> {
  process.argv = [process.execPath, job.entry, ...job.args];
  let factory: (() => unknown) | undefined;
  const waiting = { ...loading, hasOtherWay: () => !!factory || loading.hasOtherWay() };
  loadEntry().then((found) => {
    factory = found;
    waiting.isPending = loading.isPending = false;
  }, onError);
  // An entry that exports its factory may be about to call it itself.
  const isInTime = await rest(waiting);
  const isHeldUp = awaited().length > 0 && [...apps.made].some(hasRoutes);
  if (!isInTime || !factory || apps.listening.size > 0 || isHeldUp) return isInTime;
  loading.isPending = true;
  Promise.resolve()
    .then(factory)
    .then((made) => {
      takeAppFrom(made);
      loading.isPending = false;
    })
    .catch(onError);
  return rest(loading);
}
