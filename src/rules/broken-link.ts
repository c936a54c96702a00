import { basename, extname } from 'node:path';
import { type Fn, sourceOf } from '../closures/peek';
import { cached, once } from '../collections/cache';
import { unique } from '../collections/lists';
import { hasViewEngineFor, viewFoldersOf } from '../frameworks/settings';
import { isResponse, statusesOf } from '../handlers/questions';
import type { Argument, Touch, Trace } from '../handlers/trace';
import { basePathOf } from '../options/check';
import { pagePathOf } from '../options/options';
import { registry } from '../registry/registry';
import { missingValues } from '../reverse/requirements';
import { targetsOf } from '../reverse/targets';
import type { Placement } from '../table/placements';
import { probe } from '../table/probe';
import { sampleOf } from '../table/samples';
import { withoutBase } from '../table/table';
import { asksFor, type CallLink, type PathLink } from '../templates/links';
import { readViews } from '../templates/views';
import { didYouMean, nearest } from '../text/nearest';
import { listed } from '../text/phrases';
import { Reachability } from './shared/reachability';
import type { Draft, Rule, Subject } from './shared/subject';

type Unplaced = Omit<CallLink, 'offset'> | Omit<PathLink, 'offset'>;

function checkCall(
  subject: Subject,
  helper: string,
  { target, keys }: Omit<CallLink, 'kind' | 'offset'>,
): Draft | undefined {
  const targets = targetsOf(subject.unfolded);
  const placements = targets.find(target);
  const call = `${helper}('${target}')`;
  if (placements.length === 0) {
    const suggestion = targets.suggest(target);
    const advice =
      didYouMean(suggestion && `'${suggestion}'`) ||
      ` Name a route with named(), or use its declared path.`;
    return {
      link: target,
      message: `${call} throws, as no route has that ${target.startsWith('/') ? 'declared path' : 'name'}.${advice}`,
    };
  }
  const [missing] = keys
    ? placements
        .map((placement) => missingValues(placement, keys, true))
        .sort((a, b) => a.length - b.length)
    : [];
  if (!missing?.[0]) return undefined;
  const meant = keys?.find(
    (key) =>
      nearest(key, missing) ??
      missing.some((name) => key.toLowerCase().includes(name.toLowerCase())),
  );
  const advice =
    meant === undefined ? 'Pass it.' : `Did you mean ${missing[0]} instead of ${meant}?`;
  return {
    link: target,
    param: missing[0],
    message: `${call} is not given ${listed(missing)}, which ${placements[0]?.path} needs, so it throws. ${advice}`,
  };
}

function checkPath(
  subject: Subject,
  reachability: Reachability,
  { method: given, url }: Omit<PathLink, 'kind' | 'offset'>,
): Draft | undefined {
  if (subject.isPartOfSite || !/^\/(?![/\\])/.test(url)) return undefined;
  const { pathname, search } = new URL(url, 'http://site.invalid');
  const path = withoutBase(pathname, basePathOf(subject.options));
  const method =
    given === 'POST' && (reachability.overridesMethod() || search.includes('_method='))
      ? 'ALL'
      : given;
  if (path === undefined || path === pagePathOf(subject.options)) return undefined;
  const reach = reachability.reach(method, path);
  if (reach === 'yes') return undefined;
  const others = unique(
    probe(subject.root, { method: 'ALL', path }).flatMap(({ placement }) =>
      placement.kind === 'route' &&
      placement.method !== 'ALL' &&
      placement.method !== method &&
      placement.pattern.segments
        ? [placement.method]
        : [],
    ),
  );
  const segments = path.split('/');
  // With its captures filled in from the link, a route's path can be compared with it.
  const filled = subject.routes.map((placement) =>
    placement.path
      .split('/')
      .map((segment, index) => (segment.startsWith(':') ? (segments[index] ?? segment) : segment))
      .join('/'),
  );
  const suggestion = nearest(
    path,
    filled.filter((other) => other !== path),
  );
  const advice =
    others.length > 0
      ? ` That path has only ${listed(others)}.`
      : didYouMean(suggestion) || ' Correct it, or add the route.';
  const message = `Nothing answers ${method === 'ALL' ? '' : `${method} `}${path}, so this link leads to a 404.${advice}`;
  // An app with no static folder has its files served by something in front of it.
  const isUnsure = reach === 'maybe' || (extname(path) !== '' && !reachability.servesFiles());
  return { link: path, example: path, message, atMost: isUnsure ? 'hint' : undefined };
}

