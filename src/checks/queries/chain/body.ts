// Which body parser takes a request, and does it make what the handlers expect?
import { setsOnRequest } from '../../../analysis/questions';
import type { Access } from '../../../analysis/summary';
import type { KnownPackage } from '../../../models/packages/behaviour';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { doubtfulIf, type Evidence, weakest } from '../../evidence';
import { hasNoHost, standsAlone } from '../members/hosts';
import { noneProvides, providersIn, unreadAmong } from '../members/providers';
import {
  memberSetBy,
  membersProvidedBy,
  type Requirement,
  requirementsOf,
  throwsWithout,
} from '../members/requirements';
import { refusesWithout } from './refusals';
import { allSteps, type Step, stepsBefore, stepsOf } from './steps';

/** A known parser that each request at its step goes through. */
export interface Parser {
  step: Step;
  known: KnownPackage;
  /** In full, with their wildcards. */
  types: string[];
}

const SHORT_TYPES: Record<string, string> = {
  json: 'application/json',
  urlencoded: 'application/x-www-form-urlencoded',
  multipart: 'multipart/*',
  text: 'text/plain',
};

const inFull = (type: string): string =>
  type.startsWith('+') ? `*/*${type}` : (SHORT_TYPES[type] ?? type).toLowerCase();

export function takesType(pattern: string, type: string): boolean {
  const source = pattern.replace(/[^\w*]/g, '\\$&').replaceAll('*', '[^/]*');
  return new RegExp(`^${source}$`).test(type);
}

const providesBody = ({ summary }: Step): boolean => membersProvidedBy(summary).has('request.body');

function parserAt(step: Step): Parser | undefined {
  const [call, ...others] = step.summary.packages.filter(({ known }) => known.parses);
  const parses = call?.known.parses;
  if (!call?.sure || call.conditional || others.length > 0 || typeof parses !== 'object')
    return undefined;
  return { step, known: call.known, types: parses.map(inFull) };
}

const parsersIn = oncePerApp((app) =>
  (providersIn(app).get('request.body') ?? []).flatMap((step) => parserAt(step) ?? []),
);

/** It is `undefined` where something else may fill the body too. */
export function parsersAmong(steps: readonly Step[]): Parser[] | undefined {
  const parsers = steps.filter(providesBody).map(parserAt);
  return parsers.every((parser) => parser !== undefined) ? parsers : undefined;
}

/** What is lost where a parser never gets the body. */
export type Loss = 'form' | 'limit' | 'hook';

const extrasOf = ({ step, known }: Parser): string[] =>
  [...membersProvidedBy(step.summary).keys()].filter((member) => !known.adds.includes(member));

function lossOf(parser: Parser, first: Parser): Loss | undefined {
  if (parser.known.leavesAs !== first.known.leavesAs) return 'form';
  if ((parser.known.limit ?? 0) > (first.known.limit ?? Infinity)) return 'limit';
  return extrasOf(parser).some((member) => !extrasOf(first).includes(member)) ? 'hook' : undefined;
}

const namesSignature = ({ key, args }: Access): boolean =>
  /signature|hmac/i.test(`${key} ${String(args[0]?.values[0])}`);

export interface Overtaken {
  parser: Parser;
  first: Parser;
  /** A content type that both take. */
  type: string;
  loss: Loss;
  evidence: Evidence;
}

function overtaking(app: AuditedApp, parser: Parser): Overtaken | undefined {
  const { placement } = parser.step;
  const shared = ({ types }: Parser): string | undefined =>
    parser.types.find((own) => types.some((type) => takesType(type, own))) ??
    types.find((type) => parser.types.some((own) => takesType(own, type)));
  const earlier = (stepsBefore(app, parser.step) ?? []).filter(
    (step) => step.placement.kind === 'use' || step.placement === placement,
  );
  const first = parsersAmong(earlier)?.find(shared);
  const [type, loss] = first ? [shared(first), lossOf(parser, first)] : [];
  if (!first || !type || !loss) return undefined;

  const getsNothing = parser.types.every((own) => first.types.some((one) => takesType(one, own)));
  // Behind the others, a parser for more types is their fallback, unless a signature needs the bytes.
  const checksSignature = stepsOf(app, placement).some(({ summary }) =>
    summary.accesses.some(namesSignature),
  );
  if (!getsNothing && (loss !== 'form' || placement.kind === 'use')) return undefined;
  const evidence = weakest(
    doubtfulIf(!getsNothing && !checksSignature, 'it may be there for other content types'),
    doubtfulIf(
      loss === 'form' && extrasOf(first).length > 0,
      'the first parser keeps more of the body',
    ),
  );
  return { parser, first, type, loss, evidence };
}

