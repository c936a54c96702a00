// Nest. Each route's closure holds its controller, method, guards and decorated parameters.
import { type Fn, isFn, isObject, peek } from '../../inspector/peek';
import { anyInstanceOf } from '../../inspector/stand-in';
import { dig, valuesOf } from '../packages/row';
import {
  type Dispatch,
  ELSEWHERE,
  inOrder,
  type Invocation,
  memberOf,
  type Reader,
  type Source,
} from './dispatch';

/** Nest's `RouteParamtypes`, which has kept its numbers since version 6. */
const WHOLE = ['request', 'response', 'next'] as const;
const PARAM = 5;
const MEMBERS: Record<number, string> = { 3: 'body', 4: 'query', 6: 'headers', 7: 'session' };
const EXECUTION: Source = { from: 'execution' };

interface Parameter {
  index: unknown;
  type: unknown;
  data: unknown;
  /** Instances, or classes where the request has yet to make them. */
  pipes: unknown[];
  factory: unknown;
}

const suppliesDefault = (pipe: unknown): boolean =>
  peek(pipe, 'defaultValue') !== undefined || peek(peek(pipe, 'options'), 'optional') === true;

function sourceOf({ type, data, pipes, factory }: Parameter, hasOtherPipes: boolean): Source {
  if (isFn(factory))
    return {
      from: 'call',
      call: { fn: factory, self: undefined, args: [{ from: 'constant', value: data }, EXECUTION] },
    };
  if (type === PARAM) {
    if (typeof data !== 'string') return { from: 'params' };
    const raw = pipes.length === 0 && !hasOtherPipes;
    return { from: 'param', name: data, optional: pipes.some(suppliesDefault), raw };
  }
  const [whole, member] = [WHOLE[Number(type)], MEMBERS[Number(type)]];
  if (whole) return { from: whole };
  return member ? memberOf(member, data) : ELSEWHERE;
}

function calling(method: string, instances: unknown[]): Invocation[] {
  return instances.flatMap((self) => {
    const fn = peek(self, method);
    return isFn(fn) ? [{ fn, self, args: [EXECUTION, ELSEWHERE] }] : [];
  });
}

function methodOf(
  self: unknown,
  fn: Fn,
  parameters: Parameter[],
  hasOtherPipes: boolean,
): Invocation {
  const declared = parameters.map((one) => ({
    index: one.index,
    source: sourceOf(one, hasOtherPipes),
  }));
  return { fn, self, args: inOrder(declared) };
}

const takesResponse = ({ args }: Invocation): boolean =>
  args.some(({ from }) => from === 'response' || from === 'next');

function readRoute(route: Fn): Dispatch | undefined {
  const callback = dig(route, 'callback');
  if (!isFn(callback)) return undefined;
  const piping = dig(route, 'handler', 'fnApplyPipes');
  const parameters = valuesOf(dig(piping, 'paramsOptions')).map((one): Parameter => ({
    index: peek(one, 'index'),
    type: peek(one, 'type'),
    data: peek(one, 'data'),
    pipes: valuesOf(peek(one, 'pipes')),
    factory: typeof peek(one, 'type') === 'string' && dig(one, 'extractValue', 'factory'),
  }));
  const hasOtherPipes = valuesOf(dig(piping, 'pipes')).length > 0;
  return {
    kind: 'method',
    before: [
      ...calling('canActivate', valuesOf(dig(route, 'fnCanActivate', 'guards'))),
      ...calling('intercept', valuesOf(dig(route, 'interceptors'))),
    ],
    method: methodOf(dig(route, 'instance'), callback, parameters, hasOtherPipes),
    sendsResult: dig(route, 'fnHandleResponse', 'isResponseHandled') !== true,
  };
}

/** What the decorators left with reflect-metadata, which Nest has loaded. */
function metadataOf(key: string, target: unknown, member?: string): unknown[] {
  const read = peek(Reflect, 'getMetadata') as ((...args: unknown[]) => unknown) | undefined;
  return isObject(target) ? [read?.(key, target, member)] : [];
}

/** A controller that is made for each request has no closure yet, only its decorators. */
function readScopedRoute(route: Fn): Dispatch | undefined {
  const [type, name] = [peek(dig(route, 'instance'), 'constructor'), dig(route, 'methodName')];
  if (!isFn(type) || typeof name !== 'string') return undefined;
  const self = anyInstanceOf(type);
  const fn = peek(self, name);
  if (!isFn(fn)) return undefined;
  const [declared] = metadataOf('__routeArguments__', type, name);
  const parameters = Object.entries(isObject(declared) ? declared : {}).map(
    ([key, one]): Parameter => ({
      index: peek(one, 'index'),
      type: Number(key.split(':')[0]),
      data: peek(one, 'data'),
      pipes: valuesOf(peek(one, 'pipes')),
      factory: peek(one, 'factory'),
    }),
  );
  const enhancers = (key: string): unknown[] =>
    [...metadataOf(key, type), ...metadataOf(key, fn)]
      .flatMap(valuesOf)
      .map((one) => (isFn(one) ? anyInstanceOf(one) : one));
  const method = methodOf(self, fn, parameters, true);
  return {
    kind: 'method',
    before: [
      ...calling('canActivate', enhancers('__guards__')),
      ...calling('intercept', enhancers('__interceptors__')),
    ],
    method,
    sendsResult:
      !takesResponse(method) || metadataOf('__responsePassthrough__', type, name)[0] === true,
  };
}

function readProxy(proxy: Fn): Dispatch | undefined {
  const fn = dig(proxy, 'targetCallback');
  return isFn(fn) ? { kind: 'handler', fn, self: undefined } : undefined;
}

const NEST_CORE = { name: '@nestjs/core', majors: '7 8 9 10 11 12' };

export const NEST: Reader[] = [
  { ...NEST_CORE, mark: /\bawait targetCallback\((err, )?req, res, next\)/, read: readProxy },
  { ...NEST_CORE, mark: /\bfnCanActivate\(\[req, res, next\]\)/, read: readRoute },
  { ...NEST_CORE, mark: /\bcontextInstance\[methodName\]/, read: readScopedRoute },
];
