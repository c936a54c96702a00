import { type Loop, loopsOf } from './redirect-loop/loops';
import type { Problem, Rule } from '../rule';

export const rule: Rule<Problem & Loop> = {
  name: 'redirect-loop',
  level: 'warning',
  description: "A redirect's target meets the same redirect again.",
  yieldsTo: [],
  absent: () => 'part',

  check: (app) => loopsOf(app).map((loop) => ({ ...loop, example: loop.paths[0] })),

  explain({ at, placement, paths, isConditional }, words) {
    const [target, ...between] = paths;
    const detour = between.map((path) => `, which leads to ${path}`).join('');
    const who = isConditional ? 'a visitor whom it turns away' : 'every visitor';
    const fix =
      placement.kind === 'use'
        ? `Declare ${paths.at(-1)} before this middleware, or let that path through.`
        : isConditional
          ? 'Take the check off this route, or redirect to another.'
          : 'Redirect to another path.';
    return `${words.handler(at.fn)} redirects to ${target}${detour}, where it runs again, so ${who} gets "too many redirects" (ERR_TOO_MANY_REDIRECTS). ${fix}`;
  },
};
