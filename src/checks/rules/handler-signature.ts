import { nothingCures, patchesOf } from './handler-signature/patches';
import type { Misuse } from '../../routes/frameworks/framework';
import type { Site, Touch } from '../../analysis/trace';
import type { Problem, Rule } from '../rule';

interface WrongSignature extends Problem {
  at: Site;
  misuse: Misuse;
  touch: Touch | undefined;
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
        const found = misuse.find(app.trace(fn), patchesOf(app));
        if (!found) continue;
        const touch = found === true ? undefined : found;
        const evidence = touch && nothingCures(app, { placement, fn }, misuse, touch);
        if (touch && !evidence) continue;
        yield { placement, at: touch?.site ?? { fn }, misuse, touch, evidence };
        break;
      }
    }
  },

  explain: ({ at, misuse: { explain }, touch }, words) =>
    `${words.handler(at.fn)} ${typeof explain === 'string' ? explain : touch && explain(touch)}`,
};
