// What a decorator framework or a container does between a route and the app's own function.
import type { Fn } from '../../inspector/peek';
import type { Marked } from '../packages/marks';

/** Where one argument of the app's function comes from. */
export type Source =
  | { from: 'request' | 'response' | 'next' | 'context' | 'params' | 'elsewhere' }
  /** Nest's `ExecutionContext`. */
  | { from: 'execution' }
  /** routing-controllers' `{ request, response, context }`. */
  | { from: 'action' }
  /** `raw`: the function gets the capture as it is. Otherwise it is converted, or insisted on. */
  | { from: 'param'; name: string; optional: boolean; raw: boolean }
  /** A member of the request, such as `['query', 'page']`. */
  | { from: 'member'; path: string[] }
  /** What a decorator of the app's own was given: `'id'`, in `@User('id')`. */
  | { from: 'constant'; value: unknown }
  /** A decorator of the app's own. */
  | { from: 'call'; call: Invocation };

export interface Invocation {
  fn: Fn;
  self: unknown;
  args: Source[];
}

export type Dispatch =
  /** A controller's method, after its guards. The framework may answer with what it returns. */
  | { kind: 'method'; before: Invocation[]; method: Invocation; sendsResult: boolean }
  /** A function that is called as a handler, and whose errors the framework catches. */
  | { kind: 'handler'; fn: Fn; self: unknown }
  /** What a class or a factory makes for each request, or a member of that, is the handler. */
  | { kind: 'made'; maker: Fn; isClass: boolean; member: string | undefined };

export interface Reader extends Marked {
  /** Gives `undefined` where the closure is not as expected; the function is then read as any is. */
  read(fn: Fn): Dispatch | undefined;
}

export const ELSEWHERE: Source = { from: 'elsewhere' };

/** Arguments by their places. One with no decorator gets nothing of the request. */
export function inOrder(declared: readonly { index: unknown; source: Source }[]): Source[] {
  const length = Math.max(0, ...declared.map(({ index }) => Number(index) + 1));
  return Array.from(
    { length },
    (_, place) => declared.find(({ index }) => index === place)?.source ?? ELSEWHERE,
  );
}

export function memberOf(member: string, key: unknown): Source {
  return { from: 'member', path: typeof key === 'string' ? [member, key] : [member] };
}
