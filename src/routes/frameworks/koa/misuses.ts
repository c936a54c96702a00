// The ways to get Koa's arguments and API wrong.
import { callsNext, mayRespond } from '../../../analysis/outcomes';
import { firmAccess, isExactly, usedAsNext, usedAsResponse } from '../../../analysis/argument-use';
import type { Access } from '../../../analysis/summary';
import { isSlipFor } from '../../../base/text/nearest';
import type { Misuse, Patches } from '../framework';
import { misspelling } from '../misspellings';

export const ROLES = {
  context: 'ctx',
  request: 'ctx.request',
  response: 'ctx.response',
  locals: 'ctx.state',
  raw: 'ctx.req',
};

const expressHandler: Misuse = {
  find: (summary) => usedAsNext(summary, 'absent') ?? usedAsResponse(summary, 'next'),
  explain:
    'is written as (req, res, next), but Koa calls it with (ctx, next), so it throws. Rewrite it for Koa, or wrap it in an adapter.',
};

const swappedArguments: Misuse = {
  find(summary) {
    const access =
      usedAsNext(summary, 'context') ??
      firmAccess(summary, ({ on, key, how }) => on === 'next' && how === 'set' && key === 'body');
    // One that can be a middleware or a param() callback tells by the type of its first argument.
    const asksWhich = summary.reads.some(({ uses }) =>
      uses.some(({ how, site }) => how === 'typed' && site.fn === access?.site.fn),
    );
    return !(access?.conditional && asksWhich) && access;
  },
  explain:
    'takes next first and the context second, but Koa passes them the other way round. Declare it as (ctx, next), or a param() callback as (value, ctx, next).',
};

const generator: Misuse = {
  find: (summary) => summary.isGenerator,
  explain:
    'is a generator, as in Koa 1, and Koa never runs its body. Make it an async function of (ctx, next).',
};

const contextAsThis: Misuse = {
  find: (summary) =>
    !mayRespond(summary) &&
    firmAccess(
      summary,
      ({ on, key, how, site }) =>
        on === 'self' && how === 'set' && key === 'body' && site.fn === summary.entries[0]?.fn,
    ),
  explain:
    'sets this.body, as in Koa 1, but Koa now passes the context as an argument, so the reply lacks it. Declare it as (ctx, next), and assign to ctx.body.',
};

const calledProperty: Misuse = {
  find: (summary) =>
    firmAccess(
      summary,
      ({ on, key, how }) =>
        /^(context|response)$/.test(on) && how === 'call' && /^(status|body)$/.test(key),
    ),
  explain: ({ key }) =>
    `calls ctx.${key}()${key === 'status' ? ' as in Express' : ''}, but in Koa it is a property, so it throws. Assign to ctx.${key}.`,
};

const expressMethod: Misuse = {
  find: (summary, patches) =>
    firmAccess(
      summary,
      ({ on, key, how }) =>
        /^(context|response)$/.test(on) &&
        how === 'call' &&
        /^(send|json|sendStatus)$/.test(key) &&
        !patches.anywhere(on, key),
    ),
  cure: 'setting',
  explain: ({ key }) =>
    `calls ${key}() as in Express, but Koa has no such method, so it throws "${key} is not a function". Assign to ctx.${key === 'sendStatus' ? 'status' : 'body'}.`,
};

const misspelt = misspelling({
  roles: ROLES,
  methods: {
    context: 'throw assert redirect attachment append remove accepts render isAuthenticated',
    response: 'redirect attachment append remove',
  },
  objects: {
    context: 'request response params query headers cookies session',
    request: 'body query headers',
  },
  lookAlikes: /^(header|accept|router)$/,
});

const slipOfReply = ({ on, key, how }: Access): string | undefined =>
  on === 'context' && how === 'set' && !/^(stats|statue)$/.test(key)
    ? ['body', 'status'].find((name) => isSlipFor(key, name))
    : undefined;

const misspeltReply: Misuse = {
  find: (summary) =>
    firmAccess(summary, (access) => {
      const meant = slipOfReply(access);
      return (
        meant !== undefined &&
        !callsNext(summary) &&
        !summary.accesses.some(({ key, how }) => key === access.key && how === 'get')
      );
    }),
  explain: (access) =>
    `sets ctx.${access.key}, which Koa does not look at, so the reply lacks it. Did you mean ctx.${slipOfReply(access)}?`,
};

/** What may have made a reply by the time that it is read. */
const mayReply = (access: Access): boolean =>
  access.sends !== undefined ||
  (access.how === 'call' && access.on === 'next') ||
  (access.on === 'context' &&
    access.how === 'call' &&
    !/^(get|set|is|accepts|throw|assert)$/.test(access.key));

const isOfReply = ({ on, key }: Access): boolean => on === 'context' && key === 'body';

const replyReadAsRequest: Misuse = {
  find({ accesses }) {
    const first = accesses.find((access) => isOfReply(access) || mayReply(access));
    const isAskedFor = accesses.some((access) => isOfReply(access) && access.how === 'test');
    return first?.sure === true && isOfReply(first) && first.how === 'get' && !isAskedFor && first;
  },
  cure: 'answering',
  explain:
    "reads ctx.body, which is the reply and is not set yet, so it is undefined. The request's body is ctx.request.body.",
};

export const MISUSES: Misuse[] = [
  expressHandler,
  swappedArguments,
  generator,
  contextAsThis,
  calledProperty,
  expressMethod,
  misspelt,
  misspeltReply,
  replyReadAsRequest,
];

const isShimmed = (patches: Patches): boolean =>
  ['context', 'response'].some((role) => patches.replaces(role, 'redirect', /['"`]back['"`]/));

const redirectBack: Misuse = {
  find(summary, patches) {
    const access = firmAccess(
      summary,
      ({ key, how, args }) => how === 'call' && key === 'redirect' && isExactly(args[0], 'back'),
    );
    return access && !isShimmed(patches) && access;
  },
  cure: 'setting',
  explain: "calls ctx.redirect('back'), which Koa 3 takes for a relative path. Call ctx.back().",
};

export const MISUSES_OF_3: Misuse[] = [redirectBack];
