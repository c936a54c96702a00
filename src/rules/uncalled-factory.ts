import { nameOf } from '../closures/peek';
import type { Trace } from '../handlers/trace';
import type { Rule } from './shared/subject';

/** A method such as `router.routes`, cut off from its object: it takes nothing, and only calls on `this`. */
const isLooseMethod = ({ entries, touches }: Trace): boolean =>
  entries.length === 1 &&
  entries[0]?.names.length === 0 &&
  touches.length > 0 &&
  touches.every(
    ({ on, how, args, conditional }) =>
      on === 'self' && how === 'call' && args.length === 0 && !conditional,
  );

export const uncalledFactory: Rule = function* (subject) {
  for (const [fn, placement] of subject.handlers()) {
    const trace = subject.trace(fn);
    if (!trace.returnsFunction && !(subject.app.style === 'koa' && isLooseMethod(trace))) continue;
    if (trace.handovers.length > 0) continue;
    const name = nameOf(fn);
    const effect =
      subject.app.style === 'koa'
        ? 'no request gets past it'
        : 'every request that reaches it hangs or fails';
    const message = `${name || 'This function'} makes a middleware, and is registered as if it were one, so ${effect}. Call it, and register what it returns.`;
    yield { placement, site: { fn }, message };
  }
};
