// Made-up handlers get a real request down each branch, and the findings are held to what happened.
import { once } from 'node:events';
import { connect } from 'node:net';
import fc from 'fast-check';
import { audit } from '../src';
import { LIMITS } from '../src/base/errors/limits';
import { Table } from '../src/routes/table/table';
import { loud } from './support/rule-cases';
import { EXPRESS_5 } from './support/stacks';

const KEYS = ['a', 'b', 'c'];
const QUERIES = Array.from({ length: 2 ** KEYS.length }, (_, bits) =>
  KEYS.filter((key, at) => bits & (1 << at))
    .map((key) => `${key}=1`)
    .join('&'),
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

/** Each handler has helpers of its own, since a shared one is reported only once. */
const HELPERS = `const reply = (res) => res.send('reply');
  function refuses(req, res) { if (req.query.c) return false; res.sendStatus(400); return true; }`;
const handlerOf = (body) => new Function(`${HELPERS} return async (req, res) => ${body}`)();

/** For each handler, the rules that real requests down all its branches show it to break. */
async function mistakesOf(handlers) {
  const happened = handlers.map(() => new Set());
  const { app } = EXPRESS_5[1].make();
  app.get('/:at', async (req, res) => {
    const { at } = req.params;
    await handlers[at](req, res).catch(({ code }) =>
      happened[at].add(code === 'ERR_HTTP_HEADERS_SENT' ? 'double-response' : code),
    );
    if (res.headersSent) return;
    happened[at].add('no-response');
    res.end();
  });
  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  // One connection carries all the requests, without waiting for each reply.
  const targets = handlers.flatMap((_, at) => QUERIES.map((query) => `/${at}?${query}`));
  const lines = targets.map((target) => `GET ${target} HTTP/1.1\r\nHost: test\r\n`);
  const socket = connect(server.address().port, '127.0.0.1');
  socket.write(`${lines.join('\r\n')}Connection: close\r\n\r\n`);
  await once(socket.resume(), 'close');
  server.close();
  return happened.map((rules) => [...rules].sort());
}

test('double-response and no-response say what real requests show', async () => {
  const bodies = fc.sample(blockOf(around(around(simple))), { seed: 14, numRuns: 120 });
  const handlers = bodies.map(handlerOf);
  const happened = await mistakesOf(handlers);
  const { app } = EXPRESS_5[1].make();
  handlers.forEach((handler, at) => app.get(`/${at}`, handler));
  const findings = loud(audit(app));
  bodies.forEach((body, at) => {
    const rules = findings.filter(({ route }) => route.path === `/${at}`).map(({ rule }) => rule);
    expect({ body, rules: [...new Set(rules)].sort() }).toEqual({ body, rules: happened[at] });
  });
  // Sound handlers, each mistake alone, and both together.
  expect(new Set(happened.map(String)).size).toBe(4);
});

test('branches do not multiply the code paths, and past the limit the outcome is unknown', () => {
  const summaryOf = (line) => {
    const lines = Array.from({ length: 40 }, (_, at) => line.replaceAll('N', String(at)));
    const handler = handlerOf(`{ ${lines.join(' ')} res.end(); }`);
    return new Table(EXPRESS_5[1].make().app).current.app.summarizer.summaryOf(handler);
  };
  expect(summaryOf('if (req.query.kN) res.set("x-N", "1");').codePaths).toHaveLength(1);
  expect(summaryOf('if (req.query.kN) return res.send("N");').codePaths).toHaveLength(41);
  const { outcomes, codePaths } = summaryOf('if (req.query.kN) res.send("N");');
  expect(outcomes.map(({ kind }) => kind)).toContain('unknown');
  expect(codePaths.filter(({ isDisabled }) => !isDisabled).length).toBeLessThan(LIMITS.codePaths);
  const sites = codePaths.flatMap(({ actions }) => actions.map(({ at }) => at.offset));
  expect(new Set(sites.filter(Boolean)).size).toBe(41);
});
