// What koa-mount has taken off a request's path. It records only the innermost prefix, and never
// clears that.
import { cached } from '../../../base/cache';
import { pathOfUrl } from '../../../base/text/url-path';
import { isKoaApp, type KoaContext } from '../internals';
import { readApp } from '../read-app';
import type { Router } from '../tree';

export type MountState = Pick<KoaContext, 'app' | 'mountPath' | 'originalUrl' | 'path'>;

const trimmed = (prefix: string): string => prefix.replace(/\/$/, '');
const isUnder = (path: string, prefix: string): boolean => `${path}/`.startsWith(`${prefix}/`);

/** For each mount, its own prefix after those of the mounts around it. */
function chainsIn(router: Router, outer: string[], open: Router[]): string[][] {
  return router.layers.flatMap((layer) => {
    if (layer.kind !== 'mount' || open.includes(layer.router)) return [];
    const prefix = trimmed(layer.patterns[0]?.text ?? '');
    const chain = prefix === '' ? outer : [...outer, prefix];
    const inner = chainsIn(layer.router, chain, [...open, router]);
    return prefix === '' ? inner : [chain, ...inner];
  });
}

const known = new WeakMap<object, string[][]>();

function chainsOf(app: unknown): string[][] {
  if (!isKoaApp(app)) return [];
  return cached(known, app, () => {
    try {
      return chainsIn(readApp(app).root, [], []);
    } catch {
      return []; // past a limit
    }
  });
}

/** The path was rewritten, so the URL does not show the mounts, and the outermost app is asked. */
function afterRewrite(app: unknown, prefix: string, whole: string, rest: string): string {
  const fitting = chainsOf(app).filter((chain) => chain.at(-1) === prefix);
  const lengthShown = (chain: string[]): number =>
    whole.toLowerCase().includes(chain.join('').toLowerCase()) ? chain.length : 0;
  const [chain = [prefix]] = fitting.sort((a, b) => lengthShown(b) - lengthShown(a));
  // A mount that the request has left has put its prefix back.
  const firstLeft = chain.findIndex((_, index) => {
    const putBack = chain.slice(index).join('');
    return isUnder(rest, putBack) && !whole.includes(putBack + putBack);
  });
  return chain.slice(0, firstLeft < 0 ? undefined : firstLeft).join('');
}

export function koaMounted({ app, mountPath, originalUrl, path }: MountState): string {
  if (mountPath === undefined) return '';
  const [whole, prefix] = [pathOfUrl(originalUrl), trimmed(mountPath)];
  const rest = path.startsWith('/') ? path : `/${path}`;
  if (rest === '/' && whole.endsWith(prefix)) return whole;
  if (whole.endsWith(rest)) {
    const taken = whole.slice(0, -rest.length);
    const hasLeft = isUnder(rest, prefix) || (taken === '' && rest !== '/');
    if (taken.endsWith(prefix) || hasLeft) return taken;
  }
  return afterRewrite(app, prefix, whole, rest);
}
