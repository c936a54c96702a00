// The ways to get Koa's arguments and API wrong.
import { firmTouch, isExactly, usedAsNext, usedAsResponse } from '../../handlers/argument-use';
import type { Misuse } from '../framework';

const expressHandler: Misuse = {
  find: (trace) => usedAsNext(trace, 'absent') ?? usedAsResponse(trace, 'next'),
  explain:
    'is written as (req, res, next), but Koa calls it with (ctx, next), so it throws. Rewrite it for Koa, or wrap it in an adapter.',
};

const swappedArguments: Misuse = {
  find: (trace) =>
    usedAsNext(trace, 'context') ??
    firmTouch(trace, ({ on, key, how }) => on === 'next' && how === 'set' && key === 'body'),
  explain:
    'takes next first and the context second, but Koa passes them the other way round. Declare it as (ctx, next), or a param() callback as (value, ctx, next).',
};

const generator: Misuse = {
  find: (trace) => trace.isGenerator,
  explain:
    'is a generator, as in Koa 1, and Koa never runs its body. Make it an async function of (ctx, next).',
};

const calledStatus: Misuse = {
  find: (trace) =>
    firmTouch(trace, ({ on, key, how }) => on === 'context' && how === 'call' && key === 'status'),
  explain:
    'calls ctx.status() as in Express, but in Koa it is a property, so it throws. Assign to ctx.status.',
};

export const MISUSES: Misuse[] = [expressHandler, swappedArguments, generator, calledStatus];

const redirectBack: Misuse = {
  find: (trace) =>
    firmTouch(
      trace,
      ({ key, how, args }) => how === 'call' && key === 'redirect' && isExactly(args[0], 'back'),
    ),
  explain: "calls ctx.redirect('back'), which Koa 3 takes for a relative path. Call ctx.back().",
};

export const MISUSES_OF_3: Misuse[] = [redirectBack];
