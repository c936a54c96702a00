// RTK Query. An endpoint's `query` gives what its API's base query is called with.
import {
  builtIn,
  callOf,
  mapOptions,
  memberOf,
  objectOf,
  UNDEFINED,
  unknown,
  UNKNOWN,
  type Value,
} from '../../evaluator/values';
import { GET, type Invoke, orElse, type Request, type Sender, sender, underBase } from './request';

const define = builtIn(([definition = UNKNOWN]) => definition);
const BUILDER = objectOf({ query: define, mutation: define, infiniteQuery: define });

const baseQueryAt = (base: Value): Sender =>
  sender(([given = UNKNOWN]) => {
    const config = mapOptions(given, (one) =>
      one.is === 'text' ? objectOf({ url: one }, true) : one,
    );
    const method = orElse(memberOf(config, 'method'), GET);
    return [
      { url: underBase(base, memberOf(config, 'url')), method, body: memberOf(config, 'body') },
    ];
  });

function endpointsOf(config: Value, baseQuery: Value, invoke: Invoke): Request[] {
  const endpoints = callOf(memberOf(config, 'endpoints'), [BUILDER]);
  return ((endpoints.is === 'object' && endpoints.keys?.()) || []).flatMap((key) => {
    const query = memberOf(memberOf(endpoints, key), 'query');
    const code = query.is === 'object' ? query.code : undefined;
    const source = code?.scopeOf().source;
    if (!code || source === undefined) return [];
    const args = [callOf(query, [UNKNOWN]), UNKNOWN, UNKNOWN];
    const sent = invoke(baseQuery, args);
    const requests = sent.length > 0 ? sent : invoke(baseQueryAt(unknown('baseQuery')), args);
    return requests.map((one) => ({
      ...one,
      via: [{ source, offset: code.node.start }, ...(one.via ?? [])],
      isPlaced: true,
    }));
  });
}

function apiOn(baseQuery: Value): Value {
  const same = (): Value => apiOn(baseQuery);
  return objectOf({
    injectEndpoints: {
      ...sender(([config = UNKNOWN], invoke) => endpointsOf(config, baseQuery, invoke)),
      call: same,
    },
    enhanceEndpoints: builtIn(same),
  });
}

export const rtkQuery = objectOf({
  fetchBaseQuery: builtIn(([options = UNDEFINED]) => baseQueryAt(memberOf(options, 'baseUrl'))),
  retry: builtIn(([baseQuery = UNKNOWN]) => baseQuery),
  createApi: {
    ...sender(([config = UNKNOWN], invoke) =>
      endpointsOf(config, memberOf(config, 'baseQuery'), invoke),
    ),
    call: ([config = UNKNOWN]) => apiOn(memberOf(config, 'baseQuery')),
  },
});
