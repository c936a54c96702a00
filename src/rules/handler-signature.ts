import { once } from '../collections/cache';
import { extendsWith } from '../frameworks/settings';
import { answers, mayPassOn } from '../handlers/questions';
import type { Argument, Touch, Trace } from '../handlers/trace';
import { handlerArity } from './handler-arity';
import {
  evidence,
  isResponseName,
  usedAsNext,
  usedAsRequest,
  usedAsResponse,
} from './shared/signatures';
import { type Rule, type Subject, subjectName } from './shared/subject';
import { uncalledFactory } from './uncalled-factory';

interface Problem {
  touch: Touch | undefined;
  message: string;
}

/** Whether the app has added a member to its requests or responses, which makes a use of it right. */
interface Patches {
  byMiddleware(role: string, name: string, ways?: Touch['how'][]): boolean;
  anywhere(role: string, name: string): boolean;
}

const isNumber = (arg: Argument | undefined): boolean =>
  arg?.exact === true && typeof arg.values[0] === 'number';
const isStatus = (arg: Argument | undefined): boolean =>
  isNumber(arg) && Number(arg?.values[0]) >= 100 && Number(arg?.values[0]) < 600;
const isBack = (arg: Argument | undefined): boolean =>
  arg?.exact === true && arg.values[0] === 'back';

const GONE_IN_EXPRESS_5: Record<string, string> = {
  'request.param': 'Read req.params, req.query or req.body.',
  'request.acceptsCharset': 'Call req.acceptsCharsets().',
  'request.acceptsEncoding': 'Call req.acceptsEncodings().',
  'request.acceptsLanguage': 'Call req.acceptsLanguages().',
  'response.sendfile': 'Call res.sendFile().',
};

function changedInExpress5({ on, key, how, args }: Touch): string | undefined {
  if (on === 'request' && how === 'set' && key === 'query')
    return 'assigns to req.query, which is a getter in Express 5, so the new value is never seen. Keep it in res.locals.';
  if (on !== 'response' || how !== 'call') return undefined;
  if (/^(redirect|location)$/.test(key) && args.some(isBack)) {
    return `calls res.${key}('back'), which Express 5 takes for a relative path. Use req.get('Referrer') || '/'.`;
  }
  if (key === 'redirect' && isStatus(args[1]))
    return 'calls res.redirect(url, status), whose order Express 5 no longer accepts. Put the status first.';
  if (/^(send|json|jsonp)$/.test(key) && args.length === 2 && args.some(isStatus)) {
    return `gives res.${key}() a status, which Express 5 ignores or sends as the body. Call res.status(status).${key}(body).`;
  }
  return key === 'send' && args.length === 1 && isStatus(args[0])
    ? 'calls res.send() with a status code, which Express 5 sends as the body of a 200. Call res.sendStatus().'
    : undefined;
}

