// Makes the code paths of a tree of events, by taking all of them through it together.
//
//   if (!req.query.id) res.sendStatus(400);     not request.query.id:  answers, answers
//   res.send('ok');                                 request.query.id:  answers
//
// One round stands for a whole loop, and a callback is walked where it is written.
import {
  type ActionEvent,
  actionEvent,
  type Block,
  blocksIn,
  type Event,
  type EventTree,
  settles,
} from '../events';
import type { Site } from '../site';
import { NEVER } from '../terms/condition';
import { walkCases, walkChoice, walkFork, walkLoop, walkTry } from './branches';
import { walkCall, walkCallback, walkDetached, walkThen } from './calls';
import { type CodePath, pathWith } from './code-path';
import { merged, type OpenPath, START } from './open-path';
import { pause, type Place, Walker } from './walker';

/** An answer that is only started is as late as its promise. */
function takeAction(place: Place, event: ActionEvent, path: OpenPath): OpenPath {
  if (event.does !== 'starts-answer') return place.walker.take(path, event, place);
  const { timing } = pause(place, path);
  return { ...place.walker.take({ ...path, timing }, event, place), timing: path.timing };
}

function walkEvent(place: Place, event: Event, paths: OpenPath[]): OpenPath[] {
  const { walker, result } = place;
  switch (event.kind) {
    case 'action':
      return paths.map((path) => takeAction(place, event, path));
    case 'last call': {
      const [id, action] = [
        walker.idOf(event),
        actionEvent('calls-unread', event.label, event.call.at),
      ];
      walker.calls.set(id, event.call);
      return paths.map((path) => walker.take(path, action, place, id));
    }
    case 'fork':
    case 'cases':
      return (
        event.kind === 'fork' ? walkFork(place, event, paths) : walkCases(place, event, paths)
      ).map((path) => walker.withoutSpentFacts(path, event.order));
    case 'choice':
      return walkChoice(place, event, paths);
    case 'loop':
      return walkLoop(place, event, paths);
    case 'try':
      return walkTry(place, event, paths);
    case 'call':
      return walkCall(place, event, paths);
    case 'callback':
      return walkCallback(place, event, paths);
    case 'then':
      return walkThen(place, event, paths);
    case 'detached':
      return walkDetached(place, event.body, paths);
    case 'aside':
      return paths;
    case 'throw':
      return paths.map((path) => walker.fail(path, event, 'throw'));
    case 'await':
      return paths.flatMap((given) => {
        const path = pause(place, given);
        if (path.failure) return [{ ...path, exit: 'throw' }];
        if (path.isSettled) walker.latePauses += 1;
        return path.isSettled ? [path] : [path, walker.failAt(path, event.call, 'await')];
      });
    case 'risky call':
      return paths.flatMap((path) =>
        path.isSettled ? [path] : [path, walker.failAt(path, event.call, 'call')],
      );
    case 'assign':
      return paths.flatMap((path) => walker.assign(path, event.term, event.value));
    case 'return':
      return paths
        .flatMap((path) => (result ? walker.assign(path, result, event.value) : [path]))
        .map((path) => ({ ...path, exit: 'return' }));
    case 'handled':
      return paths.map((path) =>
        path.failure ? { ...path, failure: undefined, isDisabled: true } : path,
      );
    case 'disabled':
      return paths.map((path) => ({ ...path, isDisabled: true }));
    default:
      return paths.map((path) => ({ ...path, exit: event.kind }));
  }
}

function walkBlock(place: Place, { events }: Block, given: OpenPath[]): OpenPath[] {
  const { walker } = place;
  const left: OpenPath[] = [];
  let paths = given;
  for (const event of events) {
    if (paths.length === 0) break;
    walker.steps += paths.length;
    if (walker.isOverrun) return [];
    const after = walkEvent(place, event, paths);
    paths = [];
    for (const path of after) {
      const isAbandoned = path.stray !== undefined && path.stray.by !== 'throw';
      (isAbandoned ? walker.abandoned : path.exit ? left : paths).push(path);
    }
    if (event.kind !== 'action' && event.kind !== 'last call') paths = walker.merge(paths);
  }
  return left.length === 0 ? paths : walker.merge([...left, ...paths]);
}

