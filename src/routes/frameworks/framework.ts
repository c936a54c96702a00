// What a framework means by a handler's code, and how its users spell things. Facts and rules ask
// this, and never which framework it is.
import type { Access, Summary } from '../../analysis/summary';
import type { Member } from '../../models/packages/behaviour';

export interface Meanings {
  /** A function's length decides whether it gets requests, errors, or is never called. */
  goesByArity: boolean;
  /** One params object serves the whole request, and each layer adds its captures to it. */
  keepsParams: boolean;
  /** Errors go `forward` to later handlers, or `back` to the middleware that called `next()`. */
  errorsTravel: 'forward' | 'back';
  /** `next()` gives a promise of what follows, and the reply is sent once that has settled. */
  repliesAfterChain: boolean;
  /** It treats a handler's rejected promise as an error of the request. */
  catchesRejections: boolean;
  /** `next` takes an argument that skips the rest of a route or a router. */
  nextCanSkip: boolean;
  /** It finds a RegExp's groups by reading the source, and runs the RegExp once for a request. */
  scansRegExps: boolean;
  /** A router answers OPTIONS for its own routes, so such a request does not come out of it. */
  routersAnswerOptions: boolean;
  /** The query is a getter, which parses it anew at each read. */
  reparsesQuery: boolean;
  /** The params of a path that is written as text have no prototype. */
  hasBareParams: boolean;
}

export interface Spellings {
  name: string;
  /** With its major version. */
  version: string;
  params: string;
  /** What a handler answers through, and the usual way to. */
  reply: string;
  answer: string;
  /** What a handler calls each role of a summary: `req` for `request`. */
  roles: Readonly<Record<string, string>>;
  /** Where the captures are that reach no params. */
  captures: string;
  signature: string;
  errorSignature: string;
  /** What mounts an app at a prefix. */
  mounter: string;
  /** The first version with named wildcards and optional parts in braces. */
  newPaths: string;
  /** The versions that do not know a RegExp's named groups. */
  beforeNamedGroups: string;
  /** How a router comes to see the captures of its mount. */
  mergingParams: string;
  /** How a CORS middleware comes to see preflight requests. */
  answeringPreflights: string;
}

/** Whether the app has added a member to its requests or responses, which makes a use of it right. */
export interface Patches {
  byMiddleware(role: string, name: string): boolean;
  anywhere(role: string, name: string): boolean;
  /** It has made a member that was only a getter one that can be assigned to. */
  unlocks(role: string, name: string): boolean;
  /** It has put code that shows `sign` in the place of one of the framework's methods. */
  replaces(role: string, name: string, sign: RegExp): boolean;
}

/** One way to get the framework's arguments or API wrong. */
export interface Misuse {
  /** The access that shows it, or `true` where it is the function as a whole. */
  find(summary: Summary, patches: Patches): Access | boolean | undefined;
  /** What earlier code could do to make it right: set or define that member, or make a reply. */
  cure?: 'setting' | 'defining' | 'answering';
  /** It is at most a warning, so that it stops no strict app. */
  isWarning?: boolean;
  /** What follows the handler's name: the fact, its effect and the fix. */
  explain: string | ((access: Access) => string);
}

/** What handlers take for granted, though only a middleware gives it. */
export interface Provision {
  /** Of the body: what to mount for a form of each content type. */
  byType?: Record<string, string>;
  members: readonly Member[];
  /** What gives it: `a body parser`. */
  provider: string;
  /** What to mount: `express-session or cookie-session`. */
  packages: string;
  /** Words in unread code, or in the name of a package that it uses, which suggest that it is such a provider. */
  sign: RegExp;
  /** The errors that packages raise without it, by their names. */
  complaints?: Readonly<Record<string, string>>;
  /** It is made of the request's body, so a GET has none. */
  isFromBody?: boolean;
  /** Its provider usually stands on each route that needs it. */
  isPerRoute?: boolean;
  /** An app's own code gives it as often as a package does, and many routes do without it. */
  isOftenOwn?: boolean;
  /** Hosts such as Firebase and Vercel give it before the app gets the request. */
  isGivenByHosts?: boolean;
}

export interface Framework extends Meanings {
  spellings: Spellings;
  provisions: readonly Provision[];
  /** The first that is found is the one to report. */
  misuses: readonly Misuse[];
}
