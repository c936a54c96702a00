// What do the arguments of a handler's call, or the value of its assignment, come to?
import { cached } from '../../base/cache';
import { HOLE } from '../../base/text/holes';
import type { Entry, Site, Summary } from '../../analysis/summary';
import { evaluate, scopeAt, walk } from '../../evaluator/evaluator';
import { argumentsOf, calleeOf } from '../../evaluator/expressions';
import { closureScope, parsedOf } from '../../evaluator/live';
import {
  forEachChild,
  type FunctionNode,
  holds,
  isFunction,
  type Node,
  pathOf,
  writtenKey,
} from '../../evaluator/syntax';
import {
  builtIn,
  objectOf,
  optionsOf,
  type Scope,
  scopeOf,
  text,
  unknown,
  UNKNOWN,
  type Value,
} from '../../evaluator/values';
import { type Fn, sourceOf } from '../../inspector/peek';
import type { Placement } from '../../routes/table/placements';
import { withRecords } from './links/records';

const MOST_CALLERS = 8;
/** In a longer one, only what the interpreter found is known. */
const LONGEST_FUNCTION = 15_000;
const FIRST = builtIn(([value = UNKNOWN]) => value);
const GLOBALS = {
  Promise: objectOf({ all: FIRST, resolve: FIRST }),
  process: objectOf({ cwd: builtIn(() => text(process.cwd())) }),
};

/** A handler as it runs for one placement. */
export interface Running {
  placement: Placement;
  summary: Summary;
}

export interface Code {
  node: FunctionNode;
  shift: number;
  /** The scope inside it, for each way in which it is called. */
  scopes: Scope[];
}

/** What the request's body is called, so that a field of it is `<body>.title`. */
export const BODY = '<body>';

/** The request, or Koa's context. Its `baseUrl` is the mount of the handler's router. */
function requestAt({ kind, path, scope }: Placement, isContext: boolean): Value {
  const mount = (kind === 'use' ? path : scope.path).replace(/:\w+/g, HOLE).replace(/\/$/, '');
  const texts = ['url', 'originalUrl', 'path'].map((key): [string, Value] => [
    key,
    { ...text(HOLE), lead: `req.${key}` },
  ]);
  const baseUrl = /^[\w/\0.-]*$/.test(mount) ? text(mount) : UNKNOWN;
  const members = { ...Object.fromEntries(texts), baseUrl, body: unknown(BODY) };
  return objectOf(
    isContext ? { ...Object.fromEntries(texts), request: objectOf(members) } : members,
  );
}

/** A live function, as each of these lists of arguments calls it. */
export function codeWith(
  fn: Fn,
  calls: readonly Value[][] | ((node: FunctionNode) => Value[][]),
): Code | undefined {
  const { node, shift = 0 } = (sourceOf(fn).length <= LONGEST_FUNCTION && parsedOf(fn)) || {};
  const root = node as Node | undefined;
  if (!root || !isFunction(root)) return undefined;
  const value = evaluate(root, scopeOf(GLOBALS, withRecords(closureScope(fn))));
  const lists = typeof calls === 'function' ? calls(root) : calls;
  return {
    node: root,
    shift,
    scopes: lists.flatMap((args) => (value.is === 'object' && value.code?.scopeOf(args)) || []),
  };
}

/** The arguments of each call by which the request comes to a helper. */
function callsOf(entry: Entry, running: Running): Value[][] {
  const caller = entry.from && codeOf(entry.from.fn, running);
  const found: Value[][] = [];
  for (const inside of caller?.scopes ?? [])
    walk(caller?.node as Node, inside, (node, scope) => {
      if (node.type !== 'CallExpression' || node.arguments.length < 2) return;
      // Only a plain name or member can be told cheaply to be that helper.
      if (found.length > MOST_CALLERS || pathOf(node.callee)?.includes('(') !== false) return;
      const callees = optionsOf(calleeOf(node, scope).callee);
      if (callees.some((one) => one.is === 'object' && one.native === entry.fn))
        found.push(argumentsOf(node.arguments, scope));
    });
  return found.length > MOST_CALLERS ? [] : found;
}

const codes = new WeakMap<Summary, Map<Placement, Map<Fn, Code | undefined>>>();

export function codeOf(fn: Fn, running: Running): Code | undefined {
  const { summary, placement } = running;
  const known = cached(
    cached(codes, summary, () => new Map()),
    placement,
    () => new Map<Fn, Code | undefined>(),
  );
  return cached(known, fn, () => {
    known.set(fn, undefined);
    const entry = summary.entries.find((one) => one.fn === fn);
    const request =
      entry?.names[entry.roles.findIndex((role) => role === 'request' || role === 'context')];
    return codeWith(fn, ({ params }) => {
      const takesMore = entry && params.length > entry.roles.filter(Boolean).length;
      const calls = takesMore ? callsOf(entry, running) : [];
      const position = request
        ? params.findIndex((one) => one.type === 'Identifier' && one.name === request)
        : -1;
      return (calls.length > 0 ? calls : [params.map(() => UNKNOWN)]).map((args) =>
        args.map((arg, index) =>
          index === position
            ? requestAt(placement, entry?.roles.includes('context') === true)
            : arg,
        ),
      );
    });
  });
}

/** The nodes that hold a position, from `root` inwards. */
export function nodesAt(root: Node, position: number): Node[] {
  const path = [root];
  for (const node of path)
    forEachChild(node, (child) => holds(child, position) && path.push(child));
  return path;
}

export interface Arguments {
  nodes: Node[];
  /** For each way in which the function is called. */
  values: Value[][];
}

/** Of the call or the assignment whose callee or target stands at the site. */
export function argumentsAt({ fn, offset }: Site, running: Running): Arguments {
  const code = offset === undefined ? undefined : codeOf(fn, running);
  const position = (offset ?? 0) + (code?.shift ?? 0);
  const path = code ? nodesAt(code.node, position) : [];
  const node = path.findLast(({ type }) => /^(Call|Assignment)Expression$/.test(type));
  if (!code || !node) return { nodes: [], values: [[]] };
  let nodes: Node[] = [];
  if (node.type === 'AssignmentExpression') nodes = node.operator === '=' ? [node.right] : [];
  else if (node.type === 'CallExpression' && holds(node.callee, position)) {
    const method =
      node.callee.type === 'MemberExpression' &&
      writtenKey(node.callee.property, node.callee.computed);
    // Of `Object.assign(res.locals, …)` and `apply`, the arguments are not those of what is done.
    nodes = /^(apply|assign|defineProperty)$/.test(method || '')
      ? []
      : node.arguments.slice(method === 'call' ? 1 : 0);
  }
  const values = code.scopes.map((inside) =>
    argumentsOf(nodes, scopeAt(code.node, inside, nodes[0]?.start ?? position)),
  );
  return { nodes, values };
}
