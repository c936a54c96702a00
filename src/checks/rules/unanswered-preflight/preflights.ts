// What becomes of the OPTIONS request that a browser sends before it calls a route?
import { always, isError, isRefusal, outcomesWhen } from '../../../analysis/outcomes';
import { isResponse, setsOnRequest } from '../../../analysis/questions';
import type { Access, Summary } from '../../../analysis/summary';
import { requestKeysOf } from '../../../analysis/request';
import { headerOf } from '../../../analysis/terms/inputs';
import { type Scenario, UNDECIDED } from '../../../analysis/terms/scenario';
import {
  type Placement,
  type RoutePlacement,
  scopesAround,
} from '../../../routes/table/placements';
import { sampleOf } from '../../../routes/table/samples';
import type { AuditedApp } from '../../audited-app';
import { doubtfulIf, type Evidence, weakest } from '../../evidence';
import { noSignIn } from '../../queries/handlers/signs';
import { unreadAmong } from '../../queries/members/providers';
import { hasNoHost, standsAlone } from '../../queries/members/hosts';
import { parsersAmong } from '../../queries/chain/body';
import {
  ALLOW_ORIGIN,
  allowsOrigins,
  type Cause,
  causeOf,
  isCorsPackage,
  methodsAllowedBy,
  setsHeader,
} from '../../queries/chain/cors';
import { allSteps, chainFor, type Step, stepsBefore, stepsOf } from '../../queries/chain/steps';

const CREDENTIAL = /^(authorization|cookie|x-[\w-]*(token|key))$/;

/** A preflight has its own method, and carries no credentials. */
const asPreflight: Scenario = (term) => {
  if (requestKeysOf(term).join() === 'method') return 'OPTIONS';
  return CREDENTIAL.test(headerOf(term) ?? '') ? undefined : UNDECIDED;
};

/** express-jwt is not among these: it lets a preflight through. */
const demandsToken = ({ standsFor }: Summary): boolean =>
  standsFor?.name === 'koa-jwt' && standsFor.answers === 'refusals';

const refusesIt = ({ summary }: Step): boolean =>
  demandsToken(summary) || always(summary, isRefusal, asPreflight);

function mayAnswerIt({ summary }: Step): boolean {
  if (summary.standsFor) return /^(preflights|any)$/.test(summary.standsFor.answers);
  const { outcomes } = outcomesWhen(summary, asPreflight);
  return (
    summary.escaped.response ||
    outcomes.some((one) =>
      one.kind === 'responds' ? !isError(one) : one.statuses?.some((status) => status < 300),
    )
  );
}

/** What it meets, if nothing stops it. */
function chainOfPreflight(app: AuditedApp, route: RoutePlacement, path: string): Step[] {
  const isPastRouter = ({ order, scope }: Placement): boolean =>
    app.framework.routersAnswerOptions &&
    order > route.order &&
    !scopesAround(scope).includes(route.scope);
  return chainFor(app, 'OPTIONS', path).filter(({ placement }) => !isPastRouter(placement));
}

export type Fate =
  | { fate: 'misses' | 'not-found' }
  | { fate: 'refused'; by: Step }
  | { fate: 'unlisted'; by: Step; methods: readonly string[] };

/** A browser needs no leave for the methods that a form can have. */
const isListed = (method: string, methods: readonly string[]): boolean =>
  /^(GET|HEAD|POST|OPTIONS|ALL)$/.test(method) || methods.includes(method) || methods.includes('*');

/** The last list that is set before the preflight is answered is the one that the browser sees. */
function unlistedOn(chain: readonly Step[], { method }: RoutePlacement): Fate | undefined {
  const end = chain.findIndex(mayAnswerIt);
  const by = chain
    .slice(0, end < 0 ? undefined : end + 1)
    .findLast(({ summary }) => methodsAllowedBy(summary));
  const methods = by && methodsAllowedBy(by.summary);
  return by && typeof methods === 'object' && !isListed(method, methods)
    ? { fate: 'unlisted', by, methods }
    : undefined;
}

