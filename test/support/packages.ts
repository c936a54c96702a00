// Holds a row of the table of known packages against what the real package does with real requests.
import fs from 'node:fs';
import { IncomingMessage } from 'node:http';
import path from 'node:path';
import { inspecting } from '../../src/inspector/session';
import { knownPackageOf } from '../../src/models/packages/known';
import { client, EXPRESS_4, NEW_KOA } from './stacks';

export const JSON_BODY = { type: 'application/json', body: '{"a":1}' };
export const FORM = { type: 'application/x-www-form-urlencoded', body: 'a=1' };
export const TEXT = { type: 'text/plain', body: 'a' };
export const BYTES = { type: 'application/octet-stream', body: 'a' };
export const UPLOAD = {
  type: 'multipart/form-data; boundary=x',
  body: [
    '--x\r\nContent-Disposition: form-data; name="a"\r\n\r\n1',
    '--x\r\nContent-Disposition: form-data; name="f"; filename="f"\r\nContent-Type: text/plain\r\n\r\n1',
    '--x--\r\n',
  ].join('\r\n'),
};
export const PREFLIGHT = {
  method: 'options',
  headers: { origin: 'http://a.test', 'access-control-request-method': 'PUT' },
};
const BODIES = [JSON_BODY, FORM, TEXT, BYTES, UPLOAD];
const ASSORTED = [{}, { url: '/favicon.ico' }, PREFLIGHT, JSON_BODY];
const PASSED = 299;

// Passport 0.4 puts its methods on Node's own prototype, which all test files of a process share.
const NODES_OWN = Object.keys(IncomingMessage.prototype);
afterEach(() => {
  for (const key of Object.keys(IncomingMessage.prototype))
    if (!NODES_OWN.includes(key)) delete IncomingMessage.prototype[key];
});

export const knownOf = (fn, self?) => inspecting(() => knownPackageOf(fn, () => self));

export function send(app, { url = '/a', type, body, method = body ? 'post' : 'get', headers }) {
  const pending = client(app)[method](url);
  pending.set(headers ?? {}).timeout(5000);
  return body ? pending.type(type).send(body) : pending;
}

const holdersOf = (isKoa, [first, second]) =>
  isKoa
    ? {
        context: first,
        request: first.request,
        response: first.response,
        locals: first.state,
        raw: first.req,
      }
    : { request: first, response: second, locals: second.locals };

const valueAt = (holders, member) => member.split('.').reduce((on, key) => on[key], holders);

/** Members of Node's own, and those that a package keeps for itself, are left out. */
const membersOf = (holders) =>
  Object.entries(holders).flatMap(([role, holder]) =>
    Object.keys(holder)
      .filter((key) => !/^(_|length$)/.test(key) && !(key in (Object.getPrototypeOf(holder) ?? {})))
      .map((key) => `${role}.${key}`),
  );

/** Sends one request through the middleware, and tells what the handler after it saw. */
async function observe(isKoa, { make, needs, before = () => [] }, loaded, request) {
  const { app } = (isKoa ? NEW_KOA[1] : EXPRESS_4[1]).make();
  const hookCalls = [];
  const hook = (fn) =>
    function spy(...args) {
      hookCalls.push({ spy, args, isLate: seen.holders !== undefined });
      return fn(...args);
    };
  const seen = { hookCalls, hasReturned: false };
  const fn = make(loaded, { app, hook });
  const watched = (first, second, third) => {
    seen.args = [first, second];
    seen.had = membersOf(holdersOf(isKoa, seen.args));
    const result = fn(first, second, third);
    seen.hasReturned = true;
    return result;
  };
  const last = (first, second) => {
    seen.holders = holdersOf(isKoa, seen.args);
    seen.added = membersOf(seen.holders).filter((member) => !seen.had.includes(member));
    seen.isAtOnce = !seen.hasReturned;
    if (isKoa) Object.assign(first, { status: PASSED, body: 'passed' });
    else second.status(PASSED).send('passed');
  };
  for (const step of [needs?.(app) ?? [], before(loaded), watched, last].flat()) app.use(step);
  const reply = await send(app, request);
  return { ...seen, reply, known: knownOf(fn) };
}

