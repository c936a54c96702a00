import { isRequest, statusesOf } from '../handlers/questions';
import type { Touch, Trace } from '../handlers/trace';
import { isOwnHandler } from '../support/registry';
import { probe } from '../table/probe';
import { sampleOf } from '../table/samples';
import { scopesAround, type Step } from '../table/steps';
import { handlerArity } from './handler-arity';
import { type Draft, routeName, type Rule, type Subject, subjectName } from './shared/subject';

function* earlyErrorHandlers(subject: Subject): Generator<Draft> {
  const explained = subject.explainedBy(handlerArity);
  const errorSteps = subject.middleware.filter(({ handlers }) => handlers.some((fn) => subject.isErrorHandler(fn)));
  for (const step of subject.routes) {
    const first = step.handlers.find((fn) => !isOwnHandler(fn));
    if (!first || !subject.isErrorHandler(first) || explained.has(step)) continue;
    const message = `${subjectName(first, 'This error handler')} is first in its route, where only an error from an earlier handler of that route could reach it, so it never runs. Put it last.`;
    yield { step, site: subject.siteOfHandler(first), message };
  }
  for (const step of errorSteps) {
    const [fn] = step.handlers;
    const isInside = (other: Step): boolean => scopesAround(other.scope).includes(step.scope);
    const routes = subject.routes.filter(
      (route) => isInside(route) && (step.path === '/' || !step.pattern.segments || route.path.startsWith(step.path)),
    );
    const [route] = routes;
    if (!fn || !route || route.order < step.order || explained.has(step)) continue;
    const canFail = subject.middleware.some(
      (other) =>
        other.order < step.order && isInside(other) && subject.running(other).some((one) => !isOwnHandler(one)),
    );
    const isCaughtLater = errorSteps.some(
      (other) => other.order > route.order && scopesAround(step.scope).includes(other.scope),
    );
    // After a body parser, an early handler may be meant for the parser's errors alone. One that answers 500 is not.
    const trace = subject.trace(fn);
    const isForEverything =
      !trace.next.error && !trace.next.plain && !statusesOf(trace).every(({ status }) => status < 500);
    if (canFail && isCaughtLater) continue;
    const message = `${subjectName(fn, 'This error handler')} comes before every route, and errors only travel forward, so it never sees theirs. Move it after the routes.`;
    const related = [{ message: `${routeName(route)} is the first route`, site: subject.siteOf(route) }];
    yield { step, message, related, atMost: !canFail || isForEverything ? undefined : 'hint' };
  }
}

const setsBody = (trace: Trace): boolean =>
  trace.touches.some(({ on, key, how }) => (on === 'request' || on === 'raw') && how === 'set' && key === 'body');

/** It fills the body, and reads the stream or the headers that describe it. */
const isBodyParser = (trace: Trace): boolean =>
  setsBody(trace) &&
  (trace.lost.request || trace.touches.some((touch) => isRequest(touch) && /^(on|pipe|is|headers)$/.test(touch.key)));

const readsBody = ({ on, key, how, sure }: Touch): boolean =>
  on === 'request' && key === 'body' && how === 'get' && sure;

function* lateBodyParsers(subject: Subject): Generator<Draft> {
  const parsers = subject.middleware.filter(({ handlers }) => handlers.some((fn) => isBodyParser(subject.trace(fn))));
  const last = parsers.at(-1)?.order ?? -1;
  for (const step of subject.routes) {
    if (step.order > last || /^(GET|HEAD|OPTIONS)$/.test(step.method)) continue;
    const own = step.handlers.map((fn) => subject.trace(fn));
    const read = own.flatMap(({ touches }) => touches).find(readsBody);
    const path = read && sampleOf(step);
    if (!read || path === undefined) continue;
    const way = probe(subject.root, { method: step.method, path }).map((hit) => hit.step);
    const parser = way.find((other) => other.order > step.order && parsers.some((one) => one === other));
    const before = [
      ...way.flatMap((other) => (other.order < step.order ? other.handlers.map((fn) => subject.trace(fn)) : [])),
      ...own,
    ];
    if (!parser || before.some(setsBody)) continue;
    const message =
      'The handler reads the body, but the body parser is registered after this route, so the body is always undefined. Move the parser before the routes.';
    const related = [{ message: 'the body parser', site: subject.siteOf(parser) }];
    const mayBeParsed = before.some(({ lost, writesAny }) => (lost.request && lost.next) || writesAny);
    yield { step, site: read.site, message, related, atMost: mayBeParsed ? 'hint' : undefined };
  }
}

export const middlewareOrder: Rule = function* (subject) {
  if (subject.app.style === 'express') yield* earlyErrorHandlers(subject);
  yield* lateBodyParsers(subject);
};