/** It is `undefined` where the preflight may come back as it should. */
function fateOn(app: AuditedApp, chain: readonly Step[]): Fate | undefined {
  const at = chain.findIndex(({ summary }) => allowsOrigins(summary));
  const cors = chain[at];
  if (!cors) return { fate: 'misses' };
  const guard = chain.slice(0, at).find(refusesIt);
  if (guard) return { fate: 'refused', by: guard };
  // A header or two that are set by hand show no wish to be asked first.
  if (isCorsPackage(cors.summary) || !setsHeader(cors.summary, /allow-(methods|headers)/i))
    return undefined;
  const ender = chain.slice(at).find((step) => refusesIt(step) || mayAnswerIt(step));
  if (ender) return refusesIt(ender) ? { fate: 'refused', by: ender } : undefined;
  return app.framework.routersAnswerOptions ||
    chain.some(({ summary }) => summary.accesses.some(({ key }) => key === 'matched'))
    ? undefined
    : { fate: 'not-found' };
}

const setsUnknownHeader = (access: Access): boolean => {
  if (!isResponse(access) || access.how !== 'call') return false;
  if (access.key === 'writeHead') return access.args.length > 1;
  return /^(set|header|setHeader)$/.test(access.key) && access.args[0]?.exact !== true;
};

export type Unanswered = Fate & {
  placement: RoutePlacement;
  cors: Step;
  cause: Cause;
  example: string;
  evidence: Evidence;
};

function unansweredAt(app: AuditedApp, placement: RoutePlacement): Unanswered | undefined {
  const [last, example] = [stepsOf(app, placement).at(-1), sampleOf(placement)];
  if (!last || example === undefined || /^(OPTIONS|ALL)$/.test(placement.method)) return undefined;
  const chain = [...(stepsBefore(app, last) ?? []), last];
  const cors = chain.find(({ summary }) => allowsOrigins(summary));
  const cause = cors && causeOf(placement, chain);
  if (!cors || !cause) return undefined;
  const whole = chainOfPreflight(app, placement, example);
  const fate = fateOn(app, whole) ?? unlistedOn(whole, placement);
  if (!fate) return undefined;

  const may = 'answer the preflight';
  const met = 'by' in fate ? whole.slice(0, whole.indexOf(fate.by)) : whole;
  const others = met.filter(({ summary }) => !allowsOrigins(summary));
  // A handler that sets the header itself is often a public endpoint for forms and beacons.
  const takesForms = parsersAmong(chain)?.some(({ types }) =>
    types.some((type) => /form/.test(type)),
  );
  const evidence = weakest(
    standsAlone(app, may),
    hasNoHost(app, { fn: last.fn }, may),
    doubtfulIf(
      cause === 'json' && takesForms === true && cors === last,
      'a form needs no preflight',
    ),
    doubtfulIf(
      fate.fate === 'unlisted' &&
        !fate.methods.some((one) => /^(POST|PUT|PATCH|DELETE)$/i.test(one)),
      'other origins may be meant only to read',
    ),
    doubtfulIf(
      fate.fate === 'unlisted' && chain.some(({ summary }) => setsOnRequest(summary, 'method')),
      'clients may send a POST that overrides its method',
    ),
    doubtfulIf(
      others.some(({ summary }) => summary.accesses.some(setsUnknownHeader)),
      'a handler on its way sets headers whose names are not known',
    ),
    noSignIn(unreadAmong(app, others, 'response.headers'), {
      code: ALLOW_ORIGIN,
      name: /cors/i,
      may,
    }),
  );
  return { ...fate, placement, cors, cause, example, evidence };
}

export function unansweredPreflights(app: AuditedApp): Unanswered[] {
  const steps = allSteps(app);
  const at = steps.findIndex(({ summary }) => allowsOrigins(summary));
  const first = steps[at];
  if (!first) return [];
  // The usual case, which needs no URL to be tried.
  const { kind, path, scope } = first.placement;
  const isForAll = kind === 'use' && path === '/' && !scope.mount && !scope.router.runs;
  const isUnhindered = steps
    .slice(0, at)
    .every((step) => step.placement.kind === 'use' && !refusesIt(step));
  const isAnswered = isForAll && isCorsPackage(first.summary) && isUnhindered;
  const routes = app.routes.filter((route) => !isAnswered || unlistedOn([first], route));
  return routes.flatMap((route) => unansweredAt(app, route) ?? []);
}
