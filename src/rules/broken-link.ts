import { doubtfulIf, SHOWN, UNCHECKED, weakest } from '../facts/evidence';
import { faultOfLink, type LinkFault } from '../facts/links/link-faults';
import { callsBeforeSetUp, linksInHandlers, linksInViews, localOf } from '../facts/links/sources';
import { didYouMean } from '../text/nearest';
import { listed } from '../text/phrases';
import type { Problem, Rule } from './rule';

type Fault = LinkFault | { is: 'before-set-up' } | { is: 'unread-view'; why: string };

type BrokenLink = Problem & Fault & { helper: string };

export const rule: Rule<BrokenLink> = {
  name: 'broken-link',
  level: 'error',
  description: 'A link, a form or a redirect reaches no route or static file.',
  yieldsTo: [],

  *check(app) {
    const helper = localOf(app);
    for (const call of callsBeforeSetUp(app)) yield { is: 'before-set-up', helper, ...call };
    for (const { link, placement, at } of linksInHandlers(app)) {
      const fault = faultOfLink(app, link);
      if (fault) yield { ...fault, helper, placement, at };
    }
    for (const found of linksInViews(app)) {
      const { location } = found;
      if ('problem' in found) {
        yield { is: 'unread-view', why: found.problem, helper, location, evidence: UNCHECKED };
        continue;
      }
      const fault = faultOfLink(app, found.link);
      const isShown = doubtfulIf(found.link.commented === true, 'it stands in a comment');
      if (fault)
        yield { ...fault, helper, location, evidence: weakest(fault.evidence ?? SHOWN, isShown) };
    }
  },

  explain(problem) {
    const call = `${problem.helper}('${problem.link}')`;
    switch (problem.is) {
      case 'unread-view':
        return problem.why;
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
        const fix = misnamed ? `Did you mean ${param} instead of ${misnamed}?` : 'Pass it.';
        return `${call} is not given ${listed(missing)}, which ${path} needs, so it throws. ${fix}`;
      }
      case 'wrong-method':
        return `Nothing answers ${problem.method} ${problem.path}, so this link leads to a 404. The route '${problem.link}' has only ${listed(problem.methods)}.`;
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
};
