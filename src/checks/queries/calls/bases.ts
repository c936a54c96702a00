// Where does a call go: to which base, and is that base this app?
import { cached } from '../../../base/cache';
import { groupBy, unique } from '../../../base/lists';
import { HOLE } from '../../../base/text/holes';
import type { ClientCall, Url } from '../../../pages/client/calls';
import { basePathOf } from '../../../settings/check';
import { withoutBase } from '../../../routes/table/table';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { addressOf } from '../links/addresses';
import type { Client } from './clients';
import { routesReached } from './reach';

export interface Target {
  /** Calls with the same base stand or fall together. */
  base: string;
  /** `site` is the origin of the client's own pages. An `unknown` base may hold a path. */
  kind: 'site' | 'proxy' | 'local' | 'remote' | 'unknown';
  /** Behind the base. */
  path: string;
}

const FULL = /^((?:https?:|\0:?)?\/\/[^/?#]*)(.*)/is;
const LOCAL = /\/\/(localhost|127\.0\.0\.1|0\.0\.0\.0|\[::1\]|[\w-]+)(:|$)/;

export function isRemote(url: string): boolean {
  const [, origin] = FULL.exec(url) ?? [];
  return origin !== undefined && !origin.endsWith(HOLE) && !LOCAL.test(origin);
}

function behind(base: string, kind: Target['kind'], text: string): Target | undefined {
  const address = addressOf({ text: text.replace(/^\/*/, '/') });
  // A path with no word of its own says nothing.
  const isTelling =
    address.is === 'path' && (/\w/.test(address.path) || (address.path === '/' && kind === 'site'));
  return isTelling ? { base, kind, path: address.path } : undefined;
}

/** `undefined` where too little of it is written out. */
export function targetOf(
  client: Client,
  call: ClientCall,
  { text: written, lead = '' }: Url,
): Target | undefined {
  const text = written.trim();
  const [, origin, rest = ''] = FULL.exec(text) ?? [];
  if (origin !== undefined) {
    // A hole at the end of a host may hold a path.
    const kind = origin.endsWith(HOLE) ? 'unknown' : LOCAL.test(origin) ? 'local' : 'remote';
    return behind(origin, kind, rest);
  }
  if (text.startsWith(HOLE))
    return /^\0\/?\w/.test(text) ? behind(lead, 'unknown', text.slice(1)) : undefined;
  if (/^([a-z]+:|[?#]|$)/i.test(text)) return undefined;
  if (!text.startsWith('/')) {
    // A served script may be in any page, so its relative paths have a base of their own.
    const base = client.folder ?? call.location.file;
    return behind(base, 'unknown', text.replace(/^(\.\.?\/)+/, ''));
  }
  if (client.rewritesUrls) return behind('interceptor', 'unknown', text);
  const proxy = client.proxies.find(({ prefix }) => text.startsWith(prefix));
  if (!proxy) return behind('/', 'site', text);
  const forwarded = proxy.forward(text);
  if (forwarded.startsWith(HOLE))
    return behind(`proxy ${proxy.prefix}`, 'unknown', forwarded.slice(1));
  const isOnly = client.proxies.every(({ target }) => target === proxy.target);
  const isNear = proxy.target.includes(HOLE) || LOCAL.test(proxy.target);
  return behind(
    `proxy ${proxy.target}`,
    isOnly && isNear ? 'proxy' : isNear ? 'local' : 'remote',
    forwarded,
  );
}

const wordsOf = (path: string): string[] =>
  path
    .toLowerCase()
    .split('/')
    .filter((one) => /^[\w.~-]+$/.test(one));

/** For each word of a route, the written-out starts that come before it. */
const startsByWord = oncePerApp((app) => {
  const starts = new Map<string, Set<string>>();
  for (const { path } of app.routes) {
    let start = '';
    for (const word of path.split('/').slice(1)) {
      if (!/^[\w.~-]+$/.test(word)) break;
      cached(starts, word.toLowerCase(), () => new Set()).add(start);
      start += `/${word}`;
    }
  }
  return starts;
});

/** The path as the app sees it. */
export const pathAt = (app: AuditedApp, prefix: string, { kind, path }: Target): string =>
  kind === 'unknown' ? prefix + path : (withoutBase(path, basePathOf(app.options)) ?? path);

/** A route such as `/:slug` takes any word, so to reach it says nothing of the base. */
const reachesByWord = (app: AuditedApp, path: string, own: string): boolean =>
  routesReached(app, 'ALL', path).some((route) =>
    wordsOf(own).some((word) => route.path.toLowerCase().includes(word)),
  );

/** The path that the base adds, if the base is this app. */
function prefixOf(
  app: AuditedApp,
  client: Client,
  sent: readonly { target: Target; method: string }[],
): string | undefined {
  const targets = [
    ...new Map(sent.map(({ target, method }) => [method + target.path, target])).values(),
  ];
  const [{ kind, base }] = targets as [Target];
  const isOwn = !client.folder || (!client.hasRival && (client.isNamed || kind === 'proxy'));
  if (isOwn && (kind === 'site' || kind === 'proxy')) return '';
  const starts =
    kind === 'unknown'
      ? targets.flatMap(({ path }) => [...(startsByWord(app).get(wordsOf(path)[0] ?? '') ?? [])])
      : [];
  const likeliest = [...groupBy(starts, (start) => start)]
    .sort(([, a], [, b]) => b.length - a.length)
    .slice(0, 8);
  const scores = unique(['', ...likeliest.map(([start]) => start)]).map((prefix) => ({
    prefix,
    reached: targets.filter((one) => reachesByWord(app, pathAt(app, prefix, one), one.path)).length,
  }));
  const { prefix, reached } = scores.reduce((best, one) =>
    one.reached > best.reached ? one : best,
  );
  // One call that fits another host, or a path that was chosen for it, may do so by chance.
  const least = kind === 'remote' || prefix !== '' ? 2 : 1;
  const isMost = (count: number): boolean =>
    count * 2 + Number(kind === 'site' && !client.hasRival) > targets.length;
  if (reached < least || !isMost(reached)) return undefined;
  // In `${entity}/list`, each caller may give another of the paths that fit.
  const isOneOfSeveral =
    base.includes(HOLE) && prefix !== '' && scores.filter((one) => isMost(one.reached)).length > 1;
  return isOneOfSeveral ? prefix.replace(/[^/]+$/, HOLE) : prefix;
}

/** For each base that is this app, the path that it adds. */
export function ownBases(
  app: AuditedApp,
  client: Client,
  sent: readonly { target: Target; method: string }[],
): Map<string, string> {
  const groups = [...groupBy(sent, ({ target }) => target.base)];
  return new Map(
    groups.flatMap(([base, group]) => {
      const prefix = prefixOf(app, client, group);
      return prefix === undefined ? [] : [[base, prefix]];
    }),
  );
}
