import { nothingCures, patchesOf } from './handler-signature/patches';
import type { Misuse } from '../../routes/frameworks/framework';
import type { Site, Access } from '../../analysis/summary';
import type { Problem, Rule } from '../rule';

interface WrongSignature extends Problem {
  at: Site;
  misuse: Misuse;
  access: Access | undefined;
}

export const rule: Rule<WrongSignature> = {
  name: 'handler-signature',
  level: 'error',
  description: "Swapped arguments, the other framework's signature, or an API that is not there.",
  yieldsTo: ['handler-arity', 'uncalled-factory'],

  *check(app) {
    // Each framework lists the ways to get it wrong, with their words.
    for (const [fn, placement] of app.handlers()) {
      for (const misuse of app.framework.misuses) {
        const found = misuse.find(app.summaryOf(fn), patchesOf(app));
        if (!found) continue;
        const access = found === true ? undefined : found;
        const evidence = access && nothingCures(app, { placement, fn }, misuse, access);
        if (access && !evidence) continue;
        yield { placement, at: access?.site ?? { fn }, misuse, access, evidence };
        break;
      }
    }
  },

  explain: ({ at, misuse: { explain }, access }, words) =>
    `${words.handler(at.fn)} ${typeof explain === 'string' ? explain : access && explain(access)}`,
};
