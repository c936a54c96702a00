// Why does a link not work?
import { extname } from 'node:path';
import { unique } from '../../../base/lists';
import { hasHole, HOLE, withStars } from '../../../base/text/holes';
import { live } from '../../../evaluator/live';
import {
  callOf,
  isAbsent,
  memberOf,
  UNDEFINED,
  UNKNOWN,
  type Value,
} from '../../../evaluator/values';
import { missingValues } from '../../../urls/requirements';
import { targetsOf } from '../../../urls/targets';
import type { Placement, RoutePlacement } from '../../../routes/table/placements';
import { probe } from '../../../routes/table/probe';
import { sampleOf } from '../../../routes/table/samples';
import { alike, nearest } from '../../../base/text/nearest';
import type { AuditedApp } from '../../audited-app';
import { doubtfulIf, type Evidence, presumed, SHOWN, weakest } from '../../evidence';
import { isSentByScript } from '../../queries/views/scripts';
import { isCatchAll, nothingAnswers, outcomeAt } from '../../queries/links/answers';
import type { Reading, Sending } from '../../queries/links/link';
import {
  overrideOf,
  overrideOutsideBody,
  overridesOthersOnly,
  routedMethod,
} from '../../queries/links/overrides';
import { mayBeServed, staticServersOf } from '../../queries/links/static-files';
import { nearestPath, otherMethodsOf } from '../../queries/links/suggestions';
import { capturedWord } from '../../queries/links/captured-words';
import { withSampleIds } from './ids';

export type LinkFault = {
  link: string;
  evidence: Evidence;
  /** It depends on the page that shows it. */
  isByPage?: boolean;
} & (
  | { is: 'captured'; word: string; capture: string; path: string }
  | { is: 'unread-override'; method: string; override: string; reads: string }
  | { is: 'unknown-target' | 'unknown-name'; meant: string | undefined }
  | {
      is: 'missing-values';
      path: string;
      param: string;
      missing: string[];
      misnamed?: string;
      outside?: string;
    }
  | { is: 'wrong-method'; path: string; method: string; methods: string[] }
  | { is: 'intercepted'; example?: string; method: string; to: Placement; first: Placement }
  | { is: 'no-action' }
  | { is: 'no-override' | 'skipped-override'; method: string; override: string }
  | { is: 'unanswered'; example?: string; method: string; methods: string[]; meant?: string }
);

type LinkOf<Kind> = Extract<Reading, { kind: Kind }>;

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
  const overridden = routedMethod(app, sending, path, query);
  const isScripted = overridden !== 'ALL' && isSentByScript(app, hooks);
  const method = isScripted ? 'ALL' : overridden;
  const evidence = nothingAnswers(app, method, path);
  const isGuessed = isScripted || overrideOf(sending, query) !== undefined;
  return (
    evidence && {
      method: method === 'ALL' && !isScripted ? written : method,
      evidence: weakest(evidence, isGuessed ? presumed() : SHOWN),
    }
  );
}

export const faultOfName = ({ target: link, names }: LinkOf<'name'>): LinkFault | undefined =>
  names.includes(link)
    ? undefined
    : {
        is: 'unknown-name',
        link,
        meant: nearest(link, names) ?? names.find((name) => alike(name, link)),
        evidence: SHOWN,
      };

/** The captures that a call lacks, for the route of its target that lacks the fewest. */
function lackedBy(
  app: AuditedApp,
  call: LinkOf<'call'>,
  routes: readonly RoutePlacement[],
  from: Placement | true,
): string[] {
  const { keys, values = UNKNOWN } = call;
  const { defaults } = app.options;
  const filled: Value = defaults ? callOf(live(defaults), [UNKNOWN]) : UNDEFINED;
  const has = (owner: Value, name: string): boolean => !isAbsent(memberOf(owner, name));
  const isGiven = (name: string): boolean =>
    keys?.includes(name) ??
    (values.is !== 'object' ||
      !!values.items ||
      (values.member(name) !== undefined && !values.lacks?.(name)));
  const lacks = routes.map((route) => {
    const names = missingValues(route, [], false);
    return missingValues(route, [...(keys ?? []), ...names.filter(isGiven)], from).filter(
      (name) => !has(filled, name),
    );
  });
  return lacks.sort((a, b) => a.length - b.length)[0] ?? [];
}

