// A handler's control flow, with only what bears on the reply. The interpreter writes it down in its
// one pass, with helpers and wrappers in place, and `unfold.ts` makes the ways from it.
import type { Primitive, Site } from '../site';
import type { Doing, Timing, Turn } from './way';

/** `subject` spells a value so that it is equal wherever the code means the same one. */
export type Atom =
  { is: 'truthy' | 'nullish'; subject: string } | { is: 'equal'; subject: string; to: Primitive };

export type Condition =
  | Atom
  | { is: 'constant'; value: Primitive }
  | { is: 'not'; of: Condition }
  | { is: 'and' | 'or'; left: Condition; right: Condition };

export interface Block {
  steps: readonly Step[];
  /** What the steps hold, however deep, as bits of `Holds`. */
  holds: number;
}

export const Holds = {
  /** An effect on the reply. */
  effect: 1,
  /** One that takes care of the request. */
  settling: 2,
  throw: 4,
  await: 8,
  /** A variable that the code steers itself by is set. */
  flag: 16,
  /** A return, a break or a continue. */
  exit: 32,
  /** One of several functions is called. */
  choice: 64,
} as const;

export interface Side extends Block {
  expectedBy: Turn['expectedBy'];
}

export interface Placed extends Block {
  at: Site;
}

/** Field by field: where a spread adds a field, V8 gives each result a hidden class of its own. */
export const placed = ({ steps, holds }: Block, at: Site): Placed => ({ steps, holds, at });

export interface EffectStep {
  kind: 'effect';
  does: Doing;
  member: string;
  at: Site;
  status: number | undefined;
}

export interface Fork {
  kind: 'fork';
  test: Condition;
  at: Site;
  /** How the test comes out as the app is set up now, where that is known. */
  truth: boolean | undefined;
  yes: Side;
  no: Side;
}

export interface Callback {
  kind: 'callback';
  body: Placed;
  /** `once` is a callback for a result; `executor` is that of `new Promise()`. */
  runs: 'once' | 'perhaps' | 'executor';
  timing: Timing;
}

export type Step =
  | EffectStep
  | Fork
  | Callback
  /** A `switch`. Its default has no test. */
  | { kind: 'cases'; at: Site; cases: (Placed & { test: Condition | undefined })[] }
  /** One of several functions is called, and which is not known. */
  | { kind: 'choice'; options: Block[] }
  | { kind: 'loop'; body: Placed; isEndless: boolean }
  | { kind: 'try'; block: Block; handler: Placed | undefined; finalizer: Block }
  /** A function that was gone into. `result` is the subject that stands for what it returns. */
  | { kind: 'call'; body: Block; isAsync: boolean; result: string | undefined }
  | { kind: 'then'; at: Site; fulfilled: Block; rejected: Placed | undefined }
  /** A statement that drops its promise: from its first pause on, it runs apart from the rest. */
  | { kind: 'detached'; body: Block }
  | { kind: 'await' | 'risky call' | 'throw'; at: Site }
  | { kind: 'assign'; subject: string; value: Condition | undefined; isFlag: boolean }
  | { kind: 'return'; value: Condition | undefined }
  | { kind: 'break' | 'continue' }
  /** The promise that was just made goes to code that may catch its rejection. */
  | { kind: 'handled' }
  /** What follows does not happen as the app is set up now. */
  | { kind: 'disabled' };

export interface Flow {
  body: Block;
  /** How often each subject is tested. */
  tests: ReadonlyMap<string, number> | undefined;
  /** The subjects that the code uses to steer itself. */
  flags: ReadonlySet<string> | undefined;
  /** For the ways of one request: how a test comes out for it, where that is known. */
  given?: (atom: Atom) => boolean | undefined;
}

/** What the framework makes of one thing that is done to the request or the response. */
export type EffectOf = (
  on: string,
  key: string,
  how: 'get' | 'set' | 'define' | 'call' | 'test',
  hasCallback: boolean,
) => Doing | undefined;
