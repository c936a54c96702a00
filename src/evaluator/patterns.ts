// What one variable of a destructuring, or of a list of parameters, is given.
import { listOf } from './built-ins';
import { asTypeScript, namesIn, type Node, writtenKey } from './syntax';
import {
  type Evaluate,
  joinedPaths,
  mapOptions,
  memberOf,
  type Scope,
  UNKNOWN,
  type Value,
} from './values';

const without = (value: Value, keys: readonly (string | undefined)[]): Value =>
  mapOptions(value, (one) =>
    one.is === 'object'
      ? { is: 'object', member: (key) => (keys.includes(key) ? undefined : one.member(key)) }
      : UNKNOWN,
  );

/** The part of `value` that `pattern` puts under `name`. */
export function partNamed(
  name: string,
  pattern: Node,
  value: Value,
  scope: Scope,
  evaluate: Evaluate,
): Value {
  const has = (part: Node | null): boolean => namesIn(part).includes(name);
  const within = (part: Node, given: Value): Value => partNamed(name, part, given, scope, evaluate);
  switch (pattern.type) {
    case 'Identifier':
      return value;
    case 'AssignmentPattern': {
      const given = mapOptions(value, (one) => {
        // An empty default only says what type is expected.
        if (one.is === 'unknown') return joinedPaths([one, evaluate(pattern.right, scope)]);
        return one.is === 'constant' && one.value === undefined
          ? evaluate(pattern.right, scope)
          : one;
      });
      return within(pattern.left, given);
    }
    case 'ArrayPattern': {
      const index = pattern.elements.findIndex(has);
      const part = pattern.elements[index] as Node;
      if (part.type !== 'RestElement') return within(part, memberOf(value, String(index)));
      const items = value.is === 'object' ? value.items?.() : undefined;
      return within(part.argument, items ? listOf(() => items.slice(index)) : UNKNOWN);
    }
    case 'ObjectPattern': {
      const keys = pattern.properties.map((one) =>
        one.type === 'Property' ? writtenKey(one.key, one.computed) : undefined,
      );
      const index = pattern.properties.findIndex((one) =>
        has(one.type === 'Property' ? one.value : one),
      );
      const [part, key] = [pattern.properties[index], keys[index]];
      if (part?.type === 'RestElement') return within(part.argument, without(value, keys));
      return part && key !== undefined ? within(part.value, memberOf(value, key)) : UNKNOWN;
    }
    default: {
      const { parameter } = asTypeScript(pattern);
      return parameter ? within(parameter, value) : UNKNOWN;
    }
  }
}
