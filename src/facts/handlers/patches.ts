// Which members has the app added to its requests and responses, or replaced?
import { once } from '../../collections/cache';
import type { Patches } from '../../frameworks/framework';
import { extendsWith } from '../../frameworks/settings';
import { oncePerApp } from '../audited-app';

export const patchesOf = oncePerApp((app): Patches => {
  const touches = once(() => [...app.handlers().keys()].flatMap((fn) => app.trace(fn).touches));
  const byMiddleware: Patches['byMiddleware'] = (role, name, hows = ['set', 'define']) =>
    touches().some(({ on, key, how }) => on === role && key === name && hows.includes(how));
  return {
    byMiddleware,
    anywhere: (role, name) => extendsWith(app.tree, role, name) || byMiddleware(role, name),
  };
});
