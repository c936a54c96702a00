// Calls by which a handler adds a route or a middleware to a router that already serves.
import { isFn } from '../../../inspector/peek';
import { type Call, type Machine, siteOf } from '../state/machine';
import { forceCheap, type Value } from '../state/values';

export const REGISTERS = new Set([
  'get',
  'post',
  'put',
  'patch',
  'delete',
  'del',
  'all',
  'use',
  'route',
]);

function isLiveRouter({ options }: Machine, receiver: Value): boolean {
  if (receiver.kind === 'tracked') return receiver.key === 'app';
  const live = forceCheap(receiver);
  return (
    live.kind === 'constant' &&
    (options.isApp(live.value) || options.routerOf(live.value) !== undefined)
  );
}

/** `use()` with no path has the path `/`. */
function fixedPathOf(method: string, first: Value): string | undefined {
  const given = forceCheap(first);
  if (given.kind === 'constant' && typeof given.value === 'string')
    return given.value.startsWith('/') ? given.value : undefined;
  const isHandler = given.kind === 'closure' || (given.kind === 'constant' && isFn(given.value));
  return method === 'use' && isHandler ? '/' : undefined;
}

export function noteRegistration(
  machine: Machine,
  receiver: Value,
  method: string,
  call: Call,
): void {
  const [first, second] = call.args;
  const isOnlyMiddleware = method === 'use' && !second;
  // Most calls of get() and delete() are a map's or a client's, and looking at the receiver is dear.
  const mayHaveHandler = second ? second.kind !== 'object' || second.items : method === 'route';
  if (!first || machine.mode.disabled || !(isOnlyMiddleware || mayHaveHandler)) return;
  const path = isOnlyMiddleware ? '/' : fixedPathOf(method, first);
  if (path === undefined || !isLiveRouter(machine, receiver)) return;
  const registration = { method, path, site: siteOf(call), conditional: machine.mode.conditional };
  (machine.summary.registrations ??= []).push(registration);
}
