import { type Clash, clashesOf } from './local-clash/clashes';
import { localOf } from '../queries/views/views';
import type { Problem, Rule } from '../rule';

export const rule: Rule<Problem & Clash & { helper: string }> = {
  name: 'local-clash',
  level: 'warning',
  description: "The app or a view uses the URL helper's name for a value of its own.",
  yieldsTo: [],

  check: (app) => clashesOf(app).map((clash) => ({ ...clash, helper: localOf(app) })),

  explain({ is, helper }) {
    const fix = `Give the helper another name with the local option: routeproof(app, { local: 'urlFor' }).`;
    return is === 'tested'
      ? `This view asks whether ${helper} has a value. Where the app gives it none, ${helper} is now the URL helper, so the test always passes. ${fix}`
      : `This view calls ${helper}(), but the app has a value of its own by that name, so it fails with "${helper} is not a function". ${fix}`;
  },

  related: (clash) =>
    clash.is === 'called' && clash.setAt
      ? [{ message: `${clash.helper} is set here`, at: clash.setAt }]
      : [],
};
