// Why does a link not work?
import { extname } from 'node:path';
import { unique } from '../../../base/lists';
import { hasHole, withStars } from '../../../base/text/holes';
import { missingValues } from '../../../urls/requirements';
import { targetsOf } from '../../../urls/targets';
import type { Placement } from '../../../routes/table/placements';
import { sampleOf } from '../../../routes/table/samples';
import { nearest } from '../../../base/text/nearest';
import type { AuditedApp } from '../../audited-app';
import { doubtfulIf, type Evidence, presumed, SHOWN, weakest } from '../../evidence';
import { rendersShowing } from '../../queries/views/renders';
import { isSentByScript } from '../../queries/views/scripts';
import { isCatchAll, nothingAnswers, overridesMethod } from '../../queries/links/answers';
import type { Link, Sending } from '../../queries/links/sources';
import { staticServersOf } from '../../queries/links/static-files';
import { nearestPath, otherMethodsOf } from '../../queries/links/suggestions';

export type LinkFault = { link: string; evidence: Evidence } & (
  | { is: 'unknown-target'; meant: string | undefined }
  | { is: 'missing-values'; path: string; param: string; missing: string[]; misnamed?: string }
  | { is: 'wrong-method'; path: string; method: string; methods: string[] }
  | { is: 'no-action' }
  | { is: 'no-override'; method: string; override: string }
  | { is: 'unanswered'; example?: string; method: string; methods: string[]; meant?: string }
);

type LinkOf<Kind> = Extract<Link, { kind: Kind }>;

const METHOD_IN_QUERY = /(?:^|&)[\w-]*method[\w-]*=(put|patch|delete|post|\0)(?=&|$)/i;

function overrideOf({ override }: Sending, query: string): string | undefined {
  const inQuery = METHOD_IN_QUERY.exec(query)?.[1]?.toUpperCase();
  return inQuery && hasHole(inQuery) ? 'ALL' : (inQuery ?? override);
}

/** As `nothingAnswers`, for whichever method the request may have by the time it is routed. */
function nothingTakes(
  app: AuditedApp,
  sending: Sending,
  path: string,
  query = '',
): { method: string; evidence: Evidence } | undefined {
  const { method: written, hooks } = sending;
  const asWritten = nothingAnswers(app, written, path);
  if (!asWritten) return undefined;
  const override = overrideOf(sending, query);
  // The field that overrides a form's method may be in another view.
  const overridden = overridesMethod(app)
    ? (override ?? (written === 'POST' ? 'ALL' : written))
    : written;
  const isScripted = overridden !== 'ALL' && isSentByScript(app, hooks);
  const method = isScripted ? 'ALL' : overridden;
  const evidence = nothingAnswers(app, method, path);
  const isGuessed = isScripted || override !== undefined;
  return (
    evidence && {
      method: method === 'ALL' && !isScripted ? written : method,
      evidence: weakest(evidence, isGuessed ? presumed() : SHOWN),
    }
  );
}

export function faultOfCall(app: AuditedApp, call: LinkOf<'call'>): LinkFault | undefined {
  const { target: link, keys, method } = call;
  const targets = targetsOf(app.unfolded);
  const routes = targets.find(link);
  const path = routes[0]?.path;
  const known = { link, evidence: SHOWN };
  if (path === undefined) return { is: 'unknown-target', ...known, meant: targets.suggest(link) };

  const lacks = keys ? routes.map((route) => missingValues(route, keys, true)) : [];
  const [missing = []] = lacks.sort((a, b) => a.length - b.length);
  const [param] = missing;
  const holdsName = (key: string): boolean =>
    missing.some((name) => key.toLowerCase().includes(name.toLowerCase()));
  if (param) {
    const misnamed = keys?.find((key) => nearest(key, missing) ?? holdsName(key));
    return { is: 'missing-values', ...known, path, param, missing, misnamed };
  }

  // A form may post to the URL of a GET route, so it is the path that must have the method.
  if (method === 'ALL' || routes.some((route) => route.method === method)) return undefined;
  const claims = routes.map(sampleOf).map((sample) => sample && nothingTakes(app, call, sample));
  if (!claims.every((claim) => !!claim)) return undefined;
  const evidence = weakest(...claims.map((claim) => claim.evidence));
  return {
    is: 'wrong-method',
    link,
    path,
    method,
    methods: unique(routes.map((route) => route.method)),
    evidence,
  };
}

export function faultOfPath(
  app: AuditedApp,
  source: LinkOf<'address'>,
  path: string,
  query: string,
): LinkFault | undefined {
  const claim = nothingTakes(app, source, path, query);
  if (!claim) return undefined;
  const { method } = claim;
  const link = withStars(path);
  const mayBeFile = extname(path) !== '' && staticServersOf(app).length > 0;
  const isWritten = doubtfulIf(
    mayBeFile && source.mayWriteFile === true,
    'the handler may write that file first',
  );
  const evidence = weakest(isWritten, claim.evidence);
  const methods = otherMethodsOf(app, method, path);
  const override = overrideOf(source, query);
  if (override && methods.includes(override))
    return { is: 'no-override', link, method, override, evidence };
  const meant = methods.length > 0 ? undefined : nearestPath(app, method, path);
  return {
    is: 'unanswered',
    link,
    example: hasHole(path) ? undefined : path,
    method,
    methods,
    meant,
    evidence,
  };
}

/** The GET routes that show a form. */
export function pagesOf(app: AuditedApp, { view }: LinkOf<'page'>): Placement[] {
  const placements = rendersShowing(app, view).map(({ placement }) => placement);
  return unique(placements.filter((one) => one.method === 'GET' && !isCatchAll(one)));
}

export function faultOfPage(app: AuditedApp, form: LinkOf<'page'>): LinkFault | undefined {
  const { view, offset, hooks } = form;
  const pages = pagesOf(app, form);
  const faults = pages.flatMap((page): LinkFault[] => {
    const sample = sampleOf(page);
    const claim = sample === undefined ? undefined : nothingTakes(app, form, sample);
    return claim ? [{ is: 'no-action', link: page.path, evidence: claim.evidence }] : [];
  });
  // A form that only some pages show may be on just those that take it.
  const isOnEveryPage =
    !view.testsAt(offset) && rendersShowing(app, view).every((one) => one.view === view);
  const isBroken = faults.length > 0 && (isOnEveryPage || faults.length === pages.length);
  return isBroken && !isSentByScript(app, hooks) ? faults[0] : undefined;
}
