// What `this` and `super` are in a live function, and the methods that an app adds to the request.
import { privateMemberOf } from '../../../inspector/private-members';
import { chainOf, type Fn, isFn, isObject, nameOf, peek, sourceOf } from '../../../inspector/peek';
import type { Role } from '../../summary';
import { type Call, inMode, type Machine, withSelf } from '../state/machine';
import {
  force,
  forceCheap,
  type Frame,
  tracked,
  constant,
  lazy,
  optionsOf,
  union,
  UNKNOWN,
  type Value,
} from '../state/values';

const constantOrUnknown = (value: unknown): Value =>
  value === undefined ? UNKNOWN : constant(value);

/** Finding it takes a search of the heap, so it waits until the request is handed to it. */
export const thisOfArrow = (machine: Machine, arrow: Fn): Value =>
  lazy(false, () => {
    const { surroundings } = machine.options;
    if (!surroundings) machine.summary.wantsSurroundings = true;
    return constantOrUnknown(surroundings?.ownerOf(arrow));
  });

export const privateMember = (object: object, name: string): Value =>
  lazy(true, () => constantOrUnknown(privateMemberOf(object, name)));

/** Where `super.x` is looked up: above the object that the running method was written in. */
export const superObjectOf = ({ fn, self }: Frame): Value =>
  lazy(false, () => {
    const receiver = force(self);
    if (receiver.kind !== 'constant' || !isObject(receiver.value)) return UNKNOWN;
    const isHome = (link: object): boolean => {
      const maker = isFn(link)
        ? link
        : Object.hasOwn(link, 'constructor') && peek(link, 'constructor');
      const holdsIt = Object.hasOwn(link, nameOf(fn)) && peek(link, nameOf(fn)) === fn;
      const isMethod = !/^[^{]*=>/.test(sourceOf(fn));
      return isMethod ? holdsIt : isFn(maker) && sourceOf(maker).includes(sourceOf(fn));
    };
    const home = chainOf(receiver.value).find(isHome);
    return home ? constant(Object.getPrototypeOf(home)) : UNKNOWN;
  });

const isCallable = (value: Value): boolean =>
  value.kind === 'closure' ||
  value.kind === 'bound' ||
  (value.kind === 'constant' && isFn(value.value));

/** Notes what a member is set to, in case another handler calls it. */
export function noteAddition(machine: Machine, role: Role, key: string, value: Value): void {
  const isData = (option: Value): boolean =>
    option.kind === 'object' || (option.kind === 'constant' && !isCallable(option));
  if (!optionsOf(value).every(isData)) machine.summary.additions.push({ on: role, key, value });
}

/** Calls a method that the framework does not have. Gives `undefined` if its code is not found. */
export function callAdded(
  machine: Machine,
  role: Role,
  key: string,
  call: Call,
): Value | undefined {
  const { summary, options } = machine;
  const member = `${role}.${key}` as const;
  const isOwn = ({ on, key: other }: { on: string; key: string }): boolean =>
    on === role && other === key;
  if (!options.surroundings) summary.wantsSurroundings = true;
  const found = options.surroundings?.methodsAt(member) ?? { live: [], additions: [] };
  const own = summary.additions.filter(isOwn);
  const additions = (own.length > 0 ? own : found.additions).map(({ value }) => value as Value);
  const methods = [...found.live.map(constant), ...additions].flatMap((value) =>
    optionsOf(forceCheap(value)),
  );
  if (methods.length === 0 || !methods.map(force).every(isCallable)) return undefined;
  // Of several under one name, it is not known which this request has.
  return inMode(machine, { disabled: machine.mode.disabled || methods.length > 1 }, () =>
    union(methods.map((method) => machine.call(method, withSelf(call, tracked(role))))),
  );
}

/** Whether a known package gives this method. None of theirs looks at the params or answers. */
export function isPackageMethod({ options, summary }: Machine, role: Role, key: string): boolean {
  const member = `${role}.${key}`;
  return (
    summary.packages.some(({ known: { adds } }) => adds.some((added) => added === member)) ||
    options.surroundings?.isFromPackage(member) === true
  );
}
