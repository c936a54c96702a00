// Made-up handlers get a real request down each branch, and the findings are held to what happened.
import fc from 'fast-check';
import request from 'supertest';
import { audit } from '../src';
import { LIMITS } from '../src/errors/limits';
import { unfoldWays } from '../src/handlers/ways/unfold';
import { Table } from '../src/table/table';
import { loud } from './support/rule-cases';
import { EXPRESS_5 } from './support/stacks';

const KEYS = ['a', 'b', 'c'];
const QUERIES = Array.from({ length: 2 ** KEYS.length }, (_, bits) =>
  Object.fromEntries(KEYS.filter((key, at) => bits & (1 << at)).map((key) => [key, '1'])),
);

const input = fc.constantFrom(...KEYS.flatMap((key) => [`req.query.${key}`, `!req.query.${key}`]));
const joined = fc.tuple(input, fc.constantFrom('&&', '||'), input).map((parts) => parts.join(' '));
const condition = fc.oneof(input, joined);
const simple = fc.constantFrom(
  'res.send("x");',
  'return res.json(1);',
  'return;',
  'res.status(201);',
  'reply(res);',
  'if (refuses(req, res)) return;',
  'refuses(req, res);',
  'await null;',
  'if (!res.headersSent) res.sendStatus(200);',
);
const blockOf = (statement) =>
  fc.array(statement, { minLength: 1, maxLength: 3 }).map((lines) => `{ ${lines.join(' ')} }`);
const around = (inner) =>
  fc.oneof(
    simple,
    fc.tuple(condition, blockOf(inner)).map(([test, yes]) => `if (${test}) ${yes}`),
    fc
      .tuple(condition, blockOf(inner), blockOf(inner))
      .map(([test, yes, no]) => `if (${test}) ${yes} else ${no}`),
    blockOf(inner).map((body) => `await (async () => ${body})();`),
  );

const reply = (res) => res.send('reply');
function refuses(req, res) {
  if (req.query.c) return false;
  res.sendStatus(400);
  return true;
}
const handlerOf = (body) =>
  new Function('reply', 'refuses', `return async (req, res) => ${body}`)(reply, refuses);

test('double-response and no-response say what real requests show', async () => {
  const bodies = fc.sample(blockOf(around(around(simple))), { seed: 14, numRuns: 120 });
  let handler;
  let happened;
  const { app: watcher } = EXPRESS_5[1].make();
  watcher.get('/', async (req, res) => {
    await handler(req, res).catch(({ code }) =>
      happened.add(code === 'ERR_HTTP_HEADERS_SENT' ? 'double-response' : code),
    );
    if (res.headersSent) return;
    happened.add('no-response');
    res.end();
  });
  const server = watcher.listen(0, '127.0.0.1');
  await new Promise((listening) => server.once('listening', listening));
  const outcomes = new Set();
  try {
    for (const body of bodies) {
      [handler, happened] = [handlerOf(body), new Set()];
      await Promise.all(QUERIES.map((query) => request(server).get('/').query(query)));
      const found = new Set(
        loud(audit(EXPRESS_5[1].make().app.get('/', handler))).map(({ rule }) => rule),
      );
      expect({ body, rules: [...found].sort() }).toEqual({ body, rules: [...happened].sort() });
      outcomes.add([...happened].sort().join());
    }
  } finally {
    server.close();
  }
  // Sound handlers, each mistake alone, and both together.
  expect(outcomes.size).toBe(4);
});

test('branches do not multiply the ways', () => {
  const waysOf = (line) => {
    const lines = Array.from({ length: 40 }, (_, at) => line.replaceAll('N', String(at)));
    const handler = handlerOf(`{ ${lines.join(' ')} res.end(); }`);
    return unfoldWays(new Table(EXPRESS_5[1].make().app).current.app.tracer.trace(handler).flow);
  };
  expect(waysOf('if (req.query.kN) res.set("x-N", "1");').all).toHaveLength(1);
  expect(waysOf('if (req.query.kN) return res.send("N");').all).toHaveLength(41);
  const { all, isPartial } = waysOf('if (req.query.kN) res.send("N");');
  expect([all.length, isPartial]).toEqual([LIMITS.ways, true]);
});
