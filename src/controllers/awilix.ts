// awilix-express and awilix-koa, whose container makes the controller for each request.
import { type Fn, isFn, nameOf } from '../closures/peek';
import { dig } from '../packages/row';
import type { Dispatch, Reader } from './dispatch';

function readInvoker(invoker: Fn): Dispatch | undefined {
  const [make, member] = [
    dig(invoker, 'resolver', 'resolve', 'fn'),
    dig(invoker, 'methodToInvoke'),
  ];
  if (!isFn(make) || (member !== undefined && typeof member !== 'string')) return undefined;
  // asClass() wraps the class in a function of this name.
  const type = nameOf(make) === 'newClass' ? dig(make, 'Type') : undefined;
  return { kind: 'made', maker: isFn(type) ? type : make, isClass: isFn(type), member };
}

const mark = /^function (memberInvoker|middlewareFactoryHandler)\(/;

export const AWILIX: Reader[] = [
  { name: 'awilix-express', majors: '3 4 5 6 7 8 9 10', mark, read: readInvoker },
  { name: 'awilix-koa', majors: '4 5 6 7 8 9 10 11', mark, read: readInvoker },
];
