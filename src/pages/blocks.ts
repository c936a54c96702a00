// A view's conditions and loops: how they nest, and what must hold at a place in the view.
import { type Block, type Branch, countBefore, type Test } from './scan';

/** The tests that follow from a condition's being true, and from its being false. */
export interface Condition {
  ifTrue: Test[];
  ifFalse: Test[];
}

export const UNKNOWN_CONDITION: Condition = { ifTrue: [], ifFalse: [] };

export const truthOf = (path: string[]): Condition => ({
  ifTrue: [{ path, truthy: true }],
  ifFalse: [{ path, truthy: false }],
});

export const negated = ({ ifTrue, ifFalse }: Condition): Condition => ({
  ifTrue: ifFalse,
  ifFalse: ifTrue,
});

/** Collects blocks from a scanner that meets their openings, `else`s and ends in order. */
export class BlockStack {
  private readonly blocks: Block[] = [];
  /** `otherwise` holds when no branch so far is taken. A plain `else` leaves no such case. */
  private readonly opened: { block: Block; otherwise: Test[] | undefined }[] = [];

  /** With no condition, it is a loop or a macro. */
  open(at: number, condition?: Condition): void {
    const branches = [{ start: at, end: Infinity, tests: condition?.ifTrue ?? [] }];
    const kind = condition ? 'choice' : 'repeat';
    const block: Block = { kind, start: at, end: Infinity, branches };
    this.blocks.push(block);
    this.opened.push({ block, otherwise: condition?.ifFalse });
  }

  otherwise(at: number, condition?: Condition): void {
    const top = this.opened.at(-1);
    if (!top) return;
    const before = top.otherwise ?? [];
    (top.block.branches.at(-1) as Branch).end = at;
    const tests = [...before, ...(condition?.ifTrue ?? [])];
    top.block.branches.push({ start: at, end: Infinity, tests });
    top.otherwise = condition && [...before, ...condition.ifFalse];
  }

  close(at: number): void {
    if (this.opened.at(-1)?.otherwise) this.otherwise(at);
    const block = this.opened.pop()?.block;
    if (block) block.end = (block.branches.at(-1) as Branch).end = at;
  }

  /** In the order of their starts. */
  finish(at: number): Block[] {
    while (this.opened.length > 0) this.close(at);
    return this.blocks;
  }
}

/** Gives the tests on the way to an offset, or `undefined` where it is under no condition. */
export function testsIn(blocks: readonly Block[]): (offset: number) => Test[] | undefined {
  const choices = blocks.filter(({ kind }) => kind === 'choice');
  const outerOf = new Map<Block, Block | undefined>();
  const around = (offset: number, from: Block | undefined): Block | undefined => {
    let block = from;
    while (block && block.end <= offset) block = outerOf.get(block);
    return block;
  };
  choices.forEach((block, index) => outerOf.set(block, around(block.start, choices[index - 1])));
  return (offset) => {
    let tests: Test[] | undefined;
    let block = around(offset, choices[countBefore(choices, offset + 1) - 1]);
    for (; block; block = outerOf.get(block)) {
      const branch = block.branches[countBefore(block.branches, offset + 1) - 1];
      if (branch) (tests ??= []).push(...branch.tests);
    }
    return tests;
  };
}
