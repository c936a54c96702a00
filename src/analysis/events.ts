// The tree of events that the interpreter writes down for one handler, with its helpers and wrappers
// in place. It holds only what bears on the reply, and is dropped once its code paths are walked.
import type { Effect } from '../models/frameworks/model';
import type { Access } from './access';
import type { Site } from './site';
import type { Condition } from './terms/condition';
import type { Term } from './terms/term';

export interface Block {
  events: readonly Event[];
  /** What the events hold, however deep, as bits of `Holds`. */
  holds: number;
}

export const Holds = {
  /** An action on the reply. */
  action: 1,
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

export interface Placed extends Block {
  at: Site;
}

/** Field by field: where a spread adds a field, V8 gives each result a hidden class of its own. */
export const placed = ({ events, holds }: Block, at: Site): Placed => ({ events, holds, at });

/** Something that is done about the reply. It is the only kind of event that a code path keeps. */
export interface ActionEvent {
  kind: 'action';
  does: Effect;
  /** The method, property or callee; for `next`, the `route` or `router` that it skips. */
  member: string;
  at: Site;
  /** The use of the response that it is, with its arguments and its statuses. */
  access: Access | undefined;
}

export const actionEvent = (
  does: Effect,
  member: string,
  at: Site,
  access?: Access,
): ActionEvent => ({
  kind: 'action',
  does,
  member,
  at,
  access,
});

const SETTLING = new Set<Effect>([
  'answers',
  'starts-answer',
  'writes-head',
  'streams',
  'ends',
  'ends-with-data',
  'passes-on',
  'passes-error',
  'escapes',
]);

/** Whether the request is taken care of, or may be. */
export const settles = ({ does }: { does: Effect }): boolean => SETTLING.has(does);

/** A call that was not read. Its term is made only if it comes to matter. */
export interface UnreadCall {
  at: Site;
  term: () => Term;
}

export interface Side extends Block {
  /** The author wrote code for this side, or the test is of a kind that comes out either way. */
  expectedBy: 'author' | 'test' | undefined;
}

/** Whether the handler's own promise is still open. `unclear`: the callback may be waited for. */
export type Timing = 'in time' | 'unclear' | 'late';

export type Event =
  | ActionEvent
  /** `truth` is how the test comes out as the app is set up now. `order` counts the tests up to its end. */
  | {
      kind: 'fork';
      test: Condition;
      order: number;
      at: Site;
      truth: boolean | undefined;
      yes: Side;
      no: Side;
    }
  /** A `switch`. Its default has no test. */
  | { kind: 'cases'; order: number; at: Site; cases: (Placed & { test: Condition | undefined })[] }
  /** One of several functions is called, and which is not known. */
  | { kind: 'choice'; options: Block[] }
  | { kind: 'loop'; body: Placed; isEndless: boolean }
  | { kind: 'try'; block: Block; handler: Placed | undefined; finalizer: Block }
  /** A function that was gone into. `result` stands for what it returns. */
  | { kind: 'call'; body: Block; isAsync: boolean; result: Term | undefined }
  /** `once` is a callback for a result; `executor` is that of `new Promise()`. */
  | { kind: 'callback'; body: Placed; runs: 'once' | 'perhaps' | 'executor'; timing: Timing }
  | { kind: 'then'; call: UnreadCall; fulfilled: Block; rejected: Placed | undefined }
  /** A statement that drops its promise: from its first pause on, it runs apart from the rest. */
  | { kind: 'detached'; body: Block }
  /** No request is known to run it, or the order of its events is not known. */
  | { kind: 'aside'; body: Block }
  /** A `risky call` is one whose failure some code may catch. A `last call` is a statement. */
  | { kind: 'await' | 'risky call'; call: UnreadCall }
  | { kind: 'last call'; call: UnreadCall; label: string }
  /** `access` is the framework's method that throws, and `skips` is a `route` that is thrown. */
  | { kind: 'throw'; at: Site; access?: Access; skips?: string }
  | { kind: 'assign'; term: Term; value: Term | undefined; isFlag: boolean }
  | { kind: 'return'; value: Term | undefined }
  | { kind: 'break' | 'continue' }
  /** The promise that was just made goes to code that may catch its rejection. */
  | { kind: 'handled' }
  /** What follows does not happen as the app is set up now. */
  | { kind: 'disabled' };

export type EventOf<Kind> = Event & { kind: Kind };

export function blocksIn(event: Event): readonly (Block | undefined)[] {
  switch (event.kind) {
    case 'fork':
      return [event.yes, event.no];
    case 'cases':
      return event.cases;
    case 'choice':
      return event.options;
    case 'try':
      return [event.block, event.handler, event.finalizer];
    case 'then':
      return [event.fulfilled, event.rejected];
    default:
      return 'body' in event ? [event.body] : [];
  }
}

export interface EventTree {
  body: Block;
  /** How often each term is tested, and the `order` of its last test. */
  tests: ReadonlyMap<Term, { count: number; last: number }>;
  /** The terms that the code uses to steer itself. */
  flags: ReadonlySet<Term>;
}
