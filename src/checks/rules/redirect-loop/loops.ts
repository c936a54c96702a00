// Which redirects lead back to themselves?
import type { Fn } from '../../../inspector/peek';
import { isResponse, readsUrl, rewritesUrl } from '../../../analysis/questions';
import { type Replies, type Reply, repliesTo } from '../../../analysis/replies';
import type { Site, Touch, Trace } from '../../../analysis/trace';
import { basePathOf } from '../../../settings/check';
import { hasHole, withStars } from '../../../base/text/holes';
import { type Placement, wrapsRouter } from '../../../routes/table/placements';
import { probe } from '../../../routes/table/probe';
import { withoutBase } from '../../../routes/table/table';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { doubtful, doubtfulIf, type Evidence, presumed, SHOWN, weakest } from '../../evidence';
import { addressOf } from '../../queries/links/addresses';
import { isCatchAll } from '../../queries/links/answers';
import { restBehind } from '../../queries/links/static-files';
import { outcomeOf } from '../../queries/links/matching-handlers';

export interface Loop {
  /** Where the target meets the redirect again. */
  placement: Placement;
  handler: Fn;
  at: Site;
  /** The target, and any that lie between it and the same redirect. */
  paths: string[];
  /** Some visitors get past it. */
  isConditional: boolean;
  evidence: Evidence;
}

interface Target {
  path: string;
  query: string;
}

const MOST_HOPS = 5;
/** A test of these comes out the same for the next request of the same visitor. */
const OF_VISITOR =
  /^(?:(?:request|context(?:\.req(?:uest)?)?)\.(?:session|user|auth|is(?:Un)?[aA]uthenticated|cookies|signedCookies|headers?|get|xhr|accepts|state)|locals\.|response\.locals\.)/;
const OF_URL =
  /\b(?:path|url|originalUrl|baseUrl|href|params|query|search|querystring|route|referr?er)\b/i;
const CHANGES_VISITOR =
  /^(?:log_?(?:in|out)|destroy|regenerate|cookie|clearCookie|set|setHeader|append)$/i;

const isRedirect = (touch: Touch): boolean =>
  isResponse(touch) && touch.key === 'redirect' && touch.how === 'call';

function targetOf(app: AuditedApp, { args }: Touch): Target | undefined {
  const [only, other] =
    args.findLast(({ values }) => typeof values[0] !== 'number')?.spellings ?? [];
  const address = only && !other ? addressOf(only) : undefined;
  if (address?.is !== 'path' || address.lead !== undefined || hasHole(address.path))
    return undefined;
  const path = withoutBase(address.path, basePathOf(app.options));
  return path === undefined ? undefined : { path, query: address.query };
}

/** Whether the handler changes something that its own tests look at, as signing out does. */
function mayChangeItsMind({ touches }: Trace, open: ReadonlySet<string>): boolean {
  const subjects = [...open].join();
  return touches.some(({ on, key, how }) => {
    if (how === 'set')
      return key === 'session' || (on.endsWith('.session') && subjects.includes(`.${key}`));
    if (how !== 'call' || !CHANGES_VISITOR.test(key)) return false;
    return /^(log|destroy|regenerate)/i.test(key) || /cookie/i.test(subjects);
  });
}

/** The members that the app's own middleware sets for some paths only. */
const keysSetByUrl = oncePerApp((app) => {
  const traces = app.placements
    .filter(isCatchAll)
    .flatMap((one) => app.tracesOf(one).filter((trace) => one.path !== '/' || readsUrl(trace)));
  const touches = traces.flatMap((trace) => (trace.packages.length > 0 ? [] : trace.touches));
  return new Set(touches.filter(({ how }) => how === 'set').map(({ key }) => key));
});

const isSetByUrl = (app: AuditedApp, subject: string): boolean =>
  keysSetByUrl(app).has(subject.slice(subject.lastIndexOf('.') + 1));