/** A form may post to the URL of a GET route, so it is the path that must have the method, not the name. */
function checkMethod(
  subject: Subject,
  reachability: Reachability,
  { target, method = 'ALL' }: Omit<CallLink, 'offset'>,
): Draft | undefined {
  const placements = targetsOf(subject.unfolded).find(target);
  const paths = placements.map(sampleOf);
  if (method === 'ALL' || (method === 'POST' && reachability.overridesMethod())) return undefined;
  if (paths.some((path) => path === undefined || reachability.reach(method, path) !== 'no'))
    return undefined;
  return {
    link: target,
    message: `Nothing answers ${method} ${placements[0]?.path}, so this link leads to a 404. The route '${target}' has only ${listed(unique(placements.map((placement) => placement.method)))}.`,
  };
}

const textsOf = ({ exact, values }: Argument): string[] =>
  exact ? values.filter((value) => typeof value === 'string') : [];

/** The links that a handler's touch stands for. */
function linksOf(touch: Touch, trace: Trace, helper: string | undefined): Unplaced[] {
  const { on, key, args, site } = touch;
  if (touch.how !== 'call' || !touch.sure) return [];
  if (on === 'locals' && key === helper) {
    const targets = args
      .slice(0, 1)
      .flatMap(textsOf)
      .filter((target) => !asksFor(sourceOf(site.fn), target));
    return targets.map((target) => ({
      kind: 'call',
      target,
      keys: args.length < 2 ? [] : args[1]?.keys,
      isWhole: false,
    }));
  }
  if (!isResponse(touch) || key !== 'redirect') return [];
  // These two keep the request's own method.
  const keepsMethod = [
    ...(args[0]?.values ?? []),
    ...statusesOf(trace).map(({ status }) => status),
  ].some((status) => status === 307 || status === 308);
  return args
    .flatMap(textsOf)
    .map((url) => ({ kind: 'path', method: keepsMethod ? 'ALL' : 'GET', url }));
}

export const brokenLink: Rule = function* (subject) {
  const { app, options } = subject;
  const reachability = new Reachability(subject);
  const local = options.local ?? 'url';
  const uses: { touch: Touch; trace: Trace; placement: Placement }[] = [];
  for (const [fn, placement] of subject.handlers()) {
    const trace = subject.trace(fn);
    for (const touch of trace.touches)
      if (touch.key === local || touch.key === 'redirect' || touch.key === 'render')
        uses.push({ touch, trace, placement });
  }
  // Without the middleware, or where a handler sets the local itself, the helper is the app's own.
  const helper =
    registry.options.has(app.native) &&
    !uses.some(({ touch }) => touch.on === 'locals' && touch.how === 'set')
      ? local
      : undefined;
  const checked = new Map<string, Draft | undefined>();
  const check = (link: Unplaced): Draft | undefined =>
    cached(checked, JSON.stringify({ ...link, offset: 0 }), () =>
      link.kind === 'call'
        ? (checkCall(subject, local, link) ?? checkMethod(subject, reachability, link))
        : checkPath(subject, reachability, link),
    );

  const isOwn = (fn: Fn): boolean =>
    [fn, ...subject.trace(fn).entries.map((entry) => entry.fn)].some((one) =>
      registry.middleware.has(one),
    );
  // One that was not read may be wrapping it.
  const setUpAt = once(
    () =>
      subject.placements.find(({ handlers }) =>
        handlers.some((fn) => isOwn(fn) || subject.trace(fn).lost.next),
      )?.order ?? Infinity,
  );
  for (const { touch, trace, placement } of uses) {
    if (
      touch.on === 'locals' &&
      touch.key === helper &&
      touch.how === 'call' &&
      !subject.isPartOfSite &&
      placement.order < setUpAt()
    ) {
      const message = `This calls ${helper}(), but the middleware that provides it is not mounted before this point, so it throws. Put app.use(routeproof(app)) first.`;
      yield { placement, site: touch.site, message };
    }
    for (const draft of linksOf(touch, trace, helper).flatMap((link) => check(link) ?? []))
      yield { ...draft, placement, site: touch.site };
  }

  const folders = options.views === undefined ? viewFoldersOf(app) : [options.views].flat();
  const readsHtml = options.views !== undefined || hasViewEngineFor(app, '.html');
  const withOwnHelper = uses.flatMap(({ touch: { key, args } }) =>
    key === 'render' && args[0] && args[1]?.keys?.includes(local) ? textsOf(args[0]) : [],
  );
  const stem = (path: string): string => basename(path, extname(path));
  for (const view of readViews(folders, {
    helper,
    readsHtml,
    mustExist: options.views !== undefined,
  })) {
    const { location } = view;
    if ('problem' in view) yield { message: view.problem, location, atMost: 'warning' };
    else if (
      view.link.kind === 'path' ||
      !withOwnHelper.some((name) => stem(name) === stem(location.file))
    ) {
      const draft = check(view.link);
      if (draft) yield { ...draft, location, ...(view.link.commented && { atMost: 'hint' }) };
    }
  }
};