async function checkPassing(run, { passes = {}, unlisted = [], mayWait, uses, shows }) {
  const seen = await run(passes);
  const { known, holders, added, reply } = seen;
  expect(reply.status).toBe(PASSED);
  uses?.(holders);
  expect(known.adds.filter((member) => valueAt(holders, member) === undefined)).toEqual([]);
  expect(added.filter((member) => !known.adds.includes(member)).sort()).toEqual(unlisted);
  const isAtOnce = seen.isAtOnce && !mayWait && !holders.context;
  expect(known.callsBack).toBe(isAtOnce ? 'at once' : 'later');
  expect(known.rewritesUrl === true).toBe(holders.request.url !== holders.request.originalUrl);
  for (const { spy, args, isLate } of seen.hookCalls) {
    const hook = known.hooks.find(({ fn }) => fn === spy);
    expect(hook?.when).toBe(isLate ? 'at the end' : 'before');
    const request = hook.args.includes('holder')
      ? args[hook.args.indexOf('holder')].req
      : args[hook.args.indexOf('request')];
    expect(request).toBe(seen.args[0]);
  }
  shows?.(seen);
}

async function checkAnswers(run, known, { answers }) {
  const statuses = [];
  for (const request of answers ? [answers] : ASSORTED)
    statuses.push((await run(request)).reply.status);
  const [status] = statuses;
  const isFile = () => fs.existsSync(path.join(known.files.root, answers.url));
  const HOLDS = {
    never: () => statuses.every((one) => one === PASSED) && !answers,
    refusals: () => status >= 300,
    preflights: () => status === 204 && answers === PREFLIGHT,
    paths: () => status === 200 && known.paths.includes(answers.url),
    files: () => status === 200 && isFile(),
    any: () => status === 200,
  };
  expect({ statuses, holds: HOLDS[known.answers]() }).toEqual({ statuses, holds: true });
}

async function checkParsing(run, { parses }) {
  const takes = (type) => parses.some((one) => type.includes(one.replace(/\*$/, '')));
  for (const request of BODIES) {
    const { body = {} } = (await run(request)).holders.request;
    expect([request.type, Object.keys(body).length > 0]).toEqual([
      request.type,
      takes(request.type),
    ]);
  }
}

/**
 * A case makes a row's middleware. `passes` is a request that it lets through, `answers` one that it
 * answers, `needs` makes what it needs, and `before` what else runs first. `unlisted` is what it adds beyond its
 * row, and `mayWait` says that other requests than this one are passed on later.
 */
export function holdRows(cases, isKoa) {
  for (const one of cases)
    for (const from of one.from ?? [one.row.split(' ')[0]])
      test(`${one.row}${one.title ? `, ${one.title}` : ''} (${/([^/]+)\/node_modules\/body/.exec(from)?.[1] ?? from})`, async () => {
        const run = (request, changes?) =>
          observe(isKoa, { ...one, ...changes }, require(from), request);
        const { known } = await run({});
        expect(known?.row).toBe(one.row);
        if (known.callsBack !== 'never') await checkPassing(run, one);
        await checkAnswers(run, known, one);
        if (Array.isArray(known.parses)) await checkParsing(run, known);
        if (known.needs.length === 0) return;
        const { reply, holders } = await run(one.passes ?? {}, { needs: undefined });
        const isPutOff = Boolean(known.idlesWithout || known.needsOnCallOf);
        expect(reply.status).toBe(isPutOff ? PASSED : 500);
        if (known.needsOnCallOf?.includes('request.flash'))
          expect(() => holders.request.flash()).toThrow(/session/);
      });
}
