// Writes down the constructs that part ways: tests, switches, loops and `try`.
import type * as ast from 'acorn';
import { type Block, type Condition, Holds, placed } from '../../ways/flow';
import { type At, type Machine, siteOf } from '../state/machine';
import { holdsOfAll } from '../state/recorder';
import type { Scope } from '../state/values';
import { goesEitherWay } from './expectations';
import { conditionOf, equalityOf, subjectOf } from './subjects';

export interface Branching {
  test: ast.Expression;
  scope: Scope;
  truth: boolean | undefined;
  /** The test is `??`, which asks whether the value is there. */
  isNullish?: boolean;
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
  const condition: Condition = isNullish
    ? { is: 'not', of: { is: 'nullish', subject: subjectOf(machine, node, scope) } }
    : conditionOf(machine, node, scope);
  const byTest = goesEitherWay(node, condition) ? 'test' : undefined;
  recorder.add({
    kind: 'fork',
    test: recorder.tested(condition),
    at: siteOf({ node, scope }),
    truth,
    yes: { steps: yes.steps, holds: yes.holds, expectedBy: written[0] ? 'author' : byTest },
    no: { steps: no.steps, holds: no.holds, expectedBy: written[1] ? 'author' : byTest },
  });
}

/** Compilers turn an async function into a switch on its state, whose order of cases means nothing. */
function isStateMachine({ discriminant }: ast.SwitchStatement): boolean {
  const state = discriminant.type === 'AssignmentExpression' ? discriminant.right : discriminant;
  const key = state.type === 'MemberExpression' ? state.property : undefined;
  return key?.type === 'Identifier' && /^(label|next|n)$/.test(key.name);
}

/** For code whose ways are not worked out: it may do what it holds, or not. */
export function recordOpaque(machine: Machine, at: At, blocks: Block[]): void {
  machine.recorder.salvage(...blocks);
  if (holdsOfAll(blocks) & (Holds.effect | Holds.throw))
    machine.recorder.effect('hands-off', '', siteOf(at));
}

export function recordCases(
  machine: Machine,
  node: ast.SwitchStatement,
  scope: Scope,
  blocks: Block[],
): void {
  const { recorder } = machine;
  const { discriminant } = node;
  if (isStateMachine(node)) {
    // Its throws and last calls are not written down, so it is never taken for silent.
    recorder.salvage(...blocks);
    return recorder.effect('hands-off', '', siteOf({ node, scope }));
  }
  if (holdsOfAll(blocks) === 0) return recorder.salvage(...blocks);
  const isOnTrue = discriminant.type === 'Literal' && discriminant.raw === 'true';
  const testOf = (label: ast.Expression): Condition =>
    recorder.tested(
      isOnTrue
        ? conditionOf(machine, label, scope)
        : equalityOf(machine, discriminant, label, scope),
    );
  const cases = node.cases.map((one, index) => {
    const { steps, holds } = blocks[index] as Block;
    const test = one.test ? testOf(one.test) : undefined;
    return { steps, holds, at: siteOf({ node: one, scope }), test };
  });
  recorder.add({ kind: 'cases', at: siteOf({ node: discriminant, scope }), cases });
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
