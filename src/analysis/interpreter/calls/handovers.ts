// Calls that hand the request to more routing, where the analysis of one handler ends.
import { isObject, peek } from '../../../inspector/peek';
import { escapeAll } from '../objects/escape';
import type { Call, Machine } from '../state/machine';
import { isRole, type Value } from '../state/values';

/** Whether this call is one; it is then noted, and its arguments are given up. */
export function handOver(
  machine: Machine,
  callee: Extract<Value, { kind: 'constant' }>,
  call: Call,
): boolean {
  const { options, summary, mode, mountPrefix } = machine;
  if (!isRole(call.args[0], 'request', 'context') || !isObject(callee.value)) return false;
  const { entry, enteredConditionally } = call.scope.frame;
  const owner =
    call.self.kind === 'constant' && peek(call.self.value, 'handle') === callee.value
      ? call.self.value
      : undefined;
  const router = options.routerOf(callee.value) ?? options.routerOf(owner);
  // Each of a composed list gets a function that goes on to the next one.
  const list =
    call.args[1]?.kind === 'bound' || call.args[1]?.kind === 'closure' ? callee.list : undefined;
  const target =
    options.uncovering && mountPrefix !== undefined
      ? callee.value
      : ((options.uncovering ? list : undefined) ?? router);
  if (!target) return false;
  // A mount and a list test things as part of their work; only a test on the way to them is a condition.
  const isMachinery =
    target !== router ||
    (options.uncovering === true && (mountPrefix !== undefined || list !== undefined));
  if (!summary.handovers.some((handover) => handover.target === target)) {
    const conditional = isMachinery ? enteredConditionally : mode.conditional;
    summary.handovers.push({
      target,
      conditional,
      direct: isMachinery && entry?.from === undefined,
      prefix: mountPrefix,
    });
  }
  escapeAll(machine, call.args, call, 'it is handed to a router');
  summary.escaped.next = true;
  return true;
}
