// The globals and packages that send requests: which argument is the URL, the method and the body.
import { once } from '../../base/cache';
import {
  builtIn,
  callOf,
  instanceOf,
  mapOptions,
  memberOf,
  merged,
  objectOf,
  type ObjectValue,
  text,
  UNDEFINED,
  UNKNOWN,
  type Use,
  type Value,
} from '../../evaluator/values';
import { FORM_DATA, GET, orElse, type Request, type Sender, sender, underBase } from './request';
import { rtkQuery } from './rtk-query';

export const VERBS = ['get', 'post', 'put', 'patch', 'delete', 'head', 'options'];

const hasBody = (verb: string): boolean => /^p/.test(verb);
const byVerb = (make: (verb: string) => Value): Record<string, Value> =>
  Object.fromEntries(VERBS.map((verb) => [verb, make(verb)]));
const classOf = (construct: ObjectValue['construct']): ObjectValue => ({
  ...objectOf({}),
  construct,
});

/** `(url, options)` and `(options)` as one object. */
function configOf([first = UNKNOWN, second]: readonly Value[]): Value {
  const isConfig = first.is === 'object' ? !first.text : first.is === 'unknown' && !second;
  return merged(
    isConfig ? [first, second ?? UNDEFINED] : [second ?? UNDEFINED, objectOf({ url: first }, true)],
  );
}

function fetching(args: readonly Value[], defaults: Value = UNDEFINED, baseKey?: string): Request {
  const [input = UNKNOWN, init = UNDEFINED] = args;
  // Only a `Request` has more than an address.
  const options = merged([
    defaults,
    input.is === 'object' && !input.text ? input : objectOf({ url: input }, true),
    withoutUrl(init),
  ]);
  const url = memberOf(options, 'url');
  return {
    url: baseKey ? underBase(baseIn([defaults, init], baseKey), url) : url,
    method: orElse(memberOf(options, 'method'), GET),
    body: memberOf(options, 'body'),
  };
}

const withoutUrl = (init: Value): Value => ({
  is: 'object',
  member: (key) => (key === 'url' ? undefined : merged([init]).member(key)),
});

/** Options that are not known seldom hold a base of their own, unless they make an instance. */
function baseIn([defaults = UNDEFINED, ...own]: readonly Value[], key: string): Value {
  const given = own
    .map((one) => memberOf(one, key))
    .find(
      (one) =>
        one.is === 'text' ||
        (one.is === 'unknown' && /\b(env|url)\b/i.test(one.name?.replace(key, '') ?? '')),
    );
  return given ?? memberOf(defaults, key);
}

const FETCH = sender((args) => [fetching(args)]);

/** ky and ofetch: `fetch` with a base, and instances. */
function fetchWithBase(baseKey: string, defaults: Value = UNDEFINED): Sender {
  const extend = builtIn(([more = UNDEFINED]) => fetchWithBase(baseKey, merged([defaults, more])));
  return sender((args) => [fetching(args, defaults, baseKey)], {
    ...byVerb((verb) =>
      sender((args) => [{ ...fetching(args, defaults, baseKey), method: text(verb) }]),
    ),
    create: extend,
    extend,
  });
}

/** `defaults` holds what the client assigns to `instance.defaults.baseURL`. */
export interface Axios extends Sender {
  defaults: { baseURL?: Value };
}

function axiosWith(base: () => Value): Axios {
  const defaults: Axios['defaults'] = {};
  const current = (): Value => defaults.baseURL ?? base();
  const at = (url: Value, config: Value = UNDEFINED): Value =>
    underBase(baseIn([objectOf({ baseURL: current() }), config], 'baseURL'), url);
  const request = sender((args) => {
    const config = configOf(args);
    const method = orElse(memberOf(config, 'method'), GET);
    return [{ url: at(memberOf(config, 'url'), config), method, body: memberOf(config, 'data') }];
  });
  const verbs = byVerb((verb) =>
    sender(([url = UNKNOWN, second, third]) => [
      hasBody(verb)
        ? { url: at(url, third), method: text(verb), body: bodyForAxios(second, third) }
        : { url: at(url, second), method: text(verb) },
    ]),
  );
  const create = builtIn(([config = UNDEFINED]) =>
    axiosWith(() => orElse(memberOf(config, 'baseURL'), current())),
  );
  const members = {
    ...verbs,
    postForm: verbs.post as Value,
    putForm: verbs.put as Value,
    request,
    create,
  };
  return { ...sender((args, invoke) => request.sends(args, invoke), members), defaults };
}

/** axios turns a `FormData` into JSON where the headers ask for that. */
function bodyForAxios(body: Value | undefined, config: Value = UNDEFINED): Value | undefined {
  const type = memberOf(memberOf(config, 'headers'), 'Content-Type');
  return type.is === 'text' && type.text.includes('json') ? undefined : body;
}

