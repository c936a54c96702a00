import { arityOf } from '../closures/closure';
import type { Fn } from '../closures/peek';
import { wrapperChain } from '../handlers/questions';
import type { Entry } from '../handlers/trace';
import { isOwnHandler } from '../registry/registry';
import type { Placement } from '../table/placements';
import {
  isErrorName,
  isRequestName,
  isResponseName,
  usedAsNext,
  usedAsResponse,
} from './shared/signatures';
import { type Rule, type Subject, subjectName } from './shared/subject';
import { uncalledFactory } from './uncalled-factory';

/** Whether a function that Express takes for an error handler was written for requests. */
function isMeantForRequests(subject: Subject, fn: Fn, placement: Placement): boolean {
  const trace = subject.trace(fn);
  // Express puts the error first, so the request's place holds what the author took for the response.
  const [second] = trace.entries[0]?.names ?? [];
  if (isResponseName(second) || usedAsResponse(trace, 'request') || usedAsNext(trace, 'response'))
    return true;
  return placement.kind === 'route' && subject.running(placement).every(isOwnHandler);
}

const isNamedForErrors = ({ names: [first, second] }: Entry): boolean =>
  (isRequestName(second) && isErrorName(first)) || first === 'err' || first === 'error';

/** The function, of a wrapper and those inside it, that was written for errors though Express gives it none. */
function meantForErrors(subject: Subject, fn: Fn): Fn | undefined {
  const trace = subject.trace(fn);
  if (
    !trace.entries.some(isNamedForErrors) &&
    !trace.touches.some(({ on, key }) => on === 'next' && key !== '')
  )
    return undefined;
  const chain = wrapperChain(trace);
  const named = chain.find(isNamedForErrors);
  const used = usedAsResponse(trace, 'next');
  return (
    named?.calledAs ?? (used && (chain.find((entry) => entry.fn === used.site.fn)?.calledAs ?? fn))
  );
}

function problemOf(
  subject: Subject,
  fn: Fn,
  placement: Placement,
): { message: string; inner: Fn } | undefined {
  const arity = arityOf(fn);
  if (arity > 4) {
    const message = `declares ${arity} parameters, and Express calls only functions of up to four, so it never runs. Keep (req, res, next), or (err, req, res, next) for errors, and bind the rest.`;
    return { message, inner: fn };
  }
  if (arity === 4) {
    const message =
      'declares four parameters, so Express takes it for an error handler and skips it on every request. Keep (req, res, next) and bind the fourth or, for errors, declare (err, req, res, next) in that order, after the routes.';
    return isMeantForRequests(subject, fn, placement)
      ? { message, inner: subject.siteOfHandler(fn).fn }
      : undefined;
  }
  const inner = meantForErrors(subject, fn);
  if (!inner) return undefined;
  const effect = 'so Express calls it for ordinary requests and never for an error';
  const message =
    inner !== fn && arityOf(inner) === 4
      ? `is an error handler, but the wrapper around it has a length of ${arity}, ${effect}. Give the wrapper all four parameters: (err, req, res, next).`
      : `is written as an error handler, but its length is ${arity}, ${effect}. Declare exactly (err, req, res, next), with no default value.`;
  return { message, inner };
}

export const handlerArity: Rule = function* (subject) {
  if (subject.app.style !== 'express') return;
  const factories = new Set(subject.draftsOf(uncalledFactory).map(({ site }) => site?.fn));
  for (const [fn, placement] of subject.handlers()) {
    const problem = factories.has(fn) ? undefined : problemOf(subject, fn, placement);
    if (problem)
      yield {
        placement,
        site: { fn: problem.inner },
        message: `${subjectName(problem.inner, 'This function')} ${problem.message}`,
      };
  }
};
