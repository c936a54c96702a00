import { groupBy, unique } from '../../base/lists';
import type { Cause } from '../queries/chain/cors';
import { type Unanswered, unansweredPreflights } from './unanswered-preflight/preflights';
import { counted, listed } from '../../base/text/phrases';
import type { Rule } from '../rule';
import type { Words } from '../words';

type Preflight = Unanswered & { others: Unanswered[] };

const CAUSES: Record<Cause, (method: string) => string> = {
  method: (method) => `a ${method}`,
  json: () => 'a POST of JSON',
  token: () => 'a request with an Authorization header',
};

function fateOf(
  found: Exclude<Preflight, { fate: 'unlisted' }>,
  words: Words,
): { what: string; fix: string } {
  const cors = words.step(found.cors);
  const answerIt = `Have ${cors} answer OPTIONS with a 204.`;
  switch (found.fate) {
    case 'misses':
      return { what: `never gets to ${cors}`, fix: words.framework.answeringPreflights };
    case 'not-found':
      return { what: 'gets the headers and then a 404', fix: answerIt };
    case 'refused': {
      const isEarly = found.by.placement.order < found.cors.placement.order;
      return {
        what: `${words.step(found.by)} refuses`,
        fix: isEarly ? `Move ${cors} before that.` : answerIt,
      };
    }
  }
}

export const rule: Rule<Preflight> = {
  name: 'unanswered-preflight',
  level: 'warning',
  description: "CORS is set where the browser's OPTIONS request does not get an answer from it.",
  yieldsTo: ['invalid-path', 'shadowed-route'],
  absent: () => 'part',

  *check(app, isExplained) {
    const all = unansweredPreflights(app).filter(
      ({ placement }) => !isExplained(placement) && !app.ignores('unanswered-preflight', placement),
    );
    // One use() mends all the routes of a router, wherever that is mounted.
    for (const ofRouter of groupBy(all, ({ cors }) => cors.placement.scope.router).values()) {
      const firm = ofRouter.filter(({ evidence }) => evidence.kind !== 'doubtful');
      const [first, ...others] = firm.length > 0 ? firm : ofRouter;
      if (first) yield { ...first, others };
    }
  },

  explain(found, words) {
    const { placement, cause, example, others } = found;
    const also =
      others.length > 0 ? ` The same holds for ${counted(others.length, 'more route')}.` : '';
    if (found.fate === 'unlisted') {
      const unlisted = [found, ...others].filter(({ fate }) => fate === 'unlisted');
      const lacking = listed(unique(unlisted.map((one) => one.placement.method)));
      return `For other origins, ${words.step(found.by)} allows only ${listed([...found.methods]) || 'simple methods'}, so the browser blocks ${placement.method} ${example} ("Method ${placement.method} is not allowed by Access-Control-Allow-Methods").${also} Add ${lacking} to that list.`;
    }
    const { what, fix } = fateOf(found, words);
    return `Before ${CAUSES[cause](placement.method)}, a browser sends OPTIONS ${example}, which ${what}, so the browser blocks the call ("Response to preflight request doesn't pass access control check").${also} ${fix}`;
  },

  related: (found, words) =>
    found.fate === 'refused'
      ? [{ message: `${words.step(found.by)} refuses it`, at: { fn: found.by.fn } }]
      : [],
};
