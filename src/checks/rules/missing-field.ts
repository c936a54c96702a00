import { listed } from '../../base/text/phrases';
import type { Problem, Rule } from '../rule';
import { type MissingField, missingFields } from './missing-field/comparison';

export const rule: Rule<Problem & MissingField> = {
  name: 'missing-field',
  level: 'warning',
  description: 'A form cannot send a field that its route needs.',
  yieldsTo: [],
  absent: () => 'part',

  check: missingFields,

  explain(problem, words) {
    const { param, meant, sender } = problem;
    const route = words.route(problem.placement);
    if (problem.is === 'upload')
      return `This ${sender} sends a file as ${param}, and the upload middleware of ${route} takes only ${listed(problem.takes)}, so it fails with "Unexpected field". Use one name in both.`;
    const need = problem.by ? `${problem.by} on ${route} requires` : `${route} reads`;
    const effect =
      problem.by || problem.refuses ? 'it is always refused' : 'it is always undefined';
    const fix = meant
      ? `Did you mean ${param} instead of ${meant}?`
      : problem.hasUnnamed
        ? `Give its input name="${param}".`
        : 'Add the field, or give the handler a fallback.';
    return `This ${sender} has no field ${param}, which ${need}, so ${effect}. ${fix}`;
  },

  related: ({ param, neededAt }) =>
    neededAt ? [{ message: `${param} is needed here`, at: neededAt }] : [],
};
