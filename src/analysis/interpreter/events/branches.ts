// Writes down the constructs that part code paths: tests, switches, loops and `try`.
import type * as ast from 'acorn';
import { FINDS_ONE } from '../../../models/libraries';
import { type Block, Holds, placed } from '../../events';
import {
  type Condition,
  conditionOf,
  not,
  type Predicate,
  predicatesIn,
} from '../../terms/condition';
import { equality } from '../../terms/syntax';
import { pathOf, rootOf, type Term } from '../../terms/term';
import { type At, type Machine, siteOf } from '../state/machine';
import { blockOf, holdsOfAll } from '../state/recorder';
import type { Scope } from '../state/values';
import { termAt } from './terms';

export interface Branching {
  test: ast.Expression;
  scope: Scope;
  truth: boolean | undefined;
  /** The test is `??`, which asks whether the value is there. */
  isNullish?: boolean;
}

export const ERROR_NAME = /^_*(err|error|er)\d*$|[a-z]Err(or)?$/;

/** `Boat.findById(id).lean()`, or `boats.find(isFree)`. With no function, `find()` gives a list. */
function isSearch({ kind, parts: [callee, first] }: Term): boolean {
  if (kind !== 'call' || callee?.kind !== 'member') return false;
  if (FINDS_ONE.test(callee.name) || (callee.name === 'find' && first?.kind === 'function'))
    return true;
  return callee.parts.slice(0, 1).some(isSearch);
}

/** A callback may get an error, an error may be of any kind, and a search may find nothing. */
function goesEitherWay({ is, term }: Predicate): boolean {
  const [tested, type] = term.name === 'instanceof' ? term.parts : [];
  if (tested) return tested.kind === 'input' && tested.name === 'error' && type?.name !== 'Error';
  if (is === 'equal' && term.kind === 'member' && pathOf(term)[0] === 'error') return true;
  return (
    isSearch(term) || (is === 'truthy' && term.parts.length === 0 && ERROR_NAME.test(term.name))
  );
}

/** `written` says of each side whether the author wrote code that only it leads to. */
export function recordFork(
  machine: Machine,
  { test: node, scope, truth, isNullish }: Branching,
  [yes, no]: [Block, Block],
  written: [boolean, boolean],
): void {
  const { recorder } = machine;
  if ((yes.holds | no.holds) === 0) return recorder.salvage(yes, no);
  const term = termAt(machine, node, scope);
  const test = recorder.tested(isNullish ? not({ is: 'nullish', term }) : conditionOf(term));
  const predicates = predicatesIn(test);
  const byTest = predicates.length > 0 && predicates.every(goesEitherWay) ? 'test' : undefined;
  recorder.add({
    kind: 'fork',
    test,
    order: recorder.order,
    at: siteOf({ node, scope }),
    truth,
    yes: { events: yes.events, holds: yes.holds, expectedBy: written[0] ? 'author' : byTest },
    no: { events: no.events, holds: no.holds, expectedBy: written[1] ? 'author' : byTest },
  });
}

/** For code whose paths are not worked out: it may do what it holds, in any order, or not. */
export function recordUnordered({ recorder }: Machine, at: At, blocks: Block[]): void {
  recorder.salvage(...blocks);
  if ((holdsOfAll(blocks) & (Holds.action | Holds.throw)) === 0) return;
  recorder.add({ kind: 'aside', body: blockOf(blocks.flatMap(({ events }) => events)) });
  recorder.act('escapes', '', siteOf(at));
}

/** Compilers turn an async function into a switch on a member of its state, with cases from 0 on. */
const isStateMachine = (tested: Term, { cases: [first] }: ast.SwitchStatement): boolean =>
  tested.kind === 'member' &&
  tested.parts[0] === rootOf(tested) &&
  rootOf(tested).kind === 'variable' &&
  first?.test?.type === 'Literal' &&
  first.test.value === 0;

export function recordCases(
  machine: Machine,
  node: ast.SwitchStatement,
  scope: Scope,
  blocks: Block[],
): void {
  const { recorder } = machine;
  const tested = termAt(machine, node.discriminant, scope);
  if (isStateMachine(tested, node)) {
    recordUnordered(machine, { node, scope }, blocks);
    // What it awaits and calls is not written down, so it is never taken for silent.
    return recorder.act('escapes', '', siteOf({ node, scope }));
  }
  if (holdsOfAll(blocks) === 0) return recorder.salvage(...blocks);
  const testOf = (label: Term): Condition =>
    recorder.tested(
      conditionOf(tested.value === true ? label : equality(recorder.terms, tested, label)),
    );
  const cases = node.cases.map((one, index) => {
    const { events, holds } = blocks[index] as Block;
    const test = one.test ? testOf(termAt(machine, one.test, scope)) : undefined;
    return { events, holds, at: siteOf({ node: one, scope }), test };
  });
  recorder.add({
    kind: 'cases',
    order: recorder.order,
    at: siteOf({ node: node.discriminant, scope }),
    cases,
  });
}

export function recordLoop({ recorder }: Machine, at: At, body: Block, isEndless: boolean): void {
  if (body.holds === 0) recorder.salvage(body);
  else recorder.add({ kind: 'loop', body: placed(body, siteOf(at)), isEndless });
}

export function recordTry(
  { recorder }: Machine,
  { handler: node }: ast.TryStatement,
  scope: Scope,
  [block, handler, finalizer]: [Block, Block, Block],
): void {
  if (holdsOfAll([block, handler, finalizer]) === 0)
    return recorder.salvage(block, handler, finalizer);
  const catcher = node ? placed(handler, siteOf({ node, scope })) : undefined;
  recorder.add({ kind: 'try', block, handler: catcher, finalizer });
}
