// routing-controllers, on Express and on Koa.
import { type Fn, isFn, peek } from '../../inspector/peek';
import { anyInstanceOf } from '../../inspector/stand-in';
import { dig, valuesOf } from '../packages/row';
import { type Dispatch, ELSEWHERE, inOrder, memberOf, type Reader, type Source } from './dispatch';

function sourceOf(param: unknown): Source {
  const [type, name] = [peek(param, 'type'), peek(param, 'name')];
  switch (type) {
    case 'request':
    case 'response':
    case 'context':
    case 'params':
      return { from: type };
    case 'param':
      return { from: 'param', name: String(name), optional: !peek(param, 'required'), raw: false };
    case 'query':
      return memberOf('query', name);
    case 'custom-converter': {
      const fn = dig(param, 'transform', 'options', 'value');
      return isFn(fn)
        ? { from: 'call', call: { fn, self: undefined, args: [{ from: 'action' }] } }
        : ELSEWHERE;
    }
    default:
      return ELSEWHERE;
  }
}

/** It calls `next()` once it has answered, but its own guard then keeps every later action from running. */
function readAction(route: Fn): Dispatch | undefined {
  const action = dig(route, 'executeCallback', 'actionMetadata');
  const [type, name] = [peek(action, 'target'), peek(action, 'method')];
  const self = isFn(type) ? anyInstanceOf(type) : undefined;
  const fn = peek(self, String(name));
  if (!isFn(fn) || peek(action, 'methodOverride') || peek(action, 'appendParams')) return undefined;
  const declared = valuesOf(peek(action, 'params')).map((param) => ({
    index: peek(param, 'index'),
    source: sourceOf(param),
  }));
  const method = { fn, self, args: inOrder(declared) };
  // A method that has the response may return it, to say that it has answered.
  const sendsResult = !method.args.some(({ from }) => from === 'response' || from === 'context');
  return { kind: 'method', before: [], method, sendsResult };
}

function readMiddleware(wrapper: Fn): Dispatch | undefined {
  const type = dig(wrapper, 'use', 'middleware') ?? dig(wrapper, 'middleware', 'target');
  const self = isFn(type) ? anyInstanceOf(type) : undefined;
  const fn = peek(self, 'use');
  return isFn(fn) ? { kind: 'handler', fn, self } : undefined;
}

const PACKAGE = { name: 'routing-controllers', majors: '0.8 0.9 0.10 0.11' };

export const ROUTING_CONTROLLERS: Reader[] = [
  { ...PACKAGE, mark: /\breturn executeCallback\(/, read: readAction },
  { ...PACKAGE, mark: /(\(use\.middleware\)|\bmiddleware\.instance)\.use\(/, read: readMiddleware },
];
