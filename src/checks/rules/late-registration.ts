import { doubtfulIf } from '../evidence';
import { firmestAtEach, isAuthorsCode } from '../queries/handlers/judged';
import type { Registration, Site } from '../../analysis/summary';
import type { Problem, Rule } from '../rule';

interface LateRegistration extends Problem {
  at: Site;
  registration: Registration;
}

export const rule: Rule<LateRegistration> = {
  name: 'late-registration',
  level: 'warning',
  description: 'A route or a middleware with a fixed path is registered inside a handler.',
  yieldsTo: [],

  *check(app) {
    for (const [handler, placement] of app.handlers()) {
      const { registrations = [], setsFlag } = app.summaryOf(handler);
      const problems = registrations
        .filter(({ site }) => isAuthorsCode(site))
        .map((registration) => {
          // An app that sets itself up at its first request tests and sets a flag.
          const mayRunOnce = registration.conditional && (placement.kind === 'use' || setsFlag);
          const evidence = doubtfulIf(mayRunOnce, 'it may be meant to run once, on need');
          return { placement, at: registration.site, registration, evidence };
        });
      yield* firmestAtEach(problems);
    }
  },

  explain({ at, registration: { method, path } }, words) {
    const isMiddleware = method === 'use';
    const what = isMiddleware ? `a middleware at ${path}` : `the route ${path}`;
    const symptom = isMiddleware ? 'it is missing' : `${path} gives a 404`;
    return `${words.handler(at.fn)} registers ${what} while it serves a request, so ${symptom} until then, and each request adds another copy behind the first. Register it at startup, beside the other routes.`;
  },
};
