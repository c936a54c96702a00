// How a message names the app's functions, routes and params, in its framework's own spellings.
import type { Fn } from '../closures/peek';
import type { AuditedApp } from '../facts/audited-app';
import type { Spellings } from '../frameworks/framework';
import type { Site } from '../handlers/trace';
import { givenName } from '../table/given-names';
import type { Placement } from '../table/placements';

export interface Words {
  framework: Spellings;
  /** A function by its name, or else as `otherwise`, which by default starts a sentence. */
  handler: (fn: Fn, otherwise?: string) => string;
  /** `GET /members`, or `the middleware logger at /`. */
  route: (placement: Placement) => string;
  /** `req.params.id`. */
  param: (name: string) => string;
  /** A related place that is a placement's handler. */
  pointAt: (placement: Placement, message: string) => { message: string; at: Site | undefined };
}

const handlerName = (fn: Fn, otherwise = 'The handler'): string => givenName(fn) || otherwise;

export function routeName({ method, path, handlers: [first] }: Placement): string {
  if (method !== 'USE') return `${method} ${path}`;
  return ['the middleware', first && handlerName(first, ''), 'at', path].filter(Boolean).join(' ');
}

function memberOf(object: string, name: string): string {
  if (/^[A-Za-z_$][\w$]*$/.test(name)) return `${object}.${name}`;
  return /^\d+$/.test(name) ? `${object}[${name}]` : `${object}['${name}']`;
}

export function wordsFor(app: AuditedApp): Words {
  const { spellings } = app.framework;
  return {
    framework: spellings,
    handler: handlerName,
    route: routeName,
    param: (name) => memberOf(spellings.params, name),
    pointAt: (placement, message) => ({ message, at: app.siteOf(placement) }),
  };
}
