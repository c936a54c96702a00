// The scenario of one request, whose method and URL are known.
import { hasHole, HOLE } from '../base/text/holes';
import { isRequestRole, isResponseRole } from '../models/frameworks/members';
import { type Scenario, UNDECIDED } from './terms/scenario';
import { pathOf, type Term } from './terms/term';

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

/** The keys under the request that lead to a term. There are none where it is no such member. */
export function requestKeysOf(term: Term): string[] {
  const [role, ...keys] = pathOf(term);
  return isRequestRole(role) ? keys.slice(keys[0] === 'request' ? 1 : 0) : [];
}

function whileUnrouted(term: Term): unknown {
  const [role, key, other] = pathOf(term);
  if (other !== undefined || (role !== 'error' && !isResponseRole(role))) return UNDECIDED;
  if (key === 'status' || key === 'statusCode') return 404;
  return key === 'body' || key === '_matchedRoute' ? undefined : UNDECIDED;
}

export function scenarioOf({ method, path, rest, query, isUnrouted }: KnownRequest): Scenario {
  const search = query === undefined ? HOLE : query && `?${query}`;
  const members = new Map<string | undefined, unknown>([
    ['method', method === 'ALL' ? UNDECIDED : method],
    ['originalUrl', path + search],
    ['url', rest + search],
    ['path', rest],
  ]);
  return (term) => {
    if (term.kind !== 'member') return UNDECIDED;
    const [key, name, other] = requestKeysOf(term);
    if (key === 'query' && name && other === undefined && !hasHole(search))
      return new URLSearchParams(query).get(name) ?? undefined;
    if (name === undefined && members.has(key)) return members.get(key);
    return isUnrouted ? whileUnrouted(term) : UNDECIDED;
  };
}
