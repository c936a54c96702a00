import { basename } from 'node:path';
import { didYouMean } from '../../base/text/nearest';
import { counted, listed } from '../../base/text/phrases';
import type { Problem, Rule } from '../rule';
import { type MissingLocal, missingLocals } from './missing-local/absences';

function effectOf({ param, use, throws, view }: MissingLocal): string {
  if (!throws) return use === 'loop' ? 'that loop is always empty' : 'nothing is printed there';
  if (view.syntax === 'ejs') return `it fails with "${param} is not defined"`;
  if (use !== 'call') return 'it fails with "Cannot read properties of undefined"';
  return `it fails with "${view.syntax === 'pug' ? `${param} is not a function` : 'Unable to call'}"`;
}

export const rule: Rule<Problem & MissingLocal> = {
  name: 'missing-local',
  level: 'warning',
  description: 'A view uses a value that its render does not give.',
  yieldsTo: [],
  absent: () => 'part',

  check: missingLocals,

  explain(problem, words) {
    const { param, view, meant, others, failing, isHelper, throws } = problem;
    const fact = `${basename(view.file)} uses ${param}`;
    if (failing)
      return `${fact}, which a middleware sets only after ${words.step(failing)}. When that fails, this error page has no ${param}, and ${effectOf(problem)}. Give ${problem.alsoLost.length > 0 ? listed([param, ...problem.alsoLost]) : 'it'} a default in app.locals.`;
    const more = others > 0 ? ` The same holds for ${counted(others, 'more render')}.` : '';
    const otherwise = throws && view.syntax === 'ejs' ? `write locals.${param}` : 'test it';
    const fix = isHelper
      ? ' Put app.use(routeproof(app)) before the routes.'
      : didYouMean(meant && `${param} instead of ${meant}`) ||
        ` Pass it, or ${otherwise} in the view.`;
    return `${fact}, which this render does not give, so ${effectOf(problem)}.${fix}${more}`;
  },

  related: ({ param, view, offset }) => [
    { message: `${param} is used here`, location: view.locate(offset) },
  ],
};
