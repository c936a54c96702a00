// Giving a value to a pattern: a parameter, a declaration or the left of an assignment.
import type { Expression, MemberExpression, Pattern, PrivateIdentifier } from 'acorn';
import { markChecked } from '../objects/captures';
import { lookAt } from '../objects/escape';
import { anyMember, get, getComputed, itemsOf, keysOf, set } from '../objects/members';
import { inMode, type Machine } from '../state/machine';
import { writeVariable } from '../state/variables';
import {
  disabled,
  isNullish,
  isRole,
  constant,
  newObject,
  optionsOf,
  type Scope,
  someOf,
  union,
  UNKNOWN,
  type Value,
} from '../state/values';
import { nullishnessOf, probe } from './conditions';

/** The key of a member or a property, as a value. */
export function keyValue(
  machine: Machine,
  key: Expression | PrivateIdentifier,
  computed: boolean,
  scope: Scope,
): Value {
  if (key.type === 'PrivateIdentifier') return constant(`#${key.name}`);
  return key.type === 'Identifier' && !computed ? constant(key.name) : machine.evaluate(key, scope);
}

function assignMember(machine: Machine, node: MemberExpression, value: Value, scope: Scope): void {
  const target = node.object.type === 'Super' ? UNKNOWN : machine.evaluate(node.object, scope);
  const key = keyValue(machine, node.property, node.computed, scope);
  const keys = target.kind === 'lazy' || target.kind === 'unknown' ? undefined : keysOf(key);
  for (const one of keys ?? [undefined]) set(machine, target, one, value, { node, scope });
}

function withDefault(machine: Machine, value: Value, fallback: Expression, scope: Scope): Value {
  probe(machine, value, { node: fallback, scope }, true);
  const isAbsent = nullishnessOf(value);
  const mode = { conditional: true, disabled: machine.mode.disabled || isAbsent === false };
  const other = inMode(machine, mode, () => machine.evaluate(fallback, scope));
  markChecked(machine, other, true);
  if (isAbsent === undefined)
    return union([...optionsOf(value).filter((option) => !isNullish(option)), other]);
  return isAbsent ? other : value;
}

export function assign(
  machine: Machine,
  node: Pattern,
  value: Value,
  scope: Scope,
  declaring: boolean,
): void {
  switch (node.type) {
    case 'Identifier':
      return writeVariable(machine, { node, scope }, node.name, value, declaring);
    case 'MemberExpression':
      return assignMember(machine, node, value, scope);
    case 'AssignmentPattern':
      return assign(
        machine,
        node.left,
        withDefault(machine, value, node.right, scope),
        scope,
        declaring,
      );
    case 'RestElement':
      return assign(machine, node.argument, value, scope, declaring);
    case 'ObjectPattern':
      for (const property of node.properties) {
        if (property.type === 'Property') {
          const key = keyValue(machine, property.key, property.computed, scope);
          assign(
            machine,
            property.value,
            getComputed(machine, value, key, { node: property.key, scope }),
            scope,
            declaring,
          );
        } else {
          if (optionsOf(value).some((option) => isRole(option, 'params'))) lookAt(machine, [value]);
          assign(
            machine,
            property,
            { ...newObject(), spreads: [disabled(value)] },
            scope,
            declaring,
          );
        }
      }
      return;
    case 'ArrayPattern':
      node.elements.forEach((element, index) => {
        if (!element) return;
        const items = itemsOf(value);
        const rest = (): Value =>
          items
            ? newObject(items.slice(index))
            : someOf(anyMember(machine, value, { node, scope }));
        const part =
          element.type === 'RestElement'
            ? rest()
            : get(machine, value, String(index), { node: element, scope });
        assign(machine, element, part, scope, declaring);
      });
  }
}
