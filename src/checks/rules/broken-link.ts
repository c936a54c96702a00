import { UNCHECKED } from '../evidence';
import type { LinkFault } from './broken-link/link-faults';
import { notesOnLinks } from './broken-link/notes';
import { callsBeforeSetUp } from '../queries/links/in-handlers';
import type { Place } from '../queries/links/link';
import { verdictsOf } from '../queries/links/verdicts';
import { localOf, viewsOf } from '../queries/views/views';
import { didYouMean } from '../../base/text/nearest';
import { listed } from '../../base/text/phrases';
import type { Problem, Rule } from '../rule';

type Fault = LinkFault | { is: 'before-set-up' } | { is: 'unread-view'; why: string };

export const rule: Rule<Problem & Fault & { helper: string; usedAt?: Place }> = {
  name: 'broken-link',
  level: 'error',
  description: 'A link, a form or a redirect reaches no route or static file.',
  yieldsTo: [],
  absent: (problem) =>
    problem.is === 'unanswered' && /^(GET|ALL)$/.test(problem.method) ? 'page' : 'part',

  *check(app) {
    const helper = localOf(app);
    const { broken } = verdictsOf(app);
    for (const call of callsBeforeSetUp(app)) yield { is: 'before-set-up', helper, ...call };
    for (const fault of broken) yield { ...fault, helper };
    for (const { file, why } of viewsOf(app).unread)
      yield {
        is: 'unread-view',
        why,
        helper,
        location: { file, line: 1, column: 1 },
        evidence: UNCHECKED,
      };
  },

  explain(problem, words) {
    const call = `${problem.helper}('${problem.link}')`;
    switch (problem.is) {
      case 'unread-view':
        return problem.why;
      case 'unknown-name':
        return `router.url('${problem.link}') gives an error in place of a URL, as that router has no route of that name.${didYouMean(problem.meant && `'${problem.meant}'`) || ' Name the route, or correct the name.'}`;
      case 'intercepted':
        return `${words.route(problem.to)} is there, but ${words.route(problem.first)} comes first and turns ${problem.link} away, so this link does not reach it. Move the route up.`;
      case 'captured':
        return `Only ${problem.path} takes ${problem.link}, so '${problem.word}' is looked up as its ${problem.capture}. If that page has moved, correct the link.`;
      case 'unread-override':
        return `Nothing answers ${problem.method} ${problem.link}, so this leads to a 404. Its _method field asks for ${problem.override}, but method-override reads only the ${problem.reads}. Add ?_method=${problem.override} to the action, or give method-override a function that reads the body.`;
      case 'skipped-override':
        return `Nothing answers ${problem.method} ${problem.link}, so this leads to a 404. It asks for ${problem.override}, but method-override leaves a ${problem.method} as it is. Send it from a form with method="post".`;
      case 'before-set-up':
        return `This calls ${problem.helper}(), but the middleware that provides it is not mounted before this point, so it throws. Put app.use(routeproof(app)) first.`;
      case 'unknown-target': {
        const { link, meant } = problem;
        const fix =
          didYouMean(meant && `'${meant}'`) ||
          ' Name a route with named(), or use its declared path.';
        return `${call} throws, as no route has that ${link.startsWith('/') ? 'declared path' : 'name'}.${fix}`;
      }
      case 'missing-values': {
        const { missing, path, param, misnamed } = problem;
        const fix = misnamed
          ? `Did you mean ${param} instead of ${misnamed}?`
          : problem.outside
            ? `Only pages under that mount have it, and ${problem.outside} is not one. Pass it, or give it with the defaults option.`
            : 'Pass it.';
        return `${call} is not given ${listed(missing)}, which ${path} needs, so it throws. ${fix}`;
      }
      case 'wrong-method':
        return `Nothing answers ${problem.method} ${problem.path}, so this link leads to a 404. The route '${problem.link}' has only ${listed(problem.methods)}.`;
      case 'no-action':
        return `This form has no action, so it is sent to the page that shows it, and fails with "Cannot POST ${problem.link}". Add that route, or give the form an action.`;
      case 'no-override':
        return `Nothing answers ${problem.method} ${problem.link}, so this leads to a 404. It asks for ${problem.override}, but no middleware changes the method. Mount method-override before the routes.`;
      case 'unanswered': {
        const { link, method, methods, meant } = problem;
        const fix =
          methods.length > 0
            ? ` That path has only ${listed(methods)}.`
            : didYouMean(meant) || ' Correct it, or add the route.';
        return `Nothing answers ${method === 'ALL' ? link : `${method} ${link}`}, so this link leads to a 404.${fix}`;
      }
    }
  },

  related: ({ usedAt }) => (usedAt ? [{ message: 'it becomes a link here', ...usedAt }] : []),

  notes: (problems, app) => notesOnLinks(app),
};
