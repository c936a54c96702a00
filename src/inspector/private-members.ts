// A class's `#members`, which only the inspector can reach from outside.
import { unique } from '../base/lists';
import { chainOf, isFn, peek, sourceOf } from './peek';
import { withInspector } from './session';
import { originalsOf } from './stand-in';

function hasGetter(object: object, name: string): boolean {
  const getter = new RegExp(`\\bget\\s*${name.replaceAll('$', '\\$')}\\s*\\(`);
  return chainOf(object)
    .flatMap((link) => [link, peek(link, 'constructor')])
    .some((maker) => isFn(maker) && getter.test(sourceOf(maker)));
}

function read(object: object, name: string): unknown {
  if (hasGetter(object, name) || chainOf(object).length === 0) return undefined;
  return withInspector((inspector) => inspector.privateMemberOf(object, name));
}

/** `name` has its `#`. It gives `undefined` for a getter, and where the value is not certain. */
export function privateMemberOf(object: object, name: string): unknown {
  if (!/^#[\w$]+$/.test(name)) return undefined;
  const values = unique(originalsOf(object).map((one) => read(one, name)));
  return values.length === 1 ? values[0] : undefined;
}
