import { type Binding, newObject, type Scope } from './values';

export function bindingOf(scope: Scope, name: string): Binding | undefined {
  for (let inner: Scope | undefined = scope; inner; inner = inner.parent) {
    if (name === 'arguments' && inner.args && !inner.bindings.has(name))
      inner.bindings.set(name, { value: newObject([...inner.args]) });
    const binding = inner.bindings.get(name);
    if (binding) return binding;
  }
  return undefined;
}
