import { extname } from 'node:path';
import { hasViewEngineFor, viewFoldersOf } from '../frameworks/settings';
import { isResponse } from '../handlers/questions';
import type { Touch } from '../handlers/trace';
import { basePathOf } from '../options/check';
import { pagePathOf } from '../options/options';
import { missingValues } from '../reverse/requirements';
import { targetsOf } from '../reverse/targets';
import { cached, unique } from '../support/collections';
import { didYouMean, nearest } from '../support/nearest';
import { registry } from '../support/registry';
import { listed } from '../support/text';
import { probe } from '../table/probe';
import { withoutBase } from '../table/table';
import type { CallLink, PathLink } from '../templates/links';
import { readViews } from '../templates/views';
import { Reachability } from './shared/reachability';
import type { Draft, Rule, Subject } from './shared/subject';

function checkCall(
  subject: Subject,
  helper: string,
  { target, keys }: Omit<CallLink, 'kind' | 'offset'>,
): Draft | undefined {
  const targets = targetsOf(subject.unfolded);
  const steps = targets.find(target);
  const call = `${helper}('${target}')`;
  if (steps.length === 0) {
    const suggestion = targets.suggest(target);
    const advice =
      didYouMean(suggestion && `'${suggestion}'`) || ` Name a route with named(), or use its declared path.`;
    return {
      link: target,
      message: `No route has the ${target.startsWith('/') ? 'declared path' : 'name'} in ${call}, so it throws.${advice}`,
    };
  }
  const [missing] = keys
    ? steps.map((step) => missingValues(step, keys, true)).sort((a, b) => a.length - b.length)
    : [];
  if (!missing?.[0]) return undefined;
  const meant = keys?.find(
    (key) => nearest(key, missing) ?? missing.some((name) => key.toLowerCase().includes(name.toLowerCase())),
  );
  const advice = meant === undefined ? 'Pass it.' : `Did you mean it by ${meant}?`;
  return {
    link: target,
    param: missing[0],
    message: `${call} is not given ${listed(missing)}, which ${steps[0]?.path} needs, so it throws. ${advice}`,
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
  const method = given === 'POST' && (reachability.overridesMethod() || search.includes('_method=')) ? 'ALL' : given;
  if (path === undefined || path === pagePathOf(subject.options)) return undefined;
  const reach = reachability.reach(method, path);
  if (reach === 'yes') return undefined;
  const others = unique(
    probe(subject.root, { method: 'ALL', path }).flatMap(({ step }) =>
      step.kind === 'route' && step.method !== 'ALL' && step.method !== method && step.pattern.segments
        ? [step.method]
        : [],
    ),
  );
  const segments = path.split('/');
  // With its captures filled in from the link, a route's path can be compared with it.
  const filled = subject.routes.map((step) =>
    step.path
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

const literalOf = (touch: Touch, index: number): unknown =>
  touch.args.at(index)?.exact ? touch.args.at(index)?.values[0] : undefined;

export const brokenLink: Rule = function* (subject) {
  const { app, options } = subject;
  const reachability = new Reachability(subject);
  const local = options.local ?? 'url';
  const touches = [...subject.handlers()].flatMap(([fn, step]) =>
    subject
      .trace(fn)
      .touches.filter(({ key }) => key === local || key === 'redirect')
      .map((touch) => ({ touch, step })),
  );
  // Without the middleware, or where a handler sets the local itself, the helper is the app's own.
  const helper =
    registry.options.has(app.native) && !touches.some(({ touch }) => touch.on === 'locals' && touch.how === 'set')
      ? local
      : undefined;
  const checked = new Map<string, Draft | undefined>();
  const check = (link: Omit<CallLink, 'offset'> | Omit<PathLink, 'offset'>): Draft | undefined =>
    cached(checked, JSON.stringify({ ...link, offset: 0 }), () =>
      link.kind === 'call' ? checkCall(subject, local, link) : checkPath(subject, reachability, link),
    );

  for (const { touch, step } of touches) {
    if (touch.how !== 'call' || !touch.sure) continue;
    const target = literalOf(touch, 0);
    const url = [target, literalOf(touch, 1)].find((value) => typeof value === 'string');
    let draft: Draft | undefined;
    if (touch.on === 'locals' && helper && typeof target === 'string')
      draft = check({ kind: 'call', target, keys: touch.args.length < 2 ? [] : touch.args[1]?.keys });
    else if (isResponse(touch) && touch.key === 'redirect' && url !== undefined)
      draft = check({ kind: 'path', method: target === 307 || target === 308 ? 'ALL' : 'GET', url });
    if (draft) yield { ...draft, step, site: touch.site };
  }

  const folders = options.views === undefined ? viewFoldersOf(app) : [options.views].flat();
  const readsHtml = options.views !== undefined || hasViewEngineFor(app, '.html');
  for (const view of readViews(folders, { helper, readsHtml, mustExist: options.views !== undefined })) {
    if ('problem' in view) {
      yield { message: view.problem, location: view.location, atMost: 'warning' };
      continue;
    }
    const draft = check(view.link);
    if (draft) yield { ...draft, location: view.location, ...(view.link.commented && { atMost: 'hint' }) };
  }
};
