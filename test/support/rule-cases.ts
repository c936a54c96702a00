// A rule's cases. Each also makes a real request, which shows that the mistake is one, or that the code works.
import { audit } from '../../src';
import { ask, on } from './stacks';

const HANG_MILLISECONDS = 150;

export const hello = (req, res) => res.send('hello');
export const koaHello = (ctx) => void (ctx.body = 'hello');
export const echo = (req, res) => res.json(req.params);
export const fails = () => {
  throw new Error('failed');
};
export const guarded = (handler) => async (req, res, next) => {
  try {
    await handler(req, res, next);
  } catch (error) {
    next(error);
  }
};

/** A handler that the analysis cannot see into, since only running a proxy's trap would find it. */
export function opaque(handler) {
  const holder = new Proxy({}, { get: () => handler });
  return (first, second, third) => holder.handler(first, second, third);
}

export const loud = (findings) => findings.filter(({ severity }) => severity !== 'hint');

/** `fill` may return options. A Koa case's `router` is mounted after it. */
async function run(kit, fill, exchange) {
  const options = fill(kit)?.options;
  if (kit.router?.stack.length > 0 && !kit.app.middleware.some((fn) => fn.router === kit.router))
    kit.app.use(kit.router.routes());
  const findings = audit(kit.app, options);
  const [line, expected] = exchange.split(' => ');
  const reply = await ask(kit.app, line, expected === 'hangs' ? HANG_MILLISECONDS : undefined);
  expect(reply.slice(0, expected.length)).toBe(expected);
  return findings;
}

export function casesFor(rule) {
  return {
    /** The rule's finding, matching `says`, is the only one. */
    mistake(title, stacks, exchange, says, fill) {
      on(stacks, `finds ${title}`, async (kit) => {
        const findings = loud(await run(kit, fill, exchange));
        expect(findings.map((finding) => finding.rule)).toEqual([rule]);
        expect(findings[0].message).toMatch(says);
        expect(findings[0].location).toBeDefined();
      });
    },
    fine(title, stacks, exchange, fill) {
      on(stacks, `leaves ${title}`, async (kit) =>
        expect(loud(await run(kit, fill, exchange))).toEqual([]),
      );
    },
    hint(title, stacks, exchange, fill) {
      on(stacks, `only hints at ${title}`, async (kit) => {
        const findings = await run(kit, fill, exchange);
        expect(loud(findings)).toEqual([]);
        expect(findings.map((finding) => finding.rule)).toContain(rule);
      });
    },
  };
}
