import { suppressionsOf } from '../queries/ignores/suppressions';
import type { Options } from '../../settings/options';
import type { Location } from '../../base/text/location';
import { didYouMean, nearest } from '../../base/text/nearest';
import { RULE_NAMES, type RuleName } from '../../settings/rule-names';
import type { Problem, Rule } from '../rule';

interface Unused extends Problem {
  /** The rule, as the comment spells it. */
  named: string;
  /** A finding of that rule on another line. */
  meantFor: Location | undefined;
}

const isRule = (name: string): name is RuleName => RULE_NAMES.some((known) => known === name);

/** A comment for such a rule may be needed in another run, such as the one in CI. */
function isOff({ rules, ignore = [], guards = [], openapi }: Options, name: RuleName): boolean {
  const lacksItsOption =
    (name === 'missing-guard' && guards.length === 0) || (name === 'openapi-drift' && !openapi);
  const isLeftOut = ignore.some((entry) => entry.rule === name && !entry.path && !entry.file);
  return rules?.[name] === 'off' || isLeftOut || lacksItsOption;
}

export const rule: Rule<Unused> = {
  name: 'unused-ignore',
  level: 'hint',
  description: 'An ignore comment turns off no finding, or names no rule.',
  yieldsTo: [],

  // The audit runs this last, once it has held every other finding against the comments.
  *check(app) {
    const suppressions = suppressionsOf(app);
    for (const comment of suppressions.unused()) {
      const { rule: named, location } = comment;
      const isExempt = isRule(named) && (isOff(app.options, named) || named === 'unused-ignore');
      if (!isExempt) yield { named, location, meantFor: suppressions.meantFor(comment) };
    }
  },

  explain({ named, meantFor }) {
    if (named === '')
      return 'This routeproof-ignore comment names no rule, so it does nothing. Put the rule after it, and then perhaps a colon and a reason.';
    if (!isRule(named))
      return `This routeproof-ignore comment names ${named}, which is no rule, so it does nothing.${didYouMean(nearest(named, RULE_NAMES))}`;
    const advice = meantFor
      ? 'Move it to the line that the finding points at, or remove it.'
      : 'Remove it.';
    return `This routeproof-ignore comment does nothing, since its line has no ${named} finding. ${advice}`;
  },

  related: ({ named, meantFor }) =>
    meantFor ? [{ message: `a ${named} finding points here`, location: meantFor }] : [],
};
