import { groupBy } from '../collections/lists';
import { type Cause, type Unanswered, unansweredPreflights } from '../facts/chain/cors';
import { counted } from '../text/phrases';
import type { Problem, Rule } from './rule';

interface Preflight extends Problem, Omit<Unanswered, 'route' | 'example' | 'evidence'> {
  placement: Unanswered['route'];
  others: number;
}

const CAUSES: Record<Cause, (method: string) => string> = {
  method: (method) => `a ${method}`,
  json: () => 'a POST of JSON',
  token: () => 'a request with an Authorization header',
};

export const rule: Rule<Preflight> = {
  name: 'unanswered-preflight',
  level: 'warning',
  description: "CORS is set on a route or router that the browser's OPTIONS request never enters.",
  yieldsTo: ['invalid-path', 'shadowed-route'],

  *check(app, isExplained) {
    const all = unansweredPreflights(app).filter(
      ({ route }) => !isExplained(route) && !app.ignores('unanswered-preflight', route),
    );
    // One use() mends all the routes of a router.
    for (const ofRouter of groupBy(all, ({ cors }) => cors.placement.scope).values()) {
      const firm = ofRouter.filter(({ evidence }) => evidence.kind !== 'doubtful');
      const [first, ...others] = firm.length > 0 ? firm : ofRouter;
      if (!first) continue;
      const { route, ...found } = first;
      yield { ...found, placement: route, others: others.length };
    }
  },

  explain({ placement, cors, cause, example, others }, words) {
    const also = others > 0 ? ` The same holds for ${counted(others, 'more route')}.` : '';
    return `Before ${CAUSES[cause](placement.method)}, a browser sends OPTIONS ${example}, which never gets to ${words.step(cors)}, so it blocks the request ("Response to preflight request doesn't pass access control check").${also} ${words.framework.answeringPreflights}`;
  },
};
