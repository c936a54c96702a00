import type { Framework, Meanings, Spellings } from '../framework';
import { MISUSES, MISUSES_OF_3 } from './misuses';

const MEANINGS: Meanings = {
  goesByArity: false,
  keepsParams: true,
  errorsTravel: 'back',
  repliesAfterChain: true,
  nextCanSkip: false,
  scansRegExps: false,
};

const spellingsOf = (major: number): Spellings => ({
  name: 'Koa',
  version: `Koa ${major}`,
  params: 'ctx.params',
  captures: 'ctx.captures',
  signature: '(ctx, next)',
  errorSignature: '(ctx, next)',
  mounter: 'koa-mount',
  newPaths: '@koa/router 14 on',
  beforeNamedGroups: 'This router',
  mergingParams: 'Nest the router with use().',
});

export const KOA_2: Framework = { ...MEANINGS, spellings: spellingsOf(2), misuses: MISUSES };

export const KOA_3: Framework = {
  ...MEANINGS,
  spellings: spellingsOf(3),
  misuses: [...MISUSES, ...MISUSES_OF_3],
};