const shorthand = (verb: string): Sender =>
  sender(([first = UNKNOWN]) => [
    { url: memberOf(configOf([first, UNDEFINED]), 'url'), method: text(verb) },
  ]);

export const JQUERY = objectOf({
  ajax: sender((args) => {
    const config = configOf(args);
    const method = orElse(memberOf(config, 'method'), orElse(memberOf(config, 'type'), GET));
    return [{ url: memberOf(config, 'url'), method, body: memberOf(config, 'data') }];
  }),
  get: shorthand('get'),
  getJSON: shorthand('get'),
  post: shorthand('post'),
});

function xhr(uses: readonly Use[] = []): ObjectValue {
  const body = once(() => {
    const [only, other] = uses.filter(({ method }) => method === 'send');
    return other ? undefined : only?.args()[0];
  });
  const open = sender(([method = UNKNOWN, url = UNKNOWN]) => [{ url, method, body: body() }]);
  return { ...objectOf({ open }), changedBy: xhr };
}

const HTTP_CLIENT = objectOf({
  ...byVerb((verb) =>
    sender(([url = UNKNOWN, body]) => [
      { url, method: text(verb), body: hasBody(verb) ? body : undefined },
    ]),
  ),
  request: sender(([method = UNKNOWN, url]) => (url ? [{ url, method }] : [])),
});

const SWR = sender(([key = UNKNOWN, fetcher], invoke) => {
  const url = mapOptions(key, (one) => (one.is === 'constant' ? text('') : one));
  return fetcher ? invoke(fetcher, [url]) : [];
});

/** Its methods have the names of verbs, and send nothing. */
export const INERT: ObjectValue = {
  is: 'object',
  member: () => builtIn(() => UNKNOWN),
  call: () => INERT,
  construct: () => INERT,
};

const INERT_PACKAGES =
  /^(lodash(-es)?|underscore|js-cookie|msw|express|koa|@koa\/router|koa-router|supertest|immutable)$/;

export interface Senders {
  globals: Record<string, Value>;
  packageNamed(name: string): Value | undefined;
}

/** One client's own, since a client may set their defaults. */
export function sendersOfClient(): Senders {
  const axios = axiosWith(() => UNDEFINED);
  const ofetch = fetchWithBase('baseURL');
  const ky = fetchWithBase('prefixUrl');
  const browser: Record<string, Value> = {
    fetch: FETCH,
    Request: classOf(([url = UNKNOWN, init = UNDEFINED] = []) =>
      merged([init, objectOf({ url }, true)]),
    ),
    XMLHttpRequest: classOf(() => xhr()),
    EventSource: sender(([url = UNKNOWN]) => [{ url, method: GET }]),
    navigator: objectOf({
      sendBeacon: sender(([url = UNKNOWN, body]) => [{ url, method: text('POST'), body }]),
    }),
    location: objectOf({ origin: text('') }),
    FormData: FORM_DATA,
    ...Object.fromEntries(
      ['Map', 'Set', 'WeakMap', 'Headers', 'caches'].map((name) => [name, INERT]),
    ),
    axios,
    ky,
    $: JQUERY,
    jQuery: JQUERY,
    $fetch: ofetch,
    useFetch: ofetch,
  };
  const window = objectOf(browser);
  const packages: Record<string, Value> = {
    axios,
    redaxios: axios,
    ky,
    ofetch: objectOf({ ofetch, $fetch: ofetch }),
    jquery: JQUERY,
    swr: SWR,
    ...Object.fromEntries(
      ['cross-fetch', 'isomorphic-fetch', 'isomorphic-unfetch', 'unfetch'].map((name) => [
        name,
        FETCH,
      ]),
    ),
    '@microsoft/fetch-event-source': objectOf({ fetchEventSource: FETCH }),
    '@angular/common/http': objectOf({ HttpClient: classOf(() => HTTP_CLIENT) }),
    '@angular/core': objectOf({ inject: builtIn(([type = UNKNOWN]) => instanceOf(type)) }),
    '@reduxjs/toolkit/query': rtkQuery,
    '@reduxjs/toolkit/query/react': rtkQuery,
    react: objectOf({
      useCallback: builtIn(([callback = UNKNOWN]) => callback),
      useMemo: builtIn(([make = UNKNOWN]) => callOf(make, [])),
    }),
  };
  return {
    globals: { ...browser, window, globalThis: window, self: window },
    packageNamed: (name) =>
      Object.hasOwn(packages, name)
        ? packages[name]
        : INERT_PACKAGES.test(name)
          ? INERT
          : undefined,
  };
}
