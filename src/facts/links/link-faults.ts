// Why does a link not work, and what was it likely meant to be?
import { cached } from '../../collections/cache';
import { unique } from '../../collections/lists';
import { basePathOf } from '../../options/check';
import { pagePathOf } from '../../options/options';
import { missingValues } from '../../reverse/requirements';
import { targetsOf } from '../../reverse/targets';
import { probe } from '../../table/probe';
import { sampleOf } from '../../table/samples';
import { withoutBase } from '../../table/table';
import type { CallLink, PathLink } from '../../templates/links';
import { nearest } from '../../text/nearest';
import { type AuditedApp, oncePerApp } from '../audited-app';
import type { Evidence } from '../evidence';
import { nothingAnswers, overridesMethod } from './answers';
import type { AnyLink } from './sources';

export type LinkFault = { link: string; evidence?: Evidence } & (
  | { is: 'unknown-target'; meant: string | undefined }
  | {
      is: 'missing-values';
      path: string;
      param: string;
      missing: string[];
      misnamed: string | undefined;
    }
  | { is: 'wrong-method'; path: string; method: string; methods: string[] }
  | {
      is: 'unanswered';
      example: string;
      method: string;
      methods: string[];
      meant: string | undefined;
    }
);

function faultOfCall(
  app: AuditedApp,
  { target: link, keys, method = 'ALL' }: Omit<CallLink, 'offset'>,
): LinkFault | undefined {
  const targets = targetsOf(app.unfolded);
  const routes = targets.find(link);
  const path = routes[0]?.path;
  if (path === undefined) return { is: 'unknown-target', link, meant: targets.suggest(link) };

  const lacks = keys ? routes.map((route) => missingValues(route, keys, true)) : [];
  const [missing = []] = lacks.sort((a, b) => a.length - b.length);
  const [param] = missing;
  const holdsName = (key: string): boolean =>
    missing.some((name) => key.toLowerCase().includes(name.toLowerCase()));
  if (param) {
    const misnamed = keys?.find((key) => nearest(key, missing) ?? holdsName(key));
    return { is: 'missing-values', link, path, param, missing, misnamed };
  }

  // A form may post to the URL of a GET route, so it is the path that must have the method.
  if (method === 'ALL' || (method === 'POST' && overridesMethod(app))) return undefined;
  const isUnanswered = (sample: string | undefined): boolean =>
    sample !== undefined && nothingAnswers(app, method, sample)?.kind === 'shown';
  if (!routes.map(sampleOf).every(isUnanswered)) return undefined;
  return {
    is: 'wrong-method',
    link,
    path,
    method,
    methods: unique(routes.map((route) => route.method)),
  };
}

function otherMethodsOf(app: AuditedApp, method: string, path: string): string[] {
  const methods = probe(app.root, { method: 'ALL', path })
    .filter(({ placement }) => placement.kind === 'route' && placement.pattern.segments)
    .map(({ placement }) => placement.method);
  return unique(methods).filter((other) => other !== 'ALL' && other !== method);
}

/** With its captures filled in from the link, a route's path can be compared with it. */
function nearestPath(app: AuditedApp, path: string): string | undefined {
  const segments = path.split('/');
  const fill = (segment: string, index: number): string =>
    segment.startsWith(':') ? (segments[index] ?? segment) : segment;
  const filled = app.routes.map((route) => route.path.split('/').map(fill).join('/'));
  const others = filled.filter((other) => other !== path);
  return nearest(path, others);
}

function faultOfUrl(
  app: AuditedApp,
  { method: written, url }: Omit<PathLink, 'offset'>,
): LinkFault | undefined {
  if (app.isPartOfSite || !/^\/(?![/\\])/.test(url)) return undefined;
  const { pathname, search } = new URL(url, 'http://site.invalid');
  const path = withoutBase(pathname, basePathOf(app.options));
  if (path === undefined || path === pagePathOf(app.options)) return undefined;
  const isOverridden = written === 'POST' && (overridesMethod(app) || search.includes('_method='));
  const method = isOverridden ? 'ALL' : written;
  const evidence = nothingAnswers(app, method, path);
  if (!evidence) return undefined;
  const methods = otherMethodsOf(app, method, path);
  return {
    is: 'unanswered',
    link: path,
    example: path,
    method,
    methods,
    meant: nearestPath(app, path),
    evidence,
  };
}

const faults = oncePerApp(() => new Map<string, LinkFault | undefined>());

export const faultOfLink = (app: AuditedApp, link: AnyLink): LinkFault | undefined =>
  cached(faults(app), JSON.stringify({ ...link, offset: 0 }), () =>
    link.kind === 'call' ? faultOfCall(app, link) : faultOfUrl(app, link),
  );
