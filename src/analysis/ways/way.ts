// One way through a handler: what a request that takes it sees happen, in order.
import type { Site } from '../site';

export type Doing =
  /** Sends the reply or, where the framework replies after the chain, sets its body. */
  | 'answers'
  /** Starts a reply that is completed some time later, as rendering a view does. */
  | 'starts-answer'
  /** Writes a part of the reply. */
  | 'streams'
  /** Ends the reply, which does no harm to one that is sent. */
  | 'ends'
  | 'sets-status'
  | 'sets-header'
  | 'looks-at-reply'
  | 'passes-on'
  | 'passes-error'
  | 'throws'
  /** Gives the response or `next` to code that may use it at any time. */
  | 'hands-off'
  | 'changes-session'
  | 'saves-session'
  | 'reads-param'
  /** A statement that is a call which was not read, and which may never return. */
  | 'calls-unread';

/** The last point at which a way went where another does something else. */
export interface Turn {
  at: Site;
  side: 'true' | 'false' | 'case' | 'no case' | 'catch' | 'no round';
  /** The author wrote code for this side, or the test is of a kind that comes out either way. */
  expectedBy: 'author' | 'test' | undefined;
}

/** Whether the handler's own promise is still open. `unclear`: the callback may be waited for. */
export type Timing = 'in time' | 'unclear' | 'late';

export interface Effect {
  does: Doing;
  /** The method, property, param or callee. */
  member: string;
  at: Site;
  status: number | undefined;
  /** Equal on all the ways that have this very effect. */
  id: number;
  turn: Turn | undefined;
  timing: Timing;
  /** How often the code has waited by then. */
  pauses: number;
  /** It comes after a test of whether the reply is sent. */
  isGuarded: boolean;
  /** Set inside a function that other code may or may not call; equal within one such function. */
  callback: number | undefined;
}

export interface Failure {
  at: Site;
  /** `await` and `call` may fail; a `throw` does. */
  by: 'throw' | 'await' | 'call';
  id: number;
  turn: Turn | undefined;
}

export interface Way {
  effects: readonly Effect[];
  /** `rejects`: the handler's promise does. `escapes`: one that nobody waits for. `crashes`: a callback throws. */
  end: 'returns' | 'throws' | 'rejects' | 'escapes' | 'crashes';
  failure: Failure | undefined;
  turn: Turn | undefined;
  /** The client can choose each condition on it by what it sends, so it is possible. */
  isClientsChoice: boolean;
  /** It rests on a flag, or a pick among functions, whose value is not known. */
  isSteered: boolean;
  /** As the app is set up now, no request takes it. It may quiet a rule, and never raise one. */
  isDisabled: boolean;
  /** How often the handler itself has waited by its end. */
  pauses: number;
}

export interface Ways {
  all: readonly Way[];
  /** There were too many to keep, so nothing can be said of every way. */
  isPartial: boolean;
  /** The ids of the failures that some way catches. */
  caught: ReadonlySet<number>;
}

const SETTLING = new Set<Doing>([
  'answers',
  'starts-answer',
  'streams',
  'ends',
  'passes-on',
  'passes-error',
  'hands-off',
]);

/** Whether the request is taken care of, or may be. */
export const settles = ({ does }: { does: Doing }): boolean => SETTLING.has(does);
