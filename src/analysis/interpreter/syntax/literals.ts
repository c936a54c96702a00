// Objects, arrays and classes that the walked code makes.
import type * as ast from 'acorn';
import { escape } from '../objects/escape';
import { anyMember, itemsOf, keysOf, spreadInto } from '../objects/members';
import { bindingOf } from '../state/bindings';
import type { Machine } from '../state/machine';
import {
  enabled,
  carries,
  newObject,
  optionsOf,
  type Scope,
  UNDEFINED,
  UNKNOWN,
  type Value,
} from '../state/values';
import { keyValue } from './patterns';

export function objectLiteral(machine: Machine, node: ast.ObjectExpression, scope: Scope): Value {
  const object = newObject();
  for (const property of node.properties) {
    const at = { node: property, scope };
    if (property.type === 'SpreadElement') {
      spreadInto(machine, object, machine.evaluate(property.argument, scope), at);
      continue;
    }
    const isNamed = property.key.type === 'Identifier' && !property.computed;
    const [key, ...others] = isNamed
      ? [(property.key as ast.Identifier).name]
      : (keysOf(keyValue(machine, property.key, property.computed, scope)) ?? []);
    let value = machine.evaluate(property.value, scope);
    if (property.kind !== 'init') {
      escape(machine, value, at, 'an accessor returns it', true);
      value = UNKNOWN;
    }
    if (key === undefined || others.length > 0) object.loose.push(value);
    else object.members.set(key, value);
  }
  return object;
}

export function arrayLiteral(machine: Machine, node: ast.ArrayExpression, scope: Scope): Value {
  const items: Value[] = [];
  const array = newObject(items);
  for (const element of node.elements) {
    if (element?.type !== 'SpreadElement') {
      items.push(element ? machine.evaluate(element, scope) : UNDEFINED);
      continue;
    }
    const list = machine.evaluate(element.argument, scope);
    const spread = itemsOf(list);
    if (spread) items.push(...spread);
    else array.loose.push(anyMember(machine, list, { node, scope }));
  }
  return array;
}

/** Its methods become closures that nothing is seen to call, so they are walked at the end. */
export function classLiteral(machine: Machine, node: ast.Class, scope: Scope): Value {
  for (const member of node.body.body) {
    if (member.type === 'StaticBlock') machine.execute(member.body, scope);
    else if (member.value)
      escape(
        machine,
        machine.evaluate(member.value, scope),
        { node: member, scope },
        'a class keeps it',
        true,
      );
  }
  return UNKNOWN;
}

/** `i`, `i + 1` or `i - 1`, as a counter's name and what is added to it. */
function counterIn(index: ast.Expression | ast.PrivateIdentifier): [string, number] | undefined {
  if (index.type === 'Identifier') return [index.name, 0];
  if (
    index.type !== 'BinaryExpression' ||
    index.left.type !== 'Identifier' ||
    index.right.type !== 'Literal'
  )
    return undefined;
  return /^[+-]$/.test(index.operator)
    ? [index.left.name, Number(`${index.operator}${index.right.raw}`)]
    : undefined;
}

/** ES5 has no rest parameter, so it takes a loop of `rest[i - skipped] = arguments[i]`. This runs that loop whole. */
export function copiesArguments({ left, right }: ast.AssignmentExpression, scope: Scope): boolean {
  if (
    left.type !== 'MemberExpression' ||
    right.type !== 'MemberExpression' ||
    !left.computed ||
    !right.computed
  )
    return false;
  if (left.object.type !== 'Identifier' || right.object.type !== 'Identifier') return false;
  const [to, from] = [left.property, right.property].map(counterIn);
  const [target, source] = [left.object, right.object].map(
    ({ name }) => bindingOf(scope, name)?.value,
  );
  const items = source && itemsOf(source);
  if (!to || !from || to[0] !== from[0] || from[1] < to[1] || !target || !items?.some(carries))
    return false;
  const arrays = optionsOf(target)
    .map(enabled)
    .filter((option) => option.kind === 'object' && option.items);
  for (const array of arrays)
    Object.assign(array, { items: items.slice(from[1] - to[1]), loose: [] });
  return arrays.length > 0;
}
