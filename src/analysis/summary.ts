// What the analysis learns about one handler. These are facts only; the rules decide what they mean.
import type { Fn } from '../inspector/peek';
import type { KnownPackage } from '../models/packages/behaviour';
import type { FrameworkModel, Role, Style } from '../models/frameworks/model';
import type { Access, Argument, Given } from './access';
import { pathWith } from './code-paths/code-path';
import type { CodePaths } from './code-paths/walk';
import { actionEvent } from './events';
import { type Outcome, outcomesOn } from './outcomes';
import type { Primitive, Site } from './site';

/** How the framework calls a function. */
export type Calling = 'request' | 'error' | 'param';

export type { Access, Argument, Given, Primitive, Role, Site, Style };

export interface Use {
  how: 'property' | 'method' | 'compared' | 'added' | 'argument' | 'searched' | 'typed';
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
  afterEscape: boolean;
  /** The handler itself has not set the param by then. */
  isBeforeWrite: boolean;
  uses: Use[];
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

/** The request, or its params, went to code that was not read. */
export interface Escape {
  site: Site;
  /** For people. */
  why: string;
  /** It was put where other code finds it later. */
  isKept: boolean;
  /** The callee that got it, as the source spells it. */
  callee: string;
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

export interface Summary extends CodePaths {
  outcomes: readonly Outcome[];
  registrations?: Registration[];
  reads: Read[];
  /** The params are used whole, or by a key that is not known. */
  readsAll: boolean;
  writes: string[];
  writesAny: boolean;
  accesses: Access[];
  /** It catches what the promise of `next()` rejects with. */
  catchesNext: boolean;
  /** It gives a variable a constant, or counts one up, as code does that steers itself. */
  setsFlag: boolean;
  /** The first sure read of each name that the function does not declare. */
  freeNames: { name: string; site: Site }[];
  /** The calls of `next()` whose promise nobody waits for. */
  dropped: Site[];
  /** What reached code that could not be read. Anything may have been done to it there. */
  escaped: { request: boolean; params: boolean; response: boolean; next: boolean };
  /** Where that first happened to the request or its params. */
  unread?: Escape;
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
  /** The calls that look as if they fill one param or any, as `defaults(req.params, ...)` does. */
  fillings: { site: Site; name: string | undefined }[];
  additions: Addition[];
  /** It was read without its surroundings, and they might have told more. */
  wantsSurroundings?: boolean;
  /** It neither answers nor passes on, but returns a function or a list of them. */
  returnsFunction: boolean;
  /** Calling the registered function only makes an iterator. */
  isGenerator: boolean;
}

export interface SummaryOptions {
  model: FrameworkModel;
  calling: Calling;
  /** The router or app that a call hands the request to, if it is one. Only `frameworks/` knows their shapes. */
  routerOf(callee: unknown): object | undefined;
  isApp(value: unknown): boolean;
  surroundings?: Surroundings;
  /** Stop at Koa mounts and lists of middleware too, to list what is in them. */
  uncovering?: boolean;
  /** Also follow single captures into the functions that they are given to. */
  followCaptures?: boolean;
}

export const emptySummary = (): Summary => ({
  outcomes: [],
  codePaths: [],
  unheard: [],
  isPartial: false,
  reads: [],
  readsAll: false,
  writes: [],
  writesAny: false,
  accesses: [],
  catchesNext: false,
  setsFlag: false,
  freeNames: [],
  dropped: [],
  escaped: { request: false, params: false, response: false, next: false },
  entries: [],
  handovers: [],
  packages: [],
  fillings: [],
  additions: [],
  returnsFunction: false,
  isGenerator: false,
});

/** For a function that is not interpreted. */
export function summaryThatOnly(does: 'passes-on' | 'escapes', fn: Fn): Summary {
  const path = pathWith([actionEvent(does, '', { fn })]);
  return { ...emptySummary(), codePaths: [path], outcomes: outcomesOn(path, { fn }, false, false) };
}
