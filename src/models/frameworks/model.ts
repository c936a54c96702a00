// What a framework makes of the things that a handler does to its request and its response. Only a
// model knows the names of their methods: `res.status(404)` becomes "sets the status to 404".

export type Style = 'express' | 'koa';

/**
 * The things that the analysis tracks. `raw` is Node's request under Koa, `absent` is a declared
 * parameter that the framework never fills, and `self` is the `this` that it never gives.
 */
export type Role =
  | 'request'
  | 'response'
  | 'context'
  | 'next'
  | 'params'
  | 'locals'
  | 'error'
  | 'raw'
  | 'absent'
  | 'self';

export type Effect =
  /** Sends the reply or, where the framework replies after the chain, sets its body. */
  | 'answers'
  /** Starts a reply that is completed some time later, as rendering a view does. */
  | 'starts-answer'
  | 'writes-head'
  /** Writes a part of the reply. */
  | 'streams'
  /** Ends the reply, which does no harm to one that is sent. */
  | 'ends'
  | 'ends-with-data'
  | 'sets-status'
  | 'sets-header'
  | 'looks-at-reply'
  | 'passes-on'
  | 'passes-error'
  /** Gives the response or `next` to code that may use it at any time. */
  | 'escapes'
  | 'changes-session'
  | 'saves-session'
  /** A statement that is a call which was not read, and which may never return. */
  | 'calls-unread';

export interface Meaning {
  /** `asserts` throws unless its first argument is truthy. `picks` calls one of the handlers in it. */
  does: Effect | 'throws' | 'asserts' | 'picks';
  /** Set where it gives the reply its content. */
  sends?: 'data' | 'page' | 'redirect';
  /** The statuses that it may set. There are none in the list where the status is computed. */
  statuses?: readonly number[];
}

export type How = 'get' | 'set' | 'define' | 'call' | 'test';

/** The arguments of a call, or the value that is assigned. */
export interface Arguments {
  length: number;
  endsInCallback: boolean;
  /** The numbers that one of them is known to be at times. */
  numbersAt(index: number): number[];
}

/** For each role, the members that are another role: `ctx.state` is the locals. */
export type Aliases = Partial<Record<string, ReadonlyMap<string | undefined, Role>>>;

export interface FrameworkModel {
  style: Style;
  aliases: Aliases;
  /** `next()` gives a promise of what follows, and the reply is sent once that has settled. */
  repliesAfterChain: boolean;
  /** It treats a handler's rejected promise as an error of the request. */
  catchesRejections: boolean;
  /** `on` is a role, or a role and a member: `request.session`. */
  meaningOf(on: string, key: string, how: How, args: Arguments): Meaning | undefined;
}

export const aliases = (members: Record<string, Role>): Map<string, Role> =>
  new Map(Object.entries(members));

export const names = (list: string): Set<string> => new Set(list.split(/\s+/));

/** One meaning for each of several members. */
export const meanings = (rows: Record<string, Meaning>): Map<string, Meaning> =>
  new Map(
    Object.entries(rows).flatMap(([keys, meaning]) =>
      [...names(keys)].map((key) => [key, meaning]),
    ),
  );

export const withStatus = (meaning: Meaning, args: Arguments): Meaning => ({
  does: meaning.does,
  sends: meaning.sends,
  statuses: args.numbersAt(0),
});

export const ESCAPES: Meaning = { does: 'escapes' };
export const SETS_STATUS: Meaning = { does: 'sets-status' };