/** The parsers that do something of their own, and never get to, since the body has been read. */
export function overtakenParsers(app: AuditedApp): Overtaken[] {
  const parsers = parsersIn(app);
  return parsers.slice(1).flatMap((parser) => overtaking(app, parser) ?? []);
}

export interface UnparsedRead {
  step: Step;
  requirement: Requirement;
  parser: Parser;
  evidence?: Evidence;
}

const isFieldOfData = (field = ''): boolean =>
  !/^\d*$/.test(field) && !(field in Buffer.prototype) && !(field in String.prototype);

/** The reads of a field, where each parser on the way leaves the body as bytes or text. */
export function readsOfUnparsedBody(app: AuditedApp): UnparsedRead[] {
  if (!parsersIn(app).some(({ known }) => known.leavesAs)) return [];
  return allSteps(app).flatMap((step) => {
    const requirement = requirementsOf(step.summary).find(
      ({ member, use, field }) =>
        member === 'request.body' && use === 'opened' && isFieldOfData(field),
    );
    const parsers =
      requirement && !providesBody(step) ? parsersAmong(stepsBefore(app, step) ?? []) : undefined;
    const [parser] = parsers?.every(({ known }) => known.leavesAs) ? parsers : [];
    return requirement && parser ? [{ step, requirement, parser }] : [];
  });
}

const skips = ({ known }: Parser, method: string): boolean =>
  known.parsedMethods
    ? !known.parsedMethods.includes(method)
    : known.leavesNoBody === true && /^(GET|HEAD)$/.test(method);

/** The reads of the body, where each parser in the chain leaves it undefined for the route's method. */
export function readsOfSkippedBody(app: AuditedApp): UnparsedRead[] {
  const parsers = parsersIn(app);
  return app.routes.flatMap((route) => {
    if (route.method === 'ALL' || !parsers.some((parser) => skips(parser, route.method))) return [];
    const [read] = stepsOf(app, route).flatMap((step) => {
      const requirement = requirementsOf(step.summary).find(
        ({ member }) => member === 'request.body',
      );
      return requirement ? [{ step, requirement }] : [];
    });
    if (!read || read.requirement.by || read.requirement.use === 'tested') return [];
    const { step, requirement } = read;
    // Code that a GET shares with a POST may read the body only for that.
    const isSure = throwsWithout(requirement) && !requirement.conditional;
    const isForOthers =
      /^(GET|HEAD)$/.test(route.method) ||
      app.routes.some((other) => other.method !== route.method && other.handlers.includes(step.fn));
    if (isForOthers && !isSure) return [];
    const before = stepsBefore(app, step) ?? [];
    const mayFill = (one: Step): boolean =>
      setsOnRequest(one.summary, 'method') ||
      (!parserAt(one) &&
        one.summary.accesses.some((access) => memberSetBy(access) === 'request.body'));
    const met = before.flatMap((one) => parserAt(one) ?? []);
    const [parser] = met;
    if (!parser || !met.every((one) => skips(one, route.method)) || [...before, step].some(mayFill))
      return [];
    const evidence = weakest(
      standsAlone(app, 'give it'),
      hasNoHost(app, requirement.at, 'give it'),
      noneProvides(app, unreadAmong(app, before, requirement.member), requirement.member),
    );
    return [{ step, requirement, parser, evidence }];
  });
}

const takesMultipart = ({ types }: Parser): boolean =>
  types.some((type) => takesType(type, 'multipart/form-data'));

/** The handlers that insist on a field of the body, before their route's upload middleware has read the form. */
export function readsBeforeUploads(app: AuditedApp): UnparsedRead[] {
  const parsers = parsersIn(app);
  return parsers
    .filter((parser) => takesMultipart(parser) && parser.step.placement.kind === 'route')
    .flatMap((parser) => {
      const earlier = stepsBefore(app, parser.step) ?? [];
      const others = parsersAmong(earlier);
      // With no parser at all before it, the body is missing as any other member may be.
      if (!others?.length || others.some(takesMultipart) || parser.types.length > 1) return [];
      const reads = earlier
        .filter(({ placement }) => placement === parser.step.placement)
        .flatMap((step) => {
          const requirement = requirementsOf(step.summary).find(
            ({ member }) => member === 'request.body',
          );
          return requirement && (requirement.by ?? refusesWithout(step.summary, requirement.member))
            ? [{ step, requirement, parser }]
            : [];
        });
      return reads.slice(0, 1);
    });
}
