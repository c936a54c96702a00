// One search of the heap, for the objects that an arrow function's `this` may be.
import { types } from 'node:util';
import { cached, once } from '../base/cache';
import { instancesOf } from './closure';
import { chainOf, describeProperty, type Fn, isFn, isObject, sourceOf } from './peek';
import { type Inspector, withInspector } from './session';

/** An object with more members is data, and nobody's `this`. */
const MOST_MEMBERS = 300;

function membersOf(object: object): unknown[] {
  const keys = Object.getOwnPropertyNames(object);
  if (keys.length > MOST_MEMBERS) return [];
  return keys.map((key): unknown => {
    const descriptor = describeProperty(object, key);
    return descriptor === 'hidden' ? undefined : descriptor?.value;
  });
}

const mayOwnMethods = (object: object): boolean =>
  !Array.isArray(object) &&
  !ArrayBuffer.isView(object) &&
  !types.isBoxedPrimitive(object) &&
  !types.isModuleNamespaceObject(object);

export class Heap {
  /** The functions that have both an arrow and a `this` in them, with their sources. */
  readonly functions = new Map<Fn, string>();
  private readonly children = new Map<unknown, object[]>();

  constructor(private readonly objects: readonly object[]) {
    for (const object of objects) {
      cached(this.children, Object.getPrototypeOf(object), () => []).push(object);
      const source = isFn(object) ? sourceOf(object) : '';
      if (source.includes('=>') && /\b(this|super)\b/.test(source))
        this.functions.set(object as Fn, source);
    }
  }

  private readonly holders = once(() => {
    const holders = new Map<unknown, object[]>();
    for (const object of this.objects.filter(mayOwnMethods))
      for (const member of membersOf(object))
        if (this.functions.has(member as Fn)) cached(holders, member, () => []).push(object);
    return holders;
  });

  /** The objects that have one of `functions` as a member of their own. */
  holdersOf(fn: Fn): object[] {
    return this.holders().get(fn) ?? [];
  }

  /** All that inherits from `prototype`, however far down. */
  heirsOf(prototype: unknown): object[] {
    return (this.children.get(prototype) ?? []).flatMap((heir) => [heir, ...this.heirsOf(heir)]);
  }
}

/** Weak, as it holds every object there is. It lasts at least as long as the audit's session. */
let latest: WeakRef<Heap> | undefined;
const inUse = new WeakMap<Inspector, Heap>();

/** A heap that has `arrow` in it, and so its `this` too, which is older. */
export function heapWith(arrow: Fn): Heap | undefined {
  const known = latest?.deref();
  if (known?.functions.has(arrow)) return known;
  // Code from another realm than this module's is beyond a search.
  if (process.env.NODE_ENV === 'production' || !chainOf(arrow).includes(Object.prototype))
    return undefined;
  const objects = instancesOf(Object.prototype);
  const heap = new Heap(
    objects.filter((one): one is object => isObject(one) && !types.isProxy(one)),
  );
  latest = new WeakRef(heap);
  withInspector((inspector) => inUse.set(inspector, heap));
  return heap;
}
