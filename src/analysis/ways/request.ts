// The ways that one request can take through a handler, where its method and its URL are known.
import { cached } from '../../base/cache';
import { hasHole, HOLE } from '../../base/text/holes';
import type { Primitive } from '../site';
import type { Atom, Flow } from './flow';
import { holdsFor } from './knowledge';
import { unfoldWays } from './unfold';
import type { Ways } from './way';

/** The paths and the query may hold holes. */
export interface KnownRequest {
  /** `ALL` where it is not known. */
  method: string;
  path: string;
  /** What is left of the path behind the handler's mounts. */
  rest: string;
  /** Without its `?`. `undefined` where it is not known. */
  query?: string;
  /** No route has taken it, so that is the status of its reply or its error. */
  isUnrouted?: boolean;
}

export interface RequestWays extends Ways {
  /** What the tests on the way are about, where the request does not settle them. */
  open: Set<string>;
}

const MEMBER = /^(?:context\.req(?:uest)?|context|request|raw)\.(\w+)(?:\.([\w$-]+))?$/;
const TEXT_TEST = /^(.*)\.(startsWith|endsWith|includes|indexOf)\("([^"]*)"\)$/;
const PATTERN_TEST = /^\/(.*)\/([a-z]*)\.test\((.*)\)$|^(.*)\.match\(\/(.*)\/([a-z]*)\)$/;
/** Alternatives of plain words, with no repeat that could backtrack. */
const HARMLESS_PATTERN = /^(?:[\w^$|()?:/.-]|\\[/.?-]){1,200}$/;
const UNROUTED =
  /^(?:error|context(?:\.response)?|response)\.(?:(status|statusCode)|body|_matchedRoute)$/;

type Found = { value: Primitive } | undefined;

function memberOf({ method, path, rest, query }: KnownRequest, subject: string): Found {
  const [, key, name] = MEMBER.exec(subject) ?? [];
  const search = query === undefined ? HOLE : query && `?${query}`;
  if (key === 'query' && name !== undefined && !hasHole(search))
    return { value: new URLSearchParams(query).get(name) ?? undefined };
  if (name !== undefined) return undefined;
  if (key === 'method') return method === 'ALL' ? undefined : { value: method };
  if (key === 'originalUrl') return { value: path + search };
  return key === 'path' || key === 'url'
    ? { value: key === 'url' ? rest + search : rest }
    : undefined;
}

function textOf(request: KnownRequest, subject: string | undefined): string | undefined {
  const value = subject === undefined ? undefined : valueOf(request, subject)?.value;
  return typeof value === 'string' ? value : undefined;
}

function textTest(text: string, method: string, part: string): Found {
  const [start = ''] = text.split(HOLE, 1);
  if (method === 'startsWith')
    return hasHole(text) && part.length > start.length && part.startsWith(start)
      ? undefined
      : { value: start.startsWith(part) };
  if (hasHole(text)) return undefined;
  if (method === 'indexOf') return { value: text.indexOf(part) };
  return { value: method === 'endsWith' ? text.endsWith(part) : text.includes(part) };
}

function valueOf(request: KnownRequest, subject: string): Found {
  const unrouted = request.isUnrouted ? UNROUTED.exec(subject) : null;
  if (unrouted) return { value: unrouted[1] ? 404 : undefined };
  if (subject.endsWith('.toLowerCase()')) {
    const text = textOf(request, subject.slice(0, subject.lastIndexOf('.')));
    return text === undefined ? undefined : { value: text.toLowerCase() };
  }
  const [, owner, method = '', part = ''] = TEXT_TEST.exec(subject) ?? [];
  const tested = textOf(request, owner);
  if (tested !== undefined) return textTest(tested, method, part);
  const found = PATTERN_TEST.exec(subject);
  const [source = '', flags] = [found?.[1] ?? found?.[5], found?.[2] ?? found?.[6]];
  const text = textOf(request, found?.[3] ?? found?.[4]);
  if (text === undefined || hasHole(text) || !HARMLESS_PATTERN.test(source))
    return memberOf(request, subject);
  return { value: new RegExp(source, flags).test(text) || null };
}

function outcomeOf(request: KnownRequest, atom: Atom): boolean | undefined {
  const found = valueOf(request, atom.subject);
  if (!found) return undefined;
  const { value } = found;
  // A loose test of a number is kept as one of its text.
  if (atom.is === 'equal' && typeof value === 'number') return String(value) === String(atom.to);
  if (atom.is !== 'equal' || typeof value !== 'string' || !hasHole(value))
    return holdsFor(value, atom);
  return String(atom.to).startsWith(value.split(HOLE, 1)[0] ?? '') ? undefined : false;
}

interface Unfolding {
  /** How each test that it met came out. */
  outcomes: [Atom, boolean | undefined][];
  ways: RequestWays;
}

const MOST_KEPT = 32;
const unfoldings = new WeakMap<Flow, Unfolding[]>();

function unfoldingFor(flow: Flow, request: KnownRequest): Unfolding {
  const outcomes: Unfolding['outcomes'] = [];
  const given = (atom: Atom): boolean | undefined => {
    const outcome = outcomeOf(request, atom);
    outcomes.push([atom, outcome]);
    return outcome;
  };
  const ways = unfoldWays({ ...flow, given });
  const open = outcomes.flatMap(([atom, outcome]) => (outcome === undefined ? atom.subject : []));
  return { outcomes, ways: { ...ways, open: new Set(open) } };
}

/** Every link passes the same middleware, and most answer its tests alike. Those share their ways. */
export function waysOfRequest(flow: Flow, request: KnownRequest): RequestWays {
  const earlier = cached(unfoldings, flow, () => []);
  const fits = ({ outcomes }: Unfolding): boolean =>
    outcomes.every(([atom, outcome]) => outcomeOf(request, atom) === outcome);
  const known = earlier.find(fits);
  if (known) return known.ways;
  const fresh = unfoldingFor(flow, request);
  if (earlier.length < MOST_KEPT) earlier.push(fresh);
  return fresh.ways;
}
