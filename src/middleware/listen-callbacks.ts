// Whether the code that runs once a server listens may still add routes.
import { closureOf, mentionedValues, unbind } from '../inspector/closure';
import { type Fn, isFn, sourceOf } from '../inspector/peek';
import { inspecting } from '../inspector/session';
import { isApp, isRouter } from '../routes/frameworks/read-app';

/** `later` is after an `await` or in a callback of its own. */
export type Additions = 'none' | 'at once' | 'later';

const MOST_FUNCTIONS = 12;
const REGISTERS =
  /\.(?:use|route|all|post|put|patch|delete)\(|\.get\([^()]*,|\b(?:require|import)\(/;
const WAITS = /\b(?:await|yield|setTimeout|setImmediate)\b|\.(?:then|connect)\(/;
/** What Node itself has waiting on every HTTP server. */
const NODES_OWN = 'setupConnectionsTracking';

/** The callbacks, and the functions that they close over: Express 5 wraps the one that it is given. */
function reachedFrom(listeners: readonly Fn[]): Set<Fn> {
  const reached = new Set(
    listeners.filter(({ name }) => name !== NODES_OWN).map((fn) => unbind(fn).fn),
  );
  for (const fn of reached) {
    for (const value of mentionedValues(fn)) {
      const isHelper = isFn(value) && !isApp(value) && !isRouter(value);
      if (isHelper && reached.size < MOST_FUNCTIONS) reached.add(unbind(value).fn);
    }
  }
  return reached;
}

/** By itself, or by handing the app or a router to other code. */
function registers(fn: Fn): boolean {
  const source = sourceOf(fn);
  const handedOn = source.match(/(?<=[(,{:]\s*)[\w$.]+(?=\s*[,)}])/g) ?? [];
  const isRouting = (name: string): boolean => {
    const value = closureOf(fn)?.variables.get(name);
    return name === 'this.app' || isApp(value) || isRouter(value);
  };
  return REGISTERS.test(source) || handedOn.some(isRouting);
}

export function additionsBy(listeners: readonly Fn[]): Additions {
  return inspecting(() => {
    const reached = [...reachedFrom(listeners)];
    if (!reached.some(registers)) return 'none';
    return reached.some((fn) => WAITS.test(sourceOf(fn))) ? 'later' : 'at once';
  });
}
