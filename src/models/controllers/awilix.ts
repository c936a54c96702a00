// awilix-express and awilix-koa, whose container makes the controller for each request.
import { type Fn, isFn, nameOf } from '../../inspector/peek';
import { dig } from '../packages/row';
import type { Dispatch, Reader } from './dispatch';

export interface Maker {
  maker: Fn;
  isClass: boolean;
}

/** What `asClass()` or `asFunction()` was given. */
export function makerIn(resolver: unknown): Maker | undefined {
  const make = dig(resolver, 'resolve', 'fn');
  if (!isFn(make)) return undefined;
  // asClass() wraps the class in a function of this name.
  const type = nameOf(make) === 'newClass' ? dig(make, 'Type') : undefined;
  return { maker: isFn(type) ? type : make, isClass: isFn(type) };
}

function readInvoker(invoker: Fn): Dispatch | undefined {
  const [maker, member] = [makerIn(dig(invoker, 'resolver')), dig(invoker, 'methodToInvoke')];
  if (!maker || (member !== undefined && typeof member !== 'string')) return undefined;
  return { kind: 'made', ...maker, member };
}

const mark = /^function (memberInvoker|middlewareFactoryHandler)\(/;

export const AWILIX: Reader[] = [
  { name: 'awilix-express', majors: '3 4 5 6 7 8 9 10', mark, read: readInvoker },
  { name: 'awilix-koa', majors: '4 5 6 7 8 9 10 11', mark, read: readInvoker },
];
