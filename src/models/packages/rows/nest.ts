// Nest's guards and interceptors. They get the execution context, and hand it to much that reads nothing of the request.
import { unbind } from '../../../inspector/closure';
import { isFn, peek } from '../../../inspector/peek';
import type { Behaviour } from '../behaviour';
import { originOf } from '../origin';
import { dig, hooksOf, pick, type Row, type Setup, textOr, valuesOf } from '../row';
import { hooksOfStrategies, strategiesOf } from './identity';

function authGuard({ option }: Setup): Partial<Behaviour> {
  const wanted = option('type') ?? option('this', 'options', 'defaultStrategy');
  const user = textOr(option('this', 'options', 'property'), 'user');
  return {
    adds: [`request.${user}`, 'request.authInfo'],
    hooks: [
      ...hooksOf([option('this', 'getAuthenticateOptions')], ['execution']),
      ...hooksOfStrategies(strategiesOf(option('createPassportContext', 'passport'), wanted)),
      ...hooksOf([option('this', 'handleRequest')], ['other', 'other', 'other', 'execution']),
    ],
  };
}

function throttler({ option }: Setup): Partial<Behaviour> {
  const holders = [option('this', 'commonOptions'), ...valuesOf(option('this', 'throttlers'))];
  const given = (...keys: string[]): unknown[] =>
    holders.flatMap((holder) => pick(holder, ...keys)).map((fn) => isFn(fn) && unbind(fn).fn);
  const asked = [
    ...given('skipIf', 'limit', 'ttl', 'generateKey'),
    dig(option('this'), 'shouldSkip'),
  ];
  return {
    hooks: [
      ...hooksOf(asked, ['execution']),
      ...hooksOf(given('getTracker'), ['request', 'execution']),
    ],
  };
}

/** A resolver is an instance, a class, or `{ use: class }`. The package's own read no params. */
function resolvesLanguage({ option }: Setup): Partial<Behaviour> {
  const resolves = valuesOf(option('this', 'i18nResolvers')).map((one) => {
    const resolver = peek(one, 'use') ?? one;
    return peek(isFn(resolver) ? peek(resolver, 'prototype') : resolver, 'resolve');
  });
  return {
    hooks: hooksOf(resolves, ['execution']).filter(({ fn }) => originOf(fn)?.name !== I18N.name),
  };
}

const I18N = {
  name: 'nestjs-i18n',
  majors: '9 10',
  adds: ['request.i18nLang', 'request.i18nService', 'request.i18nContext'],
  configure: resolvesLanguage,
} as const;

export const NEST_ADD_ONS: Row[] = [
  {
    name: '@nestjs/passport',
    majors: '7 8 9 10 11',
    mark: /^(async )?canActivate\(context\)[^]*\bcreatePassportContext\(/,
    label: 'AuthGuard()',
    answers: 'refusals',
    callsBack: 'never',
    configure: authGuard,
  },
  {
    name: '@nestjs/throttler',
    majors: '2 3 4 5 6',
    mark: /^async canActivate\(context\)[^]*\bTHROTTLER_SKIP\b/,
    answers: 'refusals',
    callsBack: 'never',
    configure: throttler,
  },
  {
    ...I18N,
    part: 'interceptor',
    mark: /^async intercept\(context, next\)[^]*\bi18nResolvers\b/,
    callsBack: 'never',
  },
  {
    ...I18N,
    part: 'middleware',
    mark: /^async use\(req, res, next\)[^]*\bi18nResolvers\b/,
    callsBack: 'later',
  },
];
