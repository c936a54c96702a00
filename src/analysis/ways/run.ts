// Where in a flow the ways are being taken, and the two things that can befall one anywhere.
import type { Site } from '../site';
import type { Block } from './flow';
import type { Progress } from './progress';
import type { Walker } from './walker';
import type { Failure } from './way';

export interface Run {
  walker: Walker;
  /** Blocks and steps are mutually recursive. They meet here, so that their modules form no cycle. */
  block(run: Run, block: Block, ways: Progress[]): Progress[];
  /** The promise of this code is dropped. */
  isDetached: boolean;
  /** Inside a `new Promise()` that is waited for, whose callbacks can all settle it. */
  isWaitedFor: boolean;
  /** The function that other code may or may not call, where this is inside one. */
  callback: number | undefined;
  /** The subject that a `return` gives its value to. */
  result: string | undefined;
}

export function fail(
  { walker }: Run,
  way: Progress,
  step: { at: Site },
  by: Failure['by'],
): Progress {
  const failure = { at: step.at, by, id: walker.idOf(step), turn: way.turn };
  return { ...way, exit: 'throw', failure };
}

export function pause(run: Run, way: Progress): Progress {
  const isApart = run.isDetached && !run.isWaitedFor;
  return { ...way, pauses: way.pauses + 1, timing: isApart ? 'late' : way.timing };
}