function endOf({ exit, failure, stray, isStrayThrown }: OpenPath): CodePath['end'] {
  if (stray) return isStrayThrown ? 'crashes' : 'escapes';
  return failure ? (exit === 'throw' ? 'throws' : 'rejects') : 'returns';
}

function finish(walker: Walker, path: OpenPath): CodePath {
  const { condition, branch, isClientsChoice, isDisabled, dependsOnFlag, pauses } = path;
  const failure = path.stray ?? path.failure;
  // Whether a call returns matters only before a hang or between two answers.
  const isPlain = path.actions.filter(settles).length === 1;
  const actions = path.actions.filter(({ does }) => !isPlain || does !== 'calls-unread');
  for (const action of actions) action.term ??= walker.calls.get(action.id)?.term();
  return {
    // What runs apart is walked where it stands, and happens once the code before it has paused.
    actions: actions.toSorted((a, b) => a.pauses - b.pauses),
    condition,
    end: endOf(path),
    failure: failure && {
      ...failure,
      calls: failure.calls.map(({ at, term }) => ({ at, term: term() })),
    },
    isCaughtElsewhere: failure !== undefined && walker.caught.has(failure.id),
    branch,
    isClientsChoice,
    dependsOnFlag,
    isDisabled,
    pauses,
  };
}

/** No event is dropped: each that no path has gets a disabled path of its own, with the status before it. */
function pathsAside(walker: Walker, body: Block, paths: readonly CodePath[]): CodePath[] {
  const taken = new Set(paths.flatMap(({ actions }) => actions.map(({ id }) => id)));
  const groups: ActionEvent[][] = [[]];
  const add = (event: ActionEvent): void => {
    if (settles(event) || event.does === 'sets-status') groups.at(-1)?.push(event);
    if (settles(event)) groups.push([]);
  };
  const visit = (block: Block | undefined): void => {
    for (const event of block?.events ?? []) {
      const isRepeatable =
        event.kind === 'action' && (event.does === 'streams' || event.does === 'escapes');
      if (event.kind === 'action' && !isRepeatable && !taken.has(walker.idOf(event))) add(event);
      if (event.kind === 'throw' && (walker.isPartial || !walker.ids.has(event)))
        add(
          actionEvent(
            event.skips ? 'passes-on' : 'passes-error',
            event.skips ?? '',
            event.at,
            event.access,
          ),
        );
      blocksIn(event).forEach(visit);
    }
  };
  visit(body);
  return groups
    .filter(({ length }) => length > 0)
    .map((events) => ({ ...pathWith(events), condition: NEVER, isDisabled: true }));
}

export interface CodePaths {
  codePaths: readonly CodePath[];
  /** The paths on which a call that was not read fails, and no framework hears of it. */
  unheard: readonly CodePath[];
  /** There were too many to keep, so nothing can be said of every path. */
  isPartial: boolean;
}

/** `at` is the handler. Past a limit, the paths that are lost become one whose outcome is unknown. */
export function codePathsOf(tree: EventTree, at: Site, catchesRejections: boolean): CodePaths {
  const walker = new Walker(tree);
  const place: Place = {
    walker,
    block: walkBlock,
    isDetached: false,
    isWaitedFor: false,
    callback: undefined,
    within: [],
    result: undefined,
  };
  const walked = walkBlock(place, tree.body, [START]);
  const { isOverrun } = walker;
  walker.isPartial ||= isOverrun;
  const codePaths: CodePath[] = [];
  const unheard: CodePath[] = [];
  for (const path of isOverrun ? [] : [...walked, ...merged(walker.abandoned)]) {
    const [by, end] = [(path.stray ?? path.failure)?.by ?? 'throw', endOf(path)];
    // Any call may fail. That is a path of its own only where the code catches it.
    if (by === 'throw') codePaths.push(finish(walker, path));
    else if (end === 'escapes' || (end === 'rejects' && !catchesRejections))
      unheard.push(finish(walker, path));
  }
  if (walker.isPartial) codePaths.push(pathWith([actionEvent('escapes', '', at)]));
  return {
    codePaths: [...codePaths, ...pathsAside(walker, tree.body, codePaths)],
    unheard,
    isPartial: walker.isPartial,
  };
}
