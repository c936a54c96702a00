import type { Fn } from '../../inspector/peek';
import type { Access, Summary } from '../../analysis/summary';
import type { Problem, Rule } from '../rule';

interface UncalledFactory extends Problem {
  handler: Fn;
  /** The framework waits for an answer that never comes, and does not give up with a 404. */
  hangs: boolean;
}

const isBareCallOnThis = ({ on, how, args, conditional }: Access): boolean =>
  on === 'self' && how === 'call' && args.length === 0 && !conditional;

/** A method such as `router.routes`, cut off from its object. */
function isLooseMethod({ entries, accesses }: Summary): boolean {
  const takesNothing = entries.length === 1 && entries[0]?.names.length === 0;
  return takesNothing && accesses.length > 0 && accesses.every(isBareCallOnThis);
}

export const rule: Rule<UncalledFactory> = {
  name: 'uncalled-factory',
  level: 'error',
  description: 'A function that makes a middleware is registered in its place.',
  yieldsTo: [],

  *check(app) {
    const { repliesAfterChain } = app.framework;
    for (const [handler, placement] of app.handlers()) {
      const summary = app.summaryOf(handler);
      const isFactory = summary.returnsFunction || (repliesAfterChain && isLooseMethod(summary));
      if (isFactory && summary.handovers.length === 0)
        yield { placement, handler, at: { fn: handler }, hangs: !repliesAfterChain };
    }
  },

  explain({ handler, hangs }, words) {
    const effect = hangs
      ? 'every request that reaches it hangs or fails'
      : 'no request gets past it';
    return `${words.handler(handler, 'This function')} makes a middleware, and is registered as if it were one, so ${effect}. Call it, and register what it returns.`;
  },
};
