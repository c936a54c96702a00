// One code path through a handler: what a request that takes it sees happen, in order.
import type { ActionEvent, Side, Timing } from '../events';
import type { Access } from '../access';
import type { Site } from '../site';
import { ALWAYS, type Condition } from '../terms/condition';
import type { Term } from '../terms/term';

/** The last point at which a path went where another does something else. */
export interface Branch {
  at: Site;
  side: 'true' | 'false' | 'case' | 'no case' | 'catch' | 'no round';
  expectedBy: Side['expectedBy'];
}

export interface Action extends Omit<ActionEvent, 'kind'> {
  /** Equal on all the paths that have this very action. */
  id: number;
  branch: Branch | undefined;
  timing: Timing;
  /** How often the code has waited by then. */
  pauses: number;
  /** It comes after a test of whether the reply is sent. */
  isGuarded: boolean;
  /** Set inside a function that other code may or may not call; equal within one such function. */
  callback: number | undefined;
  /** The calls that are under way, innermost last. */
  within: readonly number[];
  /** Of a call that was not read. */
  term: Term | undefined;
}

export interface Failure<Call = { at: Site; term: Term }> {
  at: Site;
  /** An `await` and a `call` may fail; a `throw` does. */
  by: 'throw' | 'await' | 'call';
  id: number;
  branch: Branch | undefined;
  /** The calls of which one may fail there. */
  calls: readonly Call[];
  access: Access | undefined;
  skips: string | undefined;
}

export interface CodePath {
  actions: readonly Action[];
  /** What must be true of a request for it to come this way. */
  condition: Condition;
  /** `rejects`: the handler's promise does. `escapes`: one that nobody waits for. `crashes`: a callback throws. */
  end: 'returns' | 'throws' | 'rejects' | 'escapes' | 'crashes';
  failure: Failure | undefined;
  /** Another path catches that failure. */
  isCaughtElsewhere: boolean;
  branch: Branch | undefined;
  /** The client can choose each condition on it by what it sends, so it is possible. */
  isClientsChoice: boolean;
  /** It rests on a flag, or a pick among functions, whose value is not known. */
  dependsOnFlag: boolean;
  /** No request is known to take it as the app is set up now. It may quiet a rule, and never raise one. */
  isDisabled: boolean;
  /** How often the handler itself has waited by its end. */
  pauses: number;
}

/** A path of which only these actions are known. */
export const pathWith = (events: readonly ActionEvent[]): CodePath => ({
  actions: events.map(({ does, member, at, access }) => ({
    does,
    member,
    at,
    access,
    id: -1,
    branch: undefined,
    timing: 'in time',
    pauses: 0,
    isGuarded: false,
    callback: undefined,
    within: [],
    term: undefined,
  })),
  condition: ALWAYS,
  end: 'returns',
  failure: undefined,
  isCaughtElsewhere: false,
  branch: undefined,
  isClientsChoice: false,
  dependsOnFlag: false,
  isDisabled: false,
  pauses: 0,
});

export const passes = ({ does }: Action): boolean =>
  does === 'passes-on' || does === 'passes-error';

export const streams = ({ does }: Action): boolean => does === 'streams' || does === 'writes-head';

/** It completes the reply, now or in a while. */
export const sendsReply = ({ does }: Action): boolean =>
  does === 'answers' || does === 'starts-answer' || does === 'ends' || does === 'ends-with-data';

export const doesOn = ({ actions }: CodePath, does: Action['does']): boolean =>
  actions.some((action) => action.does === does);
