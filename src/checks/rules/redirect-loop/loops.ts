// Which redirects lead back to themselves?
import type { Fn } from '../../../inspector/peek';
import { readsUrl, rewritesUrl } from '../../../analysis/questions';
import { pathOf, type Term, termsIn } from '../../../analysis/terms/term';
import { isRequestRole } from '../../../models/frameworks/members';
import type { Site, Access, Summary } from '../../../analysis/summary';
import { basePathOf } from '../../../settings/check';
import { hasHole, withStars } from '../../../base/text/holes';
import { type Placement, wrapsRouter } from '../../../routes/table/placements';
import { probe } from '../../../routes/table/probe';
import { withoutBase } from '../../../routes/table/table';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { doubtful, doubtfulIf, type Evidence, presumed, SHOWN, weakest } from '../../evidence';
import { redirectTextsOf } from '../../queries/links/in-handlers';
import { addressOf } from '../../queries/links/addresses';
import { isCatchAll } from '../../queries/links/answers';
import { mentions, type Replies, type Reply, repliesTo } from '../../queries/links/replies';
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
  /^(?:session|user|auth|is(?:Un)?[aA]uthenticated|cookies|signedCookies|headers?|get|xhr|accepts)/;
const OF_URL =
  /\b(?:path|url|originalUrl|baseUrl|href|params|query|search|querystring|route|referr?er)\b/i;
const CHANGES_VISITOR =
  /^(?:log_?(?:in|out)|destroy|regenerate|cookie|clearCookie|set|setHeader|append)$/i;

const isRedirect = ({ sends, key }: Access): boolean => sends === 'redirect' && key !== 'back';

function isOfVisitor(term: Term): boolean {
  const [first] = term.parts;
  const [role, key = ''] = pathOf(term);
  if (role !== '') return role === 'locals' || (isRequestRole(role) && OF_VISITOR.test(key));
  return (
    (term.kind === 'call' || term.kind === 'member') && first !== undefined && isOfVisitor(first)
  );
}

function targetOf(app: AuditedApp, access: Access): Target | undefined {
  const [only, other] = redirectTextsOf(app, access);
  const address = only && !other ? addressOf(only) : undefined;
  if (address?.is !== 'path' || address.lead !== undefined || hasHole(address.path))
    return undefined;
  const path = withoutBase(address.path, basePathOf(app.options));
  return path === undefined ? undefined : { path, query: address.query };
}

/** Whether the handler changes something that its own tests look at, as signing out does. */
function mayChangeItsMind({ accesses }: Summary, open: readonly Term[]): boolean {
  const tested = open.flatMap(termsIn);
  return accesses.some(({ on, key, how }) => {
    if (how === 'set')
      return (
        key === 'session' || (on.endsWith('.session') && tested.some(({ name }) => name === key))
      );
    if (how !== 'call' || !CHANGES_VISITOR.test(key)) return false;
    return /^(log|destroy|regenerate)/i.test(key) || open.some((term) => mentions(term, /cookie/i));
  });
}

/** The members that the app's own middleware sets for some paths only. */
const keysSetByUrl = oncePerApp((app) => {
  const summaries = app.placements
    .filter(isCatchAll)
    .flatMap((one) =>
      app.summariesOf(one).filter((summary) => one.path !== '/' || readsUrl(summary)),
    );
  const accesses = summaries.flatMap((summary) =>
    summary.packages.length > 0 ? [] : summary.accesses,
  );
  return new Set(accesses.filter(({ how }) => how === 'set').map(({ key }) => key));
});

/** The evidence that a visitor who got this reply once gets it again. */
function repeats(
  app: AuditedApp,
  summary: Summary,
  { open, passesOn, all }: Replies,
  { outcome }: Reply,
): Evidence | undefined {
  const isAfterError = outcome.path.branch?.side === 'catch';
  if (!passesOn && all.length === 1 && open.length === 0 && !isAfterError) return SHOWN;
  const unknown = open.filter((term) => !isOfVisitor(term));
  const mayGoByUrl =
    open.some((term) => mentions(term, OF_URL) || keysSetByUrl(app).has(term.name)) ||
    (unknown.length > 0 && (readsUrl(summary) || summary.reads.length > 0));
  if (mayGoByUrl || mayChangeItsMind(summary, open)) return undefined;
  const isResult = (term: Term): boolean => term.kind === 'variable' || mentions(term, /err/i);
  if (isAfterError || unknown.some(isResult))
    return doubtful('it loops only for as long as the same failure or result comes back');
  const isToldByHelper = unknown
    .flatMap(termsIn)
    .some(
      ({ kind, parts }) =>
        kind === 'call' && parts.some((one) => one.kind === 'input' && isRequestRole(one.name)),
    );
  const mayTellApart =
    summary.escaped.request || summary.accesses.some(({ key }) => key === 'method');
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
  const summary = app.summaryOf(fn);
  if (rewritesUrl(summary)) return undefined;
  const [reply, other] = replies?.all ?? [];
  if (reply && !other && !replies?.passesOn && !replies?.isUnknown) {
    const next = isRedirect(reply.access) && targetOf(app, reply.access);
    return next ? { next } : undefined;
  }
  const outcome = outcomeOf(app, fn, placement, { method: 'GET', link: target.path });
  if (outcome.is !== 'passes') return undefined;
  const mayTurnAway =
    replies?.all.some(({ access }) => isRedirect(access) && targetOf(app, access)) === true;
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
  redirect: Access,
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
      const summary = app.summaryOf(fn);
      const replies = summary.standsFor ? undefined : repliesTo(request, summary);
      const again =
        fn === handler
          ? replies?.all.find(
              ({ access, outcome }) => access === redirect && !outcome.path.isDisabled,
            )
          : undefined;
      if (replies && again) {
        const claim = repeats(app, summary, replies, again);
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
    app.summaryOf(fn).accesses.flatMap((access) => {
      const target = isRedirect(access) && access.sure ? targetOf(app, access) : undefined;
      const loop = target && follow(app, fn, access, [target], SHOWN);
      // A ring of several redirects is one mistake.
      const ring =
        loop && `${loop.paths.toSorted().join()} ${loop.paths.length > 1 || loop.at.offset}`;
      return loop && ring && !seen.has(ring) && seen.add(ring) ? loop : [];
    }),
  );
}
