import { type Fn, sourceOf } from '../../inspector/peek';
import { doubtfulIf } from '../evidence';
import { wrapperChain } from '../../analysis/questions';
import type { Site, Access, Summary } from '../../analysis/summary';
import type { Problem, Rule } from '../rule';

interface UnboundThis extends Problem {
  at: Site;
  member: string;
}

/** Outside strict mode, a plain function gets the global object, and may mean to use it. */
function mayMeanGlobal(fn: Fn, member: string, uses: Access[]): boolean {
  const isPlainFunction = /^(async\s+)?function\b/.test(sourceOf(fn));
  const isSetThere = uses.some(({ key, how }) => key === member && how === 'set');
  return isPlainFunction && (isSetThere || member in globalThis);
}

/** The first use of a `this` that the handler, or the function inside its wrappers, is not given. */
function useOfAbsentThis(summary: Summary): UnboundThis | undefined {
  const uses = summary.accesses.filter(({ on }) => on === 'self');
  const isTested = (member: string): boolean =>
    uses.some(({ key, how }) => key === member && how === 'test');
  if (uses.length === 0 || isTested('')) return undefined;
  const handlers = wrapperChain(summary).map(({ fn }) => fn);
  const needs = uses.filter(
    ({ key, sure, site }) =>
      key !== '' && sure && handlers.includes(site.fn) && !mayMeanGlobal(site.fn, key, uses),
  );
  const use = needs.find(({ key }) => !isTested(key)) ?? needs[0];
  if (!use) return undefined;
  const evidence = doubtfulIf(
    isTested(use.key),
    'outside strict mode the member is only absent, and it is tested',
  );
  return { at: use.site, member: use.key, evidence };
}

export const rule: Rule<UnboundThis> = {
  name: 'unbound-this',
  level: 'warning',
  description: 'A method that needs `this` is registered without it.',
  yieldsTo: ['handler-arity', 'handler-signature', 'uncalled-factory'],

  *check(app) {
    for (const [handler, placement] of [...app.handlers(), ...app.paramCallbacks()]) {
      const use = useOfAbsentThis(app.summaryOf(handler));
      if (use) yield { ...use, placement };
    }
  },

  explain: ({ at, member }, words) =>
    `${words.handler(at.fn)} uses this.${member}, but it is registered apart from its object, so it fails with "Cannot read properties of undefined". Register it with bind(), or call it from an arrow function.`,
};
