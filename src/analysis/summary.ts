// What the analysis learns about one handler. These are facts only; the rules decide what they mean.
import type { Fn } from '../inspector/peek';
import type { KnownPackage } from '../models/packages/behaviour';
import type { Spelling } from '../base/text/holes';
import type { Primitive, Site } from './site';
import type { EffectOf, Flow } from './ways/flow';

export type Style = 'express' | 'koa';

/** How the framework calls a function. */
export type Calling = 'request' | 'error' | 'param';

/**
 * The things that the analysis follows. `raw` is Node's request under Koa, `absent` is a declared parameter that
 * the framework never fills, and `self` is the `this` that it never gives.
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

export type { Primitive, Site };

export interface Use {
  how: 'property' | 'method' | 'compared' | 'added' | 'argument' | 'typed';
  /** The member, the type of the other operand, or the function that is called. */
  what: string;
  /** It stands in a `try` whose `catch` carries on. */
  isCaught?: boolean;
  site: Site;
}

export interface Read {
  name: string;
  site: Site;
  /** It can happen as the app is set up now, before the request is passed on. */
  sure: boolean;
  /** The code tests whether the value is there, or has a fallback for it. */
  checked: boolean;
  /** The value is compared or validated in some way, which may amount to a check. */
  vetted: boolean;
  /** Unread code has had the request by then, and may have filled or converted the value. */
  afterLoss: boolean;
  uses: Use[];
}

/** A value that a view gets. `data` is not known, but is no function. */
export type Given = { is: 'known'; value: unknown } | { is: 'data' | 'unknown' };

export interface Argument {
  /** The literals that it may be. */
  values: Primitive[];
  /** It is certainly one of `values`. */
  exact: boolean;
  /** The keys of an object literal, where all are known. */
  keys?: string[];
  /** Of a redirect's target or a view's name: the texts that it may be, with their holes. */
  spellings?: Spelling[];
  /** Of the values that a view is rendered with. */
  members?: Map<string, Given>;
  /** It is the function that a render calls back. */
  isCallback?: boolean;
  /** Of a value that is put among the locals. */
  given?: Given;
}

/** One thing done to a followed value. `on` is a role, or a role and a member: `request.query`. */
export interface Access {
  on: string;
  /** Empty where the value itself is called or tested, or the key that is read or set is not known. */
  key: string;
  how: 'get' | 'set' | 'define' | 'call' | 'test';
  args: readonly Argument[];
  site: Site;
  sure: boolean;
  conditional: boolean;
}

/** A live function that was handed the request itself. */
export interface Entry {
  fn: Fn;
  /** What was called, where that is a bound form of `fn`. */
  calledAs: Fn;
  from?: Entry;
  /** What each argument was, from the request on. `callback` is a function that stands in for `next`. */
  roles: (Role | 'callback' | undefined)[];
  /** The declared parameters, from the one that took the request on. */
  names: (string | undefined)[];
}

/** The request is handed to a router, to a list of Koa middleware, or to whatever a Koa mount holds. */
export interface Handover {
  target: object;
  conditional: boolean;
  /** The handler does nothing else. */
  direct: boolean;
  prefix?: string;
}

/** The request is given to a known package. */
export interface PackageCall {
  known: KnownPackage;
  site: Site;
  sure: boolean;
  conditional: boolean;
}

/** What may be a function is put on the request, the response or the context. */
export interface Addition {
  on: Role;
  key: string;
  /** As the interpreter knows it. Nothing else looks inside. */
  value: object;
}

/** What only the rest of the app can tell of a handler. A member is spelled `request.flash`. */
export interface Surroundings {
  ownerOf(arrow: Fn): object | undefined;
  isFromPackage(member: string): boolean;
  /** What the app put on its prototypes, and what its middleware sets. */
  methodsAt(member: string): { live: Fn[]; additions: Addition[] };
}

/** The handler adds a route or a middleware, with a fixed path, to a router that already serves. */
export interface Registration {
  method: string;
  path: string;
  site: Site;
  conditional: boolean;
}

export interface Summary {
  /** What its ways are made from. There is none where the function was not read. */
  flow?: Flow;
  registrations?: Registration[];
  reads: Read[];
  /** The params are used whole, or by a key that is not known. */
  readsAll: boolean;
  writes: string[];
  writesAny: boolean;
  accesses: Access[];
  /** What it may call `next` with: nothing, 'route', 'router' or an error. Under Koa, it may catch what that throws. */
  next: { plain: boolean; route: boolean; router: boolean; error: boolean; caught: boolean };
  /** The calls of `next()` whose promise nobody waits for. */
  dropped: Site[];
  /** What reached code that could not be read. Anything may have been done to it there. */
  escaped: { request: boolean; params: boolean; response: boolean; next: boolean };
  /** Where the request or its params were first lost, and why. */
  unread?: { site: Site; why: string };
  entries: Entry[];
  handovers: Handover[];
  /**
   * The known packages that it is or calls. What they add is among the accesses, and their call of
   * `next`; what they answer is only here.
   */
  packages: PackageCall[];
  /** The registered function is itself a known package's. */
  standsFor?: KnownPackage;
  /** A decorator framework or a container calls the app's function, and catches what it throws. */
  isDispatched?: boolean;
  /** A call that looks as if it fills the params, as `defaults(req.params, ...)` does. */
  mayFillParams?: Site;
  additions: Addition[];
  /** It was read without its surroundings, and they might have told more. */
  wantsSurroundings?: boolean;
  /** It neither answers nor passes on, but returns a function or a list of them. */
  returnsFunction: boolean;
  /** Calling the registered function only makes an iterator. */
  isGenerator: boolean;
}

export interface SummaryOptions {
  style: Style;
  calling: Calling;
  /** The router or app that a call hands the request to, if it is one. Only `frameworks/` knows their shapes. */
  routerOf(callee: unknown): object | undefined;
  isApp(value: unknown): boolean;
  effectOf: EffectOf;
  surroundings?: Surroundings;
  /** Stop at Koa mounts and lists of middleware too, to list what is in them. */
  uncovering?: boolean;
  /** Also follow single captures into the functions that they are given to. */
  followCaptures?: boolean;
}

export const emptySummary = (): Summary => ({
  flow: undefined,
  reads: [],
  readsAll: false,
  writes: [],
  writesAny: false,
  accesses: [],
  next: { plain: false, route: false, router: false, error: false, caught: false },
  dropped: [],
  escaped: { request: false, params: false, response: false, next: false },
  entries: [],
  handovers: [],
  packages: [],
  additions: [],
  returnsFunction: false,
  isGenerator: false,
});
