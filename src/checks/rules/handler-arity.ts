import { arityOf } from '../../inspector/closure';
import type { Fn } from '../../inspector/peek';
import type { AuditedApp } from '../audited-app';
import {
  isErrorName,
  isRequestName,
  isResponseName,
  usedAsNext,
  usedAsRequest,
  usedAsResponse,
} from '../../analysis/argument-use';
import { mayFail, mayPassOn, mayRespond } from '../../analysis/outcomes';
import { wrapperChain } from '../../analysis/questions';
import type { Entry, Site, Access, Summary } from '../../analysis/summary';
import { isOwnHandler } from '../../base/registry';
import type { Placement } from '../../routes/table/placements';
import { doubtful, type Evidence, SHOWN } from '../evidence';
import type { Problem, Rule } from '../rule';

interface WrongArity extends Problem {
  at: Site;
  arity: number;
  /** The line that shows swapped arguments. */
  access?: Access;
  effect:
    'never-called' | 'taken-for-errors' | 'taken-for-requests' | 'hidden-by-wrapper' | 'swapped';
}

/** `(err, res, req, next)`: by its names, or by a use of each argument as the other. */
function hasSwappedArguments(summary: Summary): boolean {
  const [second, third] = summary.entries[0]?.names ?? [];
  if (isRequestName(third) && !isRequestName(second)) return true;
  const usesError = summary.accesses.some(
    ({ on, key }) => on === 'error' && /^(message|stack|status|name|code)$/.test(key),
  );
  return (
    usesError &&
    usedAsResponse(summary, 'request') !== undefined &&
    usedAsNext(summary, 'response') === undefined
  );
}

const BY_NAMES = doubtful('only the names of its parameters say so');

/** The evidence that a function which is taken for an error handler was written for requests. */
function isMeantForRequests(app: AuditedApp, fn: Fn, placement: Placement): Evidence | undefined {
  const summary = app.summaryOf(fn);
  // The error comes first, so the request's place holds what the author took for the response.
  const isShifted = usedAsResponse(summary, 'request') ?? usedAsNext(summary, 'response');
  const isAlone = placement.kind === 'route' && app.running(placement).every(isOwnHandler);
  if (isShifted || isAlone) return SHOWN;
  return isResponseName(summary.entries[0]?.names[0]) ? BY_NAMES : undefined;
}

const isNamedForErrors = ({ names: [first, second] }: Entry): boolean =>
  (isRequestName(second) && isErrorName(first)) || first === 'err' || first === 'error';

/** The function, of a wrapper and those inside it, that was written for errors and gets none. */
function meantForErrors(app: AuditedApp, fn: Fn): Fn | undefined {
  const summary = app.summaryOf(fn);
  const usesNextAsObject = summary.accesses.some(({ on, key }) => on === 'next' && key !== '');
  if (!usesNextAsObject && !summary.entries.some(isNamedForErrors)) return undefined;
  const chain = wrapperChain(summary);
  const named = chain.find(isNamedForErrors);
  if (named) return named.calledAs;
  // In (req, next, res), the first argument is no error.
  const used = isRequestName(summary.entries[0]?.names[0])
    ? undefined
    : usedAsResponse(summary, 'next');
  return used && (chain.find((entry) => entry.fn === used.site.fn)?.calledAs ?? fn);
}

/** It serves requests as it is, whatever its parameters are called. */
const worksForRequests = (summary: Summary): boolean =>
  !(usedAsResponse(summary, 'next') ?? usedAsRequest(summary, 'response')) &&
  (mayRespond(summary) || (mayPassOn(summary) && !mayFail(summary)));

function wrongArityOf(app: AuditedApp, fn: Fn, placement: Placement): WrongArity | undefined {
  const arity = arityOf(fn);
  if (arity > 4) return { at: { fn }, arity, effect: 'never-called' };
  if (arity === 4 && hasSwappedArguments(app.summaryOf(fn))) {
    // One that touches neither works whatever it calls them.
    const used =
      usedAsResponse(app.summaryOf(fn), 'request') ?? usedAsRequest(app.summaryOf(fn), 'response');
    return used && { at: used.site, arity, effect: 'swapped', access: used };
  }
  if (arity === 4) {
    const evidence = isMeantForRequests(app, fn, placement);
    return evidence && { at: app.siteOfHandler(fn), arity, effect: 'taken-for-errors', evidence };
  }
  const inner = meantForErrors(app, fn);
  if (!inner) return undefined;
  const isWrapped = inner !== fn && arityOf(inner) === 4;
  return {
    at: { fn: inner },
    arity,
    effect: isWrapped ? 'hidden-by-wrapper' : 'taken-for-requests',
    evidence: !isWrapped && worksForRequests(app.summaryOf(fn)) ? BY_NAMES : SHOWN,
  };
}

export const rule: Rule<WrongArity> = {
  name: 'handler-arity',
  level: 'error',
  description: "A function's length makes the framework skip it, or mistake its kind.",
  yieldsTo: ['uncalled-factory'],

  *check(app) {
    if (!app.framework.goesByArity) return;
    for (const [handler, placement] of app.handlers()) {
      const wrong = wrongArityOf(app, handler, placement);
      if (wrong) yield { ...wrong, placement, handler };
    }
  },

  explain({ at, arity, effect, access }, words) {
    const { name, signature, errorSignature } = words.framework;
    const subject = words.handler(at.fn, 'This function');
    const getsNoErrors = `so ${name} calls it for ordinary requests and never for an error`;
    switch (effect) {
      case 'never-called':
        return `${subject} declares ${arity} parameters, and ${name} calls only functions of up to four, so it never runs. Keep ${signature}, or ${errorSignature} for errors, and bind the rest.`;
      case 'taken-for-errors':
        return `${subject} declares four parameters, so ${name} takes it for an error handler and skips it on every request. Keep ${signature} and bind the fourth or, for errors, declare ${errorSignature} in that order, after the routes.`;
      case 'swapped':
        return `${subject} is an error handler with two swapped arguments: ${name} passes the request second and the response third, so ${access?.how === 'call' ? `it throws "res.${access.key} is not a function"` : 'what it reads is undefined'}. Declare it as ${errorSignature}.`;
      case 'hidden-by-wrapper':
        return `${subject} is an error handler, but the wrapper around it has a length of ${arity}, ${getsNoErrors}. Give the wrapper all four parameters: ${errorSignature}.`;
      case 'taken-for-requests':
        return `${subject} is written as an error handler, but its length is ${arity}, ${getsNoErrors}. Declare exactly ${errorSignature}, with no default value.`;
    }
  },
};
