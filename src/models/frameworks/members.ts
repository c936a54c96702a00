// The members that Express, Koa and Node give the request and the response. A path is a role and
// the keys under it: `['request', 'query', 'page']`.
import { names } from './model';

/** They give the response back. */
export const CHAINED = names(`status set header type contentType append cookie clearCookie location
  vary links attachment setHeader writeHead`);

/** Any other method was added by the app, and gets the request as `this`. */
export const STOCK = names(`${[...CHAINED].join(' ')} get accepts acceptsCharsets acceptsEncodings
  acceptsLanguages acceptsCharset acceptsEncoding acceptsLanguage is range param on once off emit
  addListener removeListener removeAllListeners listeners prependListener pipe unpipe pause resume
  read destroy setEncoding setTimeout isPaused hasOwnProperty toJSON throw assert has remove send
  json jsonp end write render redirect back sendFile sendfile sendStatus download format getHeader
  getHeaders hasHeader removeHeader getHeaderNames flushHeaders flush writeContinue cork uncork`);

/** They neither keep nor change what they are given. */
export const ONLY_LOOKS = names('json jsonp send write end pipe unpipe');

export const URL_PARTS = names('url path originalUrl baseUrl href URL _parsedUrl captures');

export const READS_HEADER = names('get header');
const FROM_CLIENT = names('query body headers header cookies');
const SAYS_IF_SENT = names(
  'headersSent headerSent writableEnded writableFinished finished _header',
);
const SAYS_IF_GONE = names('aborted destroyed closed timedout');

export const isRequestRole = (role: string | undefined): boolean =>
  role === 'request' || role === 'context' || role === 'raw';

/** `res`, or under Koa `ctx` and `ctx.response`. */
export const isResponseRole = (role: string | undefined): boolean =>
  role === 'response' || role === 'context';

export const isSentByClient = ([role, holder = '', ...keys]: readonly string[]): boolean =>
  isRequestRole(role) && FROM_CLIENT.has(holder) && keys.length === 1;

export const saysIfSent = ([role, key = '', other]: readonly string[]): boolean =>
  isResponseRole(role) && SAYS_IF_SENT.has(key) && other === undefined;

/** The value of a member of the connection while the client is still there, which is what counts. */
export function whileConnected([role, ...keys]: readonly string[]): boolean | undefined {
  const last = keys.at(-1) ?? '';
  if (keys.at(-2) === 'signal' && last === 'aborted') return false;
  if (!isRequestRole(role) && !isResponseRole(role)) return undefined;
  return last === 'writable' ? true : SAYS_IF_GONE.has(last) ? false : undefined;
}
