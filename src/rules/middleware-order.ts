import { isRequest, statusesOf } from '../handlers/questions';
import type { Touch, Trace } from '../handlers/trace';
import { isOwnHandler } from '../registry/registry';
import { type Placement, scopesAround } from '../table/placements';
import { probe } from '../table/probe';
import { sampleOf } from '../table/samples';
import { handlerArity } from './handler-arity';
import { type Draft, routeName, type Rule, type Subject, subjectName } from './shared/subject';

function* earlyErrorHandlers(subject: Subject): Generator<Draft> {
  const explained = subject.explainedBy(handlerArity);
  const errorPlacements = subject.middleware.filter(({ handlers }) =>
    handlers.some((fn) => subject.isErrorHandler(fn)),
  );
  for (const placement of subject.routes) {
    const first = placement.handlers.find((fn) => !isOwnHandler(fn));
    if (!first || !subject.isErrorHandler(first) || explained.has(placement)) continue;
    const message = `${subjectName(first, 'This error handler')} is first in its route, where only an error from an earlier handler of that route could reach it, so it never runs. Put it last.`;
    yield { placement, site: subject.siteOfHandler(first), message };
  }
  for (const placement of errorPlacements) {
    const [fn] = placement.handlers;
    const isInside = (other: Placement): boolean =>
      scopesAround(other.scope).includes(placement.scope);
    const route = subject.routes.find(
      (route) =>
        isInside(route) &&
        (placement.path === '/' ||
          !placement.pattern.segments ||
          route.path.startsWith(placement.path)),
    );
    if (!fn || !route || route.order < placement.order || explained.has(placement)) continue;
    const canFail = subject.middleware.some(
      (other) =>
        other.order < placement.order &&
        isInside(other) &&
        subject.running(other).some((one) => !isOwnHandler(one)),
    );
    const isCaughtLater = errorPlacements.some(
      (other) => other.order > route.order && scopesAround(placement.scope).includes(other.scope),
    );
    // After a body parser, an early handler may be meant for the parser's errors alone. One that answers 500 is not.
    const trace = subject.trace(fn);
    const isForEverything =
      !trace.next.error &&
      !trace.next.plain &&
      !statusesOf(trace).every(({ status }) => status < 500);
    if (canFail && isCaughtLater) continue;
    const message = `${subjectName(fn, 'This error handler')} comes before every route, and errors only travel forward, so it never sees theirs. Move it after the routes.`;
    const related = [
      { message: `${routeName(route)} is the first route`, site: subject.siteOf(route) },
    ];
    yield { placement, message, related, atMost: !canFail || isForEverything ? undefined : 'hint' };
  }
}

const setsBody = (trace: Trace): boolean =>
  trace.touches.some(
    ({ on, key, how }) => (on === 'request' || on === 'raw') && how === 'set' && key === 'body',
  );

/** It fills the body, and reads the stream or the headers that describe it. */
const isBodyParser = (trace: Trace): boolean =>
  setsBody(trace) &&
  (trace.lost.request ||
    trace.touches.some((touch) => isRequest(touch) && /^(on|pipe|is|headers)$/.test(touch.key)));

/** A read that counts on a parsed body. Code that reads the stream does not, nor does a middleware that checks first. */
function bodyReadOf({ touches }: Trace, { kind }: Placement): Touch | undefined {
  const read = touches.find(
    ({ on, key, how, sure }) =>
      sure &&
      how === 'get' &&
      (kind === 'use' ? on === 'request.body' : on === 'request' && key === 'body'),
  );
  const copes = (touch: Touch): boolean =>
    isRequest(touch) &&
    (/^(on|pipe)$/.test(touch.key) ||
      (kind === 'use' && touch.key === 'body' && touch.how === 'test'));
  return read && !touches.some(copes) ? read : undefined;
}

function* lateBodyParsers(subject: Subject): Generator<Draft> {
  const parsers = new Set(
    [...subject.handlers().keys()].filter((fn) => isBodyParser(subject.trace(fn))),
  );
  const last =
    subject.placements.findLast(({ handlers }) => handlers.some((fn) => parsers.has(fn)))?.order ??
    -1;
  for (const placement of subject.placements) {
    if (placement.order > last || /^(GET|HEAD|OPTIONS)$/.test(placement.method)) continue;
    const reader = placement.handlers.find((fn) => bodyReadOf(subject.trace(fn), placement));
    const path = reader && sampleOf(placement);
    if (!reader || path === undefined) continue;
    const way = probe(subject.root, {
      method: placement.kind === 'use' ? 'POST' : placement.method,
      path,
    }).map((hit) => hit.placement);
    const at = placement.handlers.indexOf(reader) + 1;
    const after = [
      ...placement.handlers.slice(at),
      ...way.flatMap((other) =>
        other.order > placement.order && other.kind === 'use' ? other.handlers : [],
      ),
    ];
    const earlier = way.flatMap((other) =>
      other.order < placement.order ? other.handlers.map((fn) => subject.trace(fn)) : [],
    );
    const own = placement.handlers.slice(0, at).map((fn) => subject.trace(fn));
    const parser = after.find((fn) => parsers.has(fn));
    if (!parser || [...earlier, ...own].some(setsBody)) continue;
    const message = `${subjectName(reader)} reads the body, but the body parser is registered after it, so the body is always undefined. Move the parser up.`;
    const related = [{ message: 'the body parser', site: subject.siteOfHandler(parser) }];
    const mayBeParsed =
      earlier.some(({ lost }) => lost.request && lost.next) || own.some(({ lost }) => lost.request);
    yield {
      placement,
      site: bodyReadOf(subject.trace(reader), placement)?.site,
      message,
      related,
      atMost: mayBeParsed ? 'hint' : undefined,
    };
  }
}

/** In Koa, errors travel back up, so the middleware that catches them must come first. */
function* lateErrorCatchers(subject: Subject): Generator<Draft> {
  const catcher = subject.middleware.find(({ handlers }) =>
    handlers.some((fn) => subject.trace(fn).next.caught),
  );
  const route = subject.routes.at(-1);
  if (!catcher || !route || catcher.order < route.order || catcher.scope !== subject.root) return;
  // It may be there for the middleware after it.
  const hasFollowers = subject.middleware.some(({ order }) => order > catcher.order);
  const message =
    'This middleware catches the errors of what comes after it, and every route comes before it, so it never sees theirs. Register it first.';
  yield {
    placement: catcher,
    message,
    related: [{ message: `${routeName(route)} is the last route`, site: subject.siteOf(route) }],
    atMost: hasFollowers ? 'hint' : undefined,
  };
}

export const middlewareOrder: Rule = function* (subject) {
  yield* subject.app.style === 'express' ? earlyErrorHandlers(subject) : lateErrorCatchers(subject);
  yield* lateBodyParsers(subject);
};
