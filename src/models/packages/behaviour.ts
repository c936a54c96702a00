// What the table can say of one function of a known package.
import type { Fn } from '../../inspector/peek';

/** A member of what handlers are given, as a summary spells it: `request.body`, `locals.user`. */
export type Member = `${'request' | 'response' | 'context' | 'locals' | 'raw'}.${string}`;

/**
 * What it may answer by itself. A refusal is a status of 400 or more, a redirect, or an error that
 * it raises to turn the request away. `paths` and `files` have their details beside them.
 */
export type Answers = 'never' | 'refusals' | 'preflights' | 'paths' | 'files' | 'any';

/** When it calls `next`, or the function that it is given in its place. */
export type Timing = 'never' | 'at once' | 'later' | 'at the end';

export interface StaticFiles {
  /** Absolute. */
  root: string;
  /** Tried after a name that is not there. They have no dot. */
  extensions: string[];
  /** The files that stand for a folder. */
  index: string[];
  /** A request for a file that is not there goes on to the next handler. */
  fallthrough: boolean;
  /** It serves nothing under a name that starts with a dot: only such a file, or a folder too. */
  hides?: 'dot files' | 'dot folders';
  /** The endings of the packed forms that it sends in a file's place. */
  packed?: string[];
}

/** What Koa's view middleware was set up with. */
export interface Views {
  /** Absolute. */
  root: string;
  /** It has no dot. */
  extension: string;
  layout?: string;
  /** The object that names an engine for each extension. */
  engines?: unknown;
  /** What the engine is given as its options. */
  options?: unknown;
}

/** `holder` is `{ req }`, and `execution` is Nest's context. Under Koa, `request` is the context. */
export type HookArgument = 'request' | 'response' | 'next' | 'holder' | 'execution' | 'other';

/** A function from its options that it calls with the request. */
export interface Hook {
  fn: Fn;
  args: readonly HookArgument[];
  /** `instead`: in place of passing on. `at the end`: once the response is on its way. */
  when: 'before' | 'instead' | 'at the end';
}

/** A param that it looks up by name, as a validator does. */
export interface CheckedParam {
  name: string;
  /** Without it, the request is invalid. */
  required: boolean;
  /** It may put another value, of another type, in its place. */
  converted: boolean;
  /** It may supply a value where there is none. */
  filled?: boolean;
}

export interface Behaviour {
  /** What a message calls it, where the package's name would not tell which of its functions it is. */
  label?: string;
  adds: readonly Member[];
  /** It also passes on a request for which it has nothing to add, such as a guest's. */
  isOptional?: boolean;
  /** It starts a session for the user, as a login route does, and so is no guard for other routes. */
  signsIn?: boolean;
  /** Where passport is told to keep the user, in place of `user`. */
  userProperty?: string;
  /** Its methods that take no callback in this version, and do in a later one. */
  ignoresCallbackOf?: readonly Member[];
  /** What something before it must have added. */
  needs: readonly Member[];
  /** It needs them only once one of these is called, so what adds them may come after it. */
  needsOnCallOf?: readonly Member[];
  /** Without them it does nothing, and raises no error. */
  idlesWithout?: boolean;
  /** The content types that it fills the body for, as type-is takes them. A function may take any. */
  parses?: readonly string[] | 'unknown';
  /** The methods whose bodies it parses, where it leaves the body undefined for the others. */
  parsedMethods?: readonly string[];
  /** It leaves the body undefined where none is sent. */
  leavesNoBody?: boolean;
  /** What it leaves the body as, where it does not parse it into fields. */
  leavesAs?: 'a Buffer' | 'a string';
  /** The largest body that it takes, in bytes. */
  limit?: number;
  answers: Answers;
  /** It sets the CORS headers. */
  allowsOrigins?: boolean;
  /** The methods that its answer to a preflight allows, where its options are fixed. */
  allowsMethods?: readonly string[];
  /** It assigns to `req.query`, or changes these of its keys. An empty key stands for any. */
  writesQuery?: 'whole' | readonly string[];
  /** Below its mount. */
  paths?: readonly string[];
  files?: StaticFiles;
  /** Where it finds the other method. With neither key, a function of the app says. */
  overridesMethod?: { query?: string; header?: string; methods?: readonly string[] };
  rewritesUrl?: boolean;
  views?: Views;
  /** The fields of the body that it looks up by name. */
  fields?: readonly Pick<CheckedParam, 'name' | 'required'>[];
  /** The only names under which it takes a file. */
  uploads?: readonly string[];
  /** Where its options tell it to redirect to. */
  redirects?: readonly string[];
  callsBack: Timing;
  hooks: readonly Hook[];
  params: readonly CheckedParam[];
}

/** One live function of a known package, with the options that it was made with. */
export interface KnownPackage extends Behaviour {
  /** The package, as it is installed. */
  name: string;
  version: string;
  /** Which of the table's rows it is: `body-parser json`. The name alone, for a package with one. */
  row: string;
}
