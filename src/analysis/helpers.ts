// A helper that does not get the request is not interpreted. Its syntax tree gives a small summary:
//
//   function refuse(unit) { throw new RangeError(unit); }     ends in a throw
//   function add(a, b, done) { done(null, a + b); }           calls back at once
import type { AnyNode, Function as FunctionNode } from 'acorn';
import { cached } from '../base/cache';
import { unbind } from '../inspector/closure';
import { parseFunction } from '../inspector/parse';
import { type Fn, isFn, sourceOf } from '../inspector/peek';
import { eachNode, isFunctionNode } from '../inspector/syntax';
import { TIMERS } from '../models/libraries';
import type { Site } from './site';

export interface HelperSummary {
  /** Its last statement throws, or ends the process, at least on one branch. */
  endsInThrow: boolean;
  /** The first `throw` of its own that it does not catch. */
  throwsAt: Site | undefined;
  /** It returns nothing, so to await it waits for nothing. */
  givesNoPromise: boolean;
  /** For each parameter, when it is sure to be called, if it is a function. */
  callsBack: ('at once' | 'later' | undefined)[];
}

const BRANCHING = /^(If|Switch|For\w*|While|DoWhile)Statement$|^(Conditional|Logical)Expression$/;

function nameOfCallee(node: AnyNode | undefined): string {
  const callee = node?.type === 'CallExpression' ? node.callee : undefined;
  const last = callee?.type === 'MemberExpression' ? callee.property : callee;
  return last?.type === 'Identifier' ? last.name : '';
}

function endsInThrow(node: AnyNode | null | undefined): boolean {
  switch (node?.type) {
    case 'BlockStatement':
      return endsInThrow(node.body.at(-1));
    case 'IfStatement':
      return endsInThrow(node.alternate ?? node.consequent);
    case 'ExpressionStatement':
      return endsInThrow(node.expression);
    default:
      return node?.type === 'ThrowStatement' || nameOfCallee(node ?? undefined) === 'exit';
  }
}

const isCaught = (around: readonly AnyNode[]): boolean =>
  around.some(
    (one, at) => one.type === 'TryStatement' && one.handler && around[at + 1] === one.block,
  );

const defers = (node: AnyNode): boolean =>
  TIMERS.has(nameOfCallee(node)) || nameOfCallee(node) === 'then';

function summarize(fn: Fn, { params, body, async }: FunctionNode, shift: number): HelperSummary {
  const uses = params.map((): ('called' | 'deferred' | 'other')[] => []);
  let throwsAt: Site | undefined;
  const has = { return: false, pause: false, choice: false };
  eachNode(body, (node, around) => {
    const isOwn = !around.some(isFunctionNode);
    if (node.type === 'ThrowStatement' && isOwn && !isCaught(around))
      throwsAt ??= { fn, offset: node.start - shift };
    has.return ||= isOwn && node.type === 'ReturnStatement' && Boolean(node.argument);
    has.pause ||= node.type === 'AwaitExpression' || node.type === 'YieldExpression';
    has.choice ||= BRANCHING.test(node.type) || nameOfCallee(node) === 'clearTimeout';
    const parent = around.at(-1);
    if (node.type !== 'Identifier') return;
    if (parent?.type === 'MemberExpression' && parent.object !== node && !parent.computed) return;
    const isCalled = isOwn && parent?.type === 'CallExpression' && parent.callee === node;
    const at = params.findIndex((one) => one.type === 'Identifier' && one.name === node.name);
    uses[at]?.push(isCalled ? 'called' : around.some(defers) ? 'deferred' : 'other');
  });
  return {
    endsInThrow: endsInThrow(body),
    throwsAt,
    givesNoPromise: !async && body.type === 'BlockStatement' && !has.return,
    callsBack: uses.map((all) => {
      if (all.length === 1 && all[0] === 'deferred') return has.choice ? undefined : 'later';
      const isOnlyCalled = all.length > 0 && all.every((use) => use === 'called');
      return isOnlyCalled && !has.pause ? 'at once' : undefined;
    }),
  };
}

const summaries = new WeakMap<Fn, HelperSummary | undefined>();

/** Gives `undefined` for what is no function, or has no source. */
export function helperSummaryOf(helper: unknown): HelperSummary | undefined {
  if (!isFn(helper)) return undefined;
  return cached(summaries, helper, () => {
    const { fn, args } = unbind(helper);
    const { node, shift = 0 } = parseFunction(sourceOf(fn)) ?? {};
    const summary = node && 'params' in node ? summarize(fn, node, shift) : undefined;
    return summary && { ...summary, callsBack: summary.callsBack.slice(args.length) };
  });
}
