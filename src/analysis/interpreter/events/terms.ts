// The term that an expression is at one point of the walk.
import type { AnyNode, Node } from 'acorn';
import type { UnreadCall } from '../../events';
import { termOf } from '../../terms/syntax';
import { contains, type Term } from '../../terms/term';
import { bindingOf } from '../state/bindings';
import { type Machine, siteOf } from '../state/machine';
import type { Binding, Scope } from '../state/values';

/** A variable stands for what it was declared as, until it or a part of that is assigned to. */
function definitionOf(machine: Machine, binding: Binding): Term | undefined {
  const { definition } = binding;
  if (!definition) return undefined;
  const { terms, changes } = machine.recorder;
  binding.definition = undefined; // `var a = a || {}` mentions itself
  const term = (definition.term ??= definition.keys.reduce(
    (object, key) => terms.member(object, key),
    termAt(machine, definition.node, definition.scope),
  ));
  if (changes.slice(definition.since).some((changed) => contains(term, changed))) return undefined;
  definition.since = changes.length;
  binding.definition = definition;
  return term;
}

/** The variable itself, whatever it holds. */
export function variableAt({ recorder: { terms } }: Machine, name: string, scope: Scope): Term {
  const binding = bindingOf(scope, name);
  return !binding || binding.isOuter
    ? terms.outerVariable(scope.frame.fn, name)
    : terms.variable(binding, name);
}

function resolve(machine: Machine, name: string, scope: Scope): Term {
  const { terms } = machine.recorder;
  if (name === 'this') return terms.variable(scope.frame.self, name);
  const binding = bindingOf(scope, name);
  const value = binding?.value;
  if (value?.kind === 'tracked' && value.key === undefined) return terms.input(value.role);
  const defined = binding && definitionOf(machine, binding);
  if (defined) return defined;
  if (value?.kind === 'tracked' && value.key !== undefined && !binding?.wasDefined)
    return terms.member(terms.input(value.role), value.key);
  return variableAt(machine, name, scope);
}

export const termAt = (machine: Machine, node: AnyNode | null | undefined, scope: Scope): Term =>
  termOf(machine.recorder.terms, node, (name) => resolve(machine, name, scope));

/** `node` is the call, and `place` is where a finding about it would stand. */
export const unreadCall = (
  machine: Machine,
  node: AnyNode | null | undefined,
  scope: Scope,
  place: Node,
): UnreadCall => ({ at: siteOf({ node: place, scope }), term: () => termAt(machine, node, scope) });
