import type { Framework, Meanings, Spellings } from '../framework';
import { MISUSES, MISUSES_OF_3, ROLES } from './misuses';
import { PROVISIONS } from './provisions';

const MEANINGS: Meanings = {
  goesByArity: false,
  keepsParams: true,
  errorsTravel: 'back',
  repliesAfterChain: true,
  catchesRejections: true,
  nextCanSkip: false,
  scansRegExps: false,
  routersAnswerOptions: false,
  reparsesQuery: false,
  hasBareParams: false,
};

const spellingsOf = (major: number): Spellings => ({
  name: 'Koa',
  version: `Koa ${major}`,
  params: 'ctx.params',
  reply: 'ctx',
  answer: 'ctx.body or ctx.status',
  roles: ROLES,
  captures: 'ctx.captures',
  signature: '(ctx, next)',
  errorSignature: '(ctx, next)',
  mounter: 'koa-mount',
  newPaths: '@koa/router 14 on',
  beforeNamedGroups: 'This router',
  mergingParams: 'Nest the router with use().',
  answeringPreflights:
    'A router runs nothing for a method that it has no route for, so mount it with app.use(), before the router.',
});

export const KOA_2: Framework = {
  ...MEANINGS,
  spellings: spellingsOf(2),
  provisions: PROVISIONS,
  misuses: MISUSES,
};

export const KOA_3: Framework = {
  ...MEANINGS,
  spellings: spellingsOf(3),
  provisions: PROVISIONS,
  misuses: [...MISUSES, ...MISUSES_OF_3],
};
