// Nest's guards. They get the execution context, and hand it to much that reads nothing of the request.
import { unbind } from '../../../inspector/closure';
import { isFn } from '../../../inspector/peek';
import type { Behaviour } from '../behaviour';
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

export const NEST_GUARDS: Row[] = [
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
];
