// Of the client's calls, which reach a route, which are broken, and which cannot be checked?
import { extname } from 'node:path';
import { cached } from '../../../base/cache';
import { groupBy, unique } from '../../../base/lists';
import { HOLE, isEmptied, isId } from '../../../base/text/holes';
import type { ClientCall, Url } from '../../../pages/client/calls';
import type { Placement } from '../../../routes/table/placements';
import { pagePathOf } from '../../../settings/options';
import type { AuditedApp } from '../../audited-app';
import { doubtful, doubtfulIf, type Evidence, weakest } from '../../evidence';
import { stepwisePerApp } from '../../stepwise';
import { nothingAnswers } from '../links/answers';
import { isRemote, ownBases, pathAt, type Target, targetOf } from './bases';
import { type Client, clientsOf } from './clients';
import { isConstrained, routesReached } from './reach';

/** One way in which a call goes to this app. */
export interface Sent {
  call: ClientCall;
  /** With its holes. */
  path: string;
  /** The path with a made-up value for each id. */
  sample: string;
  routes: Placement[];
  /** That nothing answers it. */
  unanswered?: Evidence;
}

export type Skip = 'computed' | 'base' | 'mounted';

export interface CallVerdicts {
  sent: Sent[];
  /** Those with a `FormData`, which a wrapper's caller may give. */
  forms: Sent[];
  checked: number;
  skipped: { call: ClientCall; why: Skip }[];
}

/** A call that may go to more routes than this has too little written out. */
const MOST_ROUTES = 6;

