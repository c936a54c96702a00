// How a handler can end for a request. This is the only notion of "answers", "refuses" and "passes
// on": every rule asks it here.
import {
  type Action,
  type CodePath,
  doesOn,
  passes,
  sendsReply,
  streams,
} from './code-paths/code-path';
import type { Site } from './site';
import { Evaluation, type Scenario } from './terms/scenario';
import type { Term } from './terms/term';

export interface Outcome {
  /** `unknown`: code that was not read has the response or `next`, or a limit was passed. */
  kind: 'responds' | 'passes on' | 'passes error' | 'hangs' | 'unknown';
  at: Site;
  /** It has the outcome's condition. A path that both answers and passes on has two outcomes. */
  path: CodePath;
  action: Action | undefined;
  /** The statuses that the reply may have by then. The list is empty where the status is computed. */
  statuses: readonly number[] | undefined;
  /** The `route` or `router` whose rest it skips, or nothing. */
  skips: string;
}

/** What the questions below need of a summary. */
interface Outcomes {
  outcomes: readonly Outcome[];
  escaped: { next: boolean };
}

/** The action that gives the reply. Where the framework replies after the chain, a status is enough. */
function replyOn(path: CodePath, repliesAfterChain: boolean): Action | undefined {
  const passesOn = doesOn(path, 'passes-on');
  // A function that is left behind, such as a wrapper of `render`, replies for whoever calls it.
  const own = path.actions.filter(({ callback }) => !passesOn || callback === undefined);
  // To end a reply that is whole adds nothing to it.
  const isWhole = own.some(({ does }) => does === 'answers');
  const gives = (action: Action): unknown =>
    (sendsReply(action) && !(isWhole && action.does === 'ends')) ||
    streams(action) ||
    (action.does !== 'ends' && action.access?.sends);
  const takesStatus = repliesAfterChain && !passesOn && !path.failure;
  return own.findLast(gives) ?? own.findLast(({ does }) => takesStatus && does === 'sets-status');
}

export function outcomesOn(
  path: CodePath,
  handler: Site,
  repliesAfterChain: boolean,
  hasNextEscaped: boolean,
): Outcome[] {
  const { actions, failure, branch } = path;
  const set = actions.findLast(({ access }) => access?.statuses)?.access?.statuses;
  const outcomes: Outcome[] = [];
  const add = (
    kind: Outcome['kind'],
    at: Site,
    action?: Action,
    skips = '',
    statuses = set,
  ): void => void outcomes.push({ kind, at, path, action, statuses, skips });
  const reply = replyOn(path, repliesAfterChain);
  if (reply) add('responds', reply.at, reply);
  for (const action of actions.filter(passes))
    add(
      action.does === 'passes-on' ? 'passes on' : 'passes error',
      action.at,
      action,
      action.member,
    );
  if (failure)
    add(
      failure.skips ? 'passes on' : 'passes error',
      failure.at,
      undefined,
      failure.skips,
      failure.access?.statuses,
    );
  const escape = actions.find(({ does }) => does === 'escapes');
  if (escape && (outcomes.length === 0 || hasNextEscaped || reply?.does === 'escapes'))
    add('unknown', escape.at, escape);
  if (outcomes.length === 0) add('hangs', branch?.at ?? handler);
  return outcomes;
}

const may = ({ outcomes }: Outcomes, kind: Outcome['kind']): boolean =>
  outcomes.some((outcome) => outcome.kind === kind);

export const mayRespond = (summary: Outcomes): boolean => may(summary, 'responds');

export const mayFail = (summary: Outcomes): boolean => may(summary, 'passes error');

/** It is seen to call `next()` for the very next handler. */
export const callsNext = ({ outcomes }: Outcomes): boolean =>
  outcomes.some(({ kind, skips }) => kind === 'passes on' && skips === '');

/** With no `what`, the rest of its route or of its router. */
export const maySkip = ({ outcomes }: Outcomes, what?: 'route' | 'router'): boolean =>
  outcomes.some(({ skips }) => (what ? skips === what : skips !== ''));

/** The very next handler may run, also by code that was not read. */
export const mayContinue = (summary: Outcomes): boolean =>
  summary.escaped.next || callsNext(summary);

export const mayPassOn = (summary: Outcomes): boolean =>
  summary.escaped.next || may(summary, 'passes on');

/** The statuses that it is known to set. */
export const statusesOf = ({ outcomes }: Outcomes): number[] =>
  outcomes.flatMap(({ statuses }) => statuses ?? []);

export const areErrorStatuses = (statuses: readonly number[] | undefined): boolean =>
  statuses !== undefined && statuses.length > 0 && statuses.every((status) => status >= 400);

/** It ends the request with an error, or with the status of one. */
export const isError = ({ kind, statuses }: Outcome): boolean =>
  kind === 'passes error' || (kind !== 'passes on' && areErrorStatuses(statuses));

export const isRedirect = ({ kind, action, statuses = [] }: Outcome): boolean =>
  kind === 'responds' &&
  (action?.access?.sends === 'redirect' || Math.floor(Math.min(...statuses) / 100) === 3);

/** The client does not get what it asked for. */
export const isRefusal = (outcome: Outcome): boolean => isError(outcome) || isRedirect(outcome);

/** The outcomes that a request of some kind may have, and the terms that this leaves undecided. */
export function outcomesWhen(
  { outcomes }: Outcomes,
  scenario: Scenario,
): { outcomes: Outcome[]; open: Term[] } {
  const evaluation = new Evaluation(scenario);
  const possible = outcomes.filter(({ path }) => evaluation.holds(path.condition) !== false);
  return { outcomes: possible, open: [...evaluation.open] };
}

/** Whether every request, or every one of a kind, has an outcome that passes `test`, and no other. */
export function always(
  summary: Outcomes,
  test: (outcome: Outcome) => boolean,
  scenario?: Scenario,
): boolean {
  const { outcomes } = scenario ? outcomesWhen(summary, scenario) : summary;
  const live = outcomes.filter(({ path }) => !path.isDisabled);
  return live.length > 0 && live.every(test);
}
