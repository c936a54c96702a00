// What Express 5 has removed or changed, unless the app brings it back.
import { firmAccess, isExactly } from '../../../analysis/argument-use';
import type { Argument, Access } from '../../../analysis/summary';
import type { Misuse, Patches } from '../framework';

const REPLACEMENTS: Record<string, string> = {
  'request.param': 'Read req.params, req.query or req.body.',
  'request.acceptsCharset': 'Call req.acceptsCharsets().',
  'request.acceptsEncoding': 'Call req.acceptsEncodings().',
  'request.acceptsLanguage': 'Call req.acceptsLanguages().',
  'response.sendfile': 'Call res.sendFile().',
};

const removedMethod: Misuse = {
  find: (summary, patches) =>
    firmAccess(
      summary,
      ({ on, key, how }) =>
        how === 'call' && Object.hasOwn(REPLACEMENTS, `${on}.${key}`) && !patches.anywhere(on, key),
    ),
  cure: 'setting',
  explain: ({ on, key }) =>
    `calls ${on.slice(0, 3)}.${key}(), which Express 5 has removed, so it throws. ${REPLACEMENTS[`${on}.${key}`]}`,
};

const assignedQuery: Misuse = {
  find(summary, patches) {
    const access = firmAccess(
      summary,
      ({ on, key, how }) => on === 'request' && how === 'set' && key === 'query',
    );
    return access && !patches.unlocks('request', 'query') && access;
  },
  cure: 'defining',
  explain:
    'assigns to req.query, which is a getter in Express 5, so the new value is never seen. Keep it in res.locals.',
};

function isStatus(arg: Argument | undefined): boolean {
  const [value] = arg?.exact ? arg.values : [];
  return typeof value === 'number' && value >= 100 && value < 600;
}

/** What a method that is put in the place of Express's must look for, to take the old arguments. */
const TAKES_BACK = /['"`]back['"`]/;
const TAKES_STATUS = /\bnumber\b|\bisInteger\b|\blength\b|\bstatus\b/i;

/** A method of the response that is called with arguments which it no longer takes. */
function oldArguments(
  methods: RegExp,
  shim: RegExp,
  areOld: (args: readonly Argument[]) => boolean,
  explain: Misuse['explain'],
): Misuse {
  const isOldCall = ({ on, key, how, args }: Access): boolean =>
    on === 'response' && how === 'call' && methods.test(key) && areOld(args);
  // redirect() hands its URL to location().
  const isShimmed = ({ key }: Access, patches: Patches): boolean =>
    patches.replaces('response', key, shim) ||
    (shim === TAKES_BACK && patches.replaces('response', 'location', shim));
  return {
    find: (summary, patches) =>
      firmAccess(summary, (one) => isOldCall(one) && !isShimmed(one, patches)),
    cure: 'setting',
    explain,
  };
}

export const MISUSES_OF_5: Misuse[] = [
  removedMethod,
  assignedQuery,
  oldArguments(
    /^(redirect|location)$/,
    TAKES_BACK,
    (args) => args.some((arg) => isExactly(arg, 'back')),
    ({ key }) =>
      `calls res.${key}('back'), which Express 5 takes for a relative path. Use req.get('Referrer') || '/'.`,
  ),
  oldArguments(
    /^redirect$/,
    TAKES_STATUS,
    (args) => isStatus(args[1]),
    'calls res.redirect(url, status), whose order Express 5 no longer accepts. Put the status first.',
  ),
  oldArguments(
    /^(send|json|jsonp)$/,
    TAKES_STATUS,
    (args) => args.length === 2 && args.some(isStatus),
    ({ key }) =>
      `gives res.${key}() a status, which Express 5 ignores or sends as the body. Call res.status(status).${key}(body).`,
  ),
  oldArguments(
    /^send$/,
    TAKES_STATUS,
    (args) => args.length === 1 && isStatus(args[0]),
    'calls res.send() with a status code, which Express 5 sends as the body of a 200. Call res.sendStatus().',
  ),
];