/** An id is one value for a capture. Any other hole may be a route's own word, or several. */
function withIds(path: string, { text, holes }: Url): string {
  const written = text.split(/[?#]/, 1)[0] ?? '';
  // The path may have lost the holes of its base.
  const names = holes
    .slice(0, written.split(HOLE).length - 1)
    .slice(-(path.split(HOLE).length - 1));
  let index = 0;
  return path.replace(/\0/g, (hole, at: number) => {
    const isSegment = path[at - 1] === '/' && (path[at + 1] ?? '/') === '/';
    return isId(names[index++] ?? '') && isSegment ? '1' : hole;
  });
}

function sentTo(
  app: AuditedApp,
  client: Client,
  call: ClientCall,
  url: Url,
  path: string,
): Sent | undefined {
  const sample = withIds(path, url);
  const routes = unique(
    call.methods.flatMap((method) => {
      const reached = routesReached(app, method, sample);
      return reached.length > 0 ? reached : routesReached(app, method, path).filter(isConstrained);
    }),
  );
  if (routes.length > MOST_ROUTES) return undefined;
  if (routes.length > 0 || path === pagePathOf(app.options)) return { call, path, sample, routes };
  const mayBeFile =
    extname(path) !== '' && call.methods.some((one) => /^(GET|HEAD|ALL)$/.test(one));
  // The method and the path may hang on one condition, so any of the methods will do.
  const claims = call.methods.map((method) =>
    nothingAnswers(app, method === 'HEAD' ? 'GET' : method, sample, !mayBeFile),
  );
  if (!claims.every((claim) => claim !== undefined)) return { call, path, sample, routes };
  if (mayBeFile && client.folder) return undefined;
  const unanswered = weakest(
    doubtfulIf(path.includes('//'), 'a value in its path is yet to be set'),
    doubtfulIf(
      client.hasRival && url.text.startsWith('/') && client.proxies.length === 0,
      'another server of the repository may answer it',
    ),
    ...claims,
  );
  return { call, path, sample, routes, unanswered };
}

/** `params.get('id')` has the looks of a request but for its path. */
const looksLikePath = ({ text }: Url): boolean => /\w\/[\w\0]|^\0\/\/?\w/.test(text);

const addressesOf = ({ location, urls }: ClientCall): string =>
  [location.file, ...urls.map(({ text }) => text)].join('\n');

interface Aim {
  url: Url;
  target: Target;
}

function aimsOf(client: Client, call: ClientCall): Aim[] {
  const aims = call.urls
    .filter((url) => !call.isGuess || looksLikePath(url))
    .flatMap((url) => {
      const target = targetOf(client, call, url);
      return target ? { url, target } : [];
    });
  // Code that adds `/api` only to a base that lacks it has one address, and the longer shows it.
  const isEndOf = ({ kind, path }: Target, other: Target): boolean =>
    kind === 'unknown' && other.path !== path && other.path.endsWith(path);
  return aims.filter(({ target }) => !aims.some((other) => isEndOf(target, other.target)));
}

function judge(app: AuditedApp, client: Client, verdicts: CallVerdicts): void {
  const targets = new Map(client.calls.map((call) => [call, aimsOf(client, call)]));
  const wrappers = new Set(client.calls.flatMap(({ through, isEcho }) => (isEcho ? [] : through)));
  const voters = [...targets].filter(([call]) => !call.isEcho && !wrappers.has(call));
  const bases = ownBases(
    app,
    client,
    voters.flatMap(([{ methods }, all]) =>
      all.map(({ target }) => ({ target, method: methods.join() })),
    ),
  );
  const sentBy = new Map<ClientCall, Sent[]>();
  for (const [call, all] of app.isPartOfSite ? [] : targets)
    sentBy.set(
      call,
      all.flatMap(({ url, target }) => {
        const prefix = bases.get(target.base);
        return (
          (prefix !== undefined && sentTo(app, client, call, url, pathAt(app, prefix, target))) ||
          []
        );
      }),
    );
  const twins = groupBy([...sentBy.values()].flat(), ({ call }) => addressesOf(call));
  /** In `isNew ? post(url) : put(url)`, the same test has chosen the address. */
  const isForTwin = ({ call, path }: Sent, own: readonly Sent[]): boolean =>
    own.some(({ unanswered }) => !unanswered) &&
    (twins.get(addressesOf(call)) ?? []).some((one) => one.path === path && !one.unanswered);
  for (const [call, all] of sentBy) {
    const paths = all.map(({ path }) => path);
    const sent = all.filter(
      (one) => !one.unanswered || !(isEmptied(one.path, paths) || isForTwin(one, all)),
    );
    sentBy.set(call, sent);
    // In `(base || '') + '/a'`, the written option may be only a fallback.
    const isFallback = call.urls.some(
      ({ lead }) => lead !== undefined && !bases.has(lead) && !lead.startsWith('process.env.'),
    );
    for (const one of isFallback ? sent : [])
      one.unanswered &&= weakest(
        doubtful('it may also start from a base that is not known'),
        one.unanswered,
      );
  }
  const isBroken = (call: ClientCall): boolean =>
    sentBy.get(call)?.some(({ unanswered }) => unanswered) ?? false;

  const isWhole = (call: ClientCall): boolean =>
    !call.methods.includes('ALL') &&
    !!sentBy.get(call)?.length &&
    !sentBy.get(call)?.some(({ sample }) => sample.includes(HOLE));
  const standing = new Map<ClientCall, boolean>();
  /** Of the calls along one chain of wrappers, those count that say what is sent. */
  const stands = (call: ClientCall): boolean =>
    cached(standing, call, () => {
      standing.set(call, false);
      if (call.through.some(isBroken) || (call.isEcho && call.through.some(stands))) return false;
      return !wrappers.has(call) || isBroken(call) || isWhole(call);
    });

  for (const [call, all] of targets) {
    const sent = sentBy.get(call) ?? [];
    if (!stands(call)) {
      const addsForm = call.form && !call.through.some((one) => one.form || isBroken(one));
      if (call.isEcho && addsForm) verdicts.forms.push(...sent);
      continue;
    }
    verdicts.sent.push(...sent);
    if (call.form) verdicts.forms.push(...sent);
    const hasOwnBase = all.some(({ target }) => bases.has(target.base));
    const isElsewhere = !hasOwnBase && call.urls.every(({ text }) => isRemote(text));
    if (sent.length > 0) verdicts.checked += 1;
    else if (!isElsewhere && (!call.isGuess || hasOwnBase))
      verdicts.skipped.push({
        call,
        why: app.isPartOfSite ? 'mounted' : all.length === 0 || hasOwnBase ? 'computed' : 'base',
      });
  }
}

export const callVerdictsOf = stepwisePerApp(function* (app) {
  const verdicts: CallVerdicts = { sent: [], forms: [], checked: 0, skipped: [] };
  for (const client of (yield* clientsOf.steps(app)).all) {
    judge(app, client, verdicts);
    yield;
  }
  return verdicts;
});