export function faultOfCall(app: AuditedApp, call: LinkOf<'call'>): LinkFault | undefined {
  const { target: link, keys, method } = call;
  const targets = targetsOf(app.unfolded);
  const routes = targets.find(link);
  const path = routes[0]?.path;
  const known = { link, evidence: SHOWN };
  if (path === undefined) return { is: 'unknown-target', ...known, meant: targets.suggest(link) };

  const anywhere = lackedBy(app, call, routes, true);
  // A mount's value is there only under that mount. An app in another may be under any.
  const missing =
    anywhere.length > 0 || !call.from || app.isPartOfSite
      ? anywhere
      : lackedBy(app, call, routes, call.from);
  const [param] = missing;
  const holdsName = (key: string): boolean =>
    missing.some((name) => key.toLowerCase().includes(name.toLowerCase()));
  if (param) {
    const misnamed = keys?.find((key) => nearest(key, missing) ?? holdsName(key));
    const outside = anywhere.length === 0 ? call.from?.path : undefined;
    const evidence = keys && outside === undefined ? SHOWN : presumed();
    return {
      is: 'missing-values',
      link,
      evidence,
      path,
      param,
      missing,
      misnamed,
      outside,
      isByPage: outside !== undefined,
    };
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

function takesNoId(
  app: AuditedApp,
  sending: Sending,
  path: string,
  query: string,
): ReturnType<typeof nothingTakes> {
  if (!/^\/[^\0]/.test(path) || mayBeServed(app, path)) return undefined;
  const claims = withSampleIds(app, overrideOf(sending, query) ?? sending.method, path).map(
    (sample) => nothingTakes(app, sending, sample, query),
  );
  const [claim] = claims;
  return claim && claims.every(Boolean)
    ? { ...claim, evidence: weakest(claim.evidence, presumed()) }
    : undefined;
}

export function faultOfPath(
  app: AuditedApp,
  source: LinkOf<'address'>,
  path: string,
  query: string,
  hasOnlyIds = false,
): LinkFault | undefined {
  const claim =
    nothingTakes(app, source, path, query) ??
    (hasOnlyIds ? takesNoId(app, source, path, query) : undefined);
  const link = withStars(path);
  if (!claim) {
    const captured =
      source.override || query ? undefined : capturedWord(app, source.method, path, source.written);
    return captured && { is: 'captured', link, ...captured, evidence: presumed() };
  }
  const { method } = claim;
  const mayBeFile = extname(path) !== '' && staticServersOf(app).length > 0;
  const isWritten = doubtfulIf(
    mayBeFile && source.mayWriteFile === true,
    'the handler may write that file first',
  );
  const evidence = weakest(isWritten, claim.evidence);
  const hits = probe(app.root, { method, path: path.replaceAll(HOLE, '1') }).map(
    ({ placement }) => placement,
  );
  const route = hits.find((one) => !isCatchAll(one));
  const first =
    route && hits.find((one) => outcomeAt(app, one, { method, link: path }).is !== 'passes');
  if (route && first)
    return {
      is: 'intercepted',
      link,
      example: hasHole(path) ? undefined : path,
      method,
      to: route,
      first,
      evidence,
    };
  const methods = otherMethodsOf(app, method, path);
  const override = overrideOf(source, query);
  if (override && methods.includes(override) && overridesOthersOnly(app, source.method))
    return { is: 'skipped-override', link, method, override, evidence };
  const reads = override && methods.includes(override) && overrideOutsideBody(app);
  if (reads) return { is: 'unread-override', link, method, override, reads, evidence };
  if (override && methods.includes(override))
    return { is: 'no-override', link, method, override, evidence };
  const meant =
    methods.length > 0
      ? undefined
      : nearestPath(app, method, path, source.isRedirect ? source.from : undefined);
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

/** `page` is the GET route that shows the form. */
export function faultOfPage(
  app: AuditedApp,
  form: LinkOf<'page'>,
  page: Placement,
): LinkFault | undefined {
  const sample = sampleOf(page);
  const claim = sample === undefined ? undefined : nothingTakes(app, form, sample);
  const isBroken = claim && !isSentByScript(app, form.hooks);
  return isBroken
    ? { is: 'no-action', link: page.path, evidence: claim.evidence, isByPage: true }
    : undefined;
}