function expressProblem(subject: Subject, trace: Trace, patches: Patches): Problem | undefined {
  const asResponse = usedAsResponse(trace, 'request');
  const [firstName] = trace.entries[0]?.names ?? [];
  if (
    asResponse &&
    !patches.anywhere('request', asResponse.key) &&
    (isResponseName(firstName) || usedAsRequest(trace, 'response') || !answers(trace))
  ) {
    return {
      touch: asResponse,
      message: `calls ${asResponse.key}() on its first argument, which is the request, so it throws. Declare it as (req, res).`,
    };
  }
  const asNext = usedAsNext(trace, 'response');
  if (asNext)
    return {
      touch: asNext,
      message:
        'calls its second argument as a Koa middleware does, but in Express that is the response, so it throws. Declare it as (req, res, next).',
    };
  const setsBody = evidence(
    trace,
    ({ on, key, how }) => on === 'request' && how === 'set' && key === 'body',
  );
  if (
    setsBody &&
    !mayPassOn(trace) &&
    !trace.lost.response &&
    !trace.lost.request &&
    !trace.next.error &&
    !trace.touches.some(({ on }) => on === 'response')
  ) {
    return {
      touch: setsBody,
      message:
        'sets body on its first argument as a Koa handler does, and never answers, so the request hangs. Declare it as (req, res), and call res.send().',
    };
  }
  const misspelled = evidence(
    trace,
    ({ on, key, how }) =>
      (on === 'request.param' && how === 'get' && !/^(call|apply|bind|length|name)$/.test(key)) ||
      (on === 'params' && how === 'call' && key === ''),
  );
  if (misspelled && !patches.byMiddleware('request', 'param')) {
    const read = misspelled.key
      ? `reads req.param.${misspelled.key}, which is never set`
      : 'calls req.params, which is an object';
    return { touch: misspelled, message: `${read}. Read req.params.${misspelled.key || 'name'}.` };
  }
  if (subject.app.generation !== 'express-5') return undefined;
  const gone = evidence(
    trace,
    ({ on, key, how }) =>
      how === 'call' &&
      Object.hasOwn(GONE_IN_EXPRESS_5, `${on}.${key}`) &&
      !patches.anywhere(on, key),
  );
  if (gone) {
    const name = `${gone.on.slice(0, 3)}.${gone.key}()`;
    return {
      touch: gone,
      message: `calls ${name}, which Express 5 has removed, so it throws. ${GONE_IN_EXPRESS_5[`${gone.on}.${gone.key}`]}`,
    };
  }
  const changed = evidence(
    trace,
    (touch) =>
      changedInExpress5(touch) !== undefined &&
      !(touch.how === 'set' && patches.byMiddleware('request', 'query', ['define'])),
  );
  return changed && { touch: changed, message: changedInExpress5(changed) ?? '' };
}

function koaProblem(subject: Subject, trace: Trace): Problem | undefined {
  const ofExpress = usedAsNext(trace, 'absent') ?? usedAsResponse(trace, 'next');
  if (ofExpress)
    return {
      touch: ofExpress,
      message:
        'is written as (req, res, next), but Koa calls it with (ctx, next), so it throws. Rewrite it for Koa, or wrap it in an adapter.',
    };
  const swapped =
    usedAsNext(trace, 'context') ??
    evidence(trace, ({ on, key, how }) => on === 'next' && how === 'set' && key === 'body');
  if (swapped)
    return {
      touch: swapped,
      message:
        'takes next first and the context second, but Koa passes them the other way round. Declare it as (ctx, next), or a param() callback as (value, ctx, next).',
    };
  if (trace.isGenerator) {
    return {
      touch: undefined,
      message:
        'is a generator, as in Koa 1, and Koa never runs its body. Make it an async function of (ctx, next).',
    };
  }
  const back =
    subject.app.generation === 'koa-3'
      ? evidence(
          trace,
          ({ key, how, args }) => how === 'call' && key === 'redirect' && isBack(args[0]),
        )
      : undefined;
  if (back)
    return {
      touch: back,
      message:
        "calls ctx.redirect('back'), which Koa 3 takes for a relative path. Call ctx.back().",
    };
  const status = evidence(
    trace,
    ({ on, key, how }) => on === 'context' && how === 'call' && key === 'status',
  );
  return (
    status && {
      touch: status,
      message:
        'calls ctx.status() as in Express, but in Koa it is a property, so it throws. Assign to ctx.status.',
    }
  );
}

export const handlerSignature: Rule = function* (subject) {
  const { app } = subject;
  const explained = new Set(
    [handlerArity, uncalledFactory].flatMap((rule) =>
      subject.draftsOf(rule).map(({ placement }) => placement),
    ),
  );
  const touches = once(() =>
    [...subject.handlers().keys()].flatMap((fn) => subject.trace(fn).touches),
  );
  const patches: Patches = {
    byMiddleware: (role, name, ways = ['set', 'define']) =>
      touches().some(({ on, key, how }) => on === role && key === name && ways.includes(how)),
    anywhere: (role, name) => extendsWith(app, role, name) || patches.byMiddleware(role, name),
  };
  for (const [fn, placement] of subject.handlers()) {
    if (explained.has(placement)) continue;
    const problem = (app.style === 'koa' ? koaProblem : expressProblem)(
      subject,
      subject.trace(fn),
      patches,
    );
    const site = problem?.touch?.site ?? { fn };
    if (problem) yield { placement, site, message: `${subjectName(site.fn)} ${problem.message}` };
  }
};