/** The evidence that a visitor who got this reply once gets it again. */
function repeats(
  app: AuditedApp,
  trace: Trace,
  { open, passesOn, all }: Replies,
  { way }: Reply,
): Evidence | undefined {
  if (!passesOn && all.length === 1 && open.size === 0 && way.turn?.side !== 'catch') return SHOWN;
  const unknown = [...open].filter((subject) => !OF_VISITOR.test(subject));
  const mayGoByUrl =
    [...open].some((subject) => OF_URL.test(subject) || isSetByUrl(app, subject)) ||
    (unknown.length > 0 && (readsUrl(trace) || trace.reads.length > 0));
  if (mayGoByUrl || mayChangeItsMind(trace, open)) return undefined;
  if (way.turn?.side === 'catch' || unknown.some((subject) => /err|^<\d+>$/i.test(subject)))
    return doubtful('it loops only for as long as the same failure or result comes back');
  const isToldByHelper = unknown.some((subject) => /\b(request|context)[,)]/.test(subject));
  const mayTellApart = trace.lost.request || trace.touches.some(({ key }) => key === 'method');
  if (isToldByHelper && mayTellApart)
    return doubtful('a function that is given the request may let that one through');
  return unknown.length > 0 ? presumed() : SHOWN;
}

type Step = { next: Target } | { goesOn: Evidence } | undefined;

/** What a handler that is not the redirect's own does with its target. `undefined`: it may end the loop. */
function stepAt(
  app: AuditedApp,
  fn: Fn,
  placement: Placement,
  target: Target,
  replies: Replies | undefined,
): Step {
  const trace = app.trace(fn);
  if (rewritesUrl(trace)) return undefined;
  const [reply, other] = replies?.all ?? [];
  if (reply && !other && !replies?.passesOn && !replies?.handsOff) {
    const next = isRedirect(reply.touch) && targetOf(app, reply.touch);
    return next ? { next } : undefined;
  }
  const outcome = outcomeOf(app, fn, placement, { method: 'GET', link: target.path });
  if (outcome.is !== 'passes') return undefined;
  const mayTurnAway =
    replies?.all.some(({ touch }) => isRedirect(touch) && targetOf(app, touch)) === true;
  return {
    goesOn: weakest(
      outcome.evidence,
      doubtfulIf(mayTurnAway, 'an earlier handler may send the visitor elsewhere'),
    ),
  };
}

function follow(
  app: AuditedApp,
  handler: Fn,
  redirect: Touch,
  targets: Target[],
  before: Evidence,
): Loop | undefined {
  const target = targets.at(-1) as Target;
  let evidence = before;
  for (const { placement } of probe(app.root, { method: 'GET', path: target.path })) {
    const request = { method: 'GET', ...target, rest: restBehind(placement, target.path) };
    if (placement.scope.mount?.layer.conditional)
      evidence = weakest(evidence, doubtful('its router is entered only on a condition'));
    for (const fn of wrapsRouter(placement) ? [] : app.running(placement)) {
      const trace = app.trace(fn);
      const replies = trace.standsFor ? undefined : repliesTo(request, trace);
      const again =
        fn === handler
          ? replies?.all.find(({ touch, way }) => touch === redirect && !way.isDormant)
          : undefined;
      if (replies && again) {
        const claim = repeats(app, trace, replies, again);
        const paths = targets.map(({ path }) => withStars(path));
        const isConditional = replies.passesOn || replies.all.length > 1;
        return (
          claim && {
            placement,
            handler,
            at: redirect.site,
            paths,
            isConditional,
            evidence: weakest(evidence, claim),
          }
        );
      }
      const step = stepAt(app, fn, placement, target, replies);
      if (step && 'next' in step)
        return targets.length < MOST_HOPS
          ? follow(app, handler, redirect, [...targets, step.next], evidence)
          : undefined;
      if (!step) return undefined;
      evidence = weakest(evidence, step.goesOn);
    }
    // A route for just this path that passes on has done something first, such as signing in.
    if (!isCatchAll(placement)) return undefined;
  }
  return undefined;
}

export function loopsOf(app: AuditedApp): Loop[] {
  const seen = new Set<string>();
  return [...(app.isPartOfSite ? [] : app.handlers().keys())].flatMap((fn) =>
    app.trace(fn).touches.flatMap((touch) => {
      const target = isRedirect(touch) && touch.sure ? targetOf(app, touch) : undefined;
      const loop = target && follow(app, fn, touch, [target], SHOWN);
      // A ring of several redirects is one mistake.
      const ring =
        loop && `${loop.paths.toSorted().join()} ${loop.paths.length > 1 || loop.at.offset}`;
      return loop && ring && !seen.has(ring) && seen.add(ring) ? loop : [];
    }),
  );
}
