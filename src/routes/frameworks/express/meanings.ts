import type { Framework, Meanings, Spellings } from '../framework';
import { MISUSES, ROLES } from './misuses';
import { MISUSES_OF_5 } from './removed';
import { PROVISIONS } from './provisions';

const MEANINGS: Meanings = {
  goesByArity: true,
  keepsParams: false,
  errorsTravel: 'forward',
  repliesAfterChain: false,
  catchesRejections: true,
  nextCanSkip: true,
  scansRegExps: true,
  routersAnswerOptions: true,
  reparsesQuery: true,
  hasBareParams: true,
};

const spellingsOf = (major: number): Spellings => ({
  name: 'Express',
  version: `Express ${major}`,
  params: 'req.params',
  reply: 'res',
  answer: 'res.send() or the like',
  roles: ROLES,
  captures: 'req.params',
  signature: '(req, res, next)',
  errorSignature: '(err, req, res, next)',
  mounter: 'use()',
  newPaths: 'Express 5',
  beforeNamedGroups: 'Express before 4.20',
  mergingParams:
    'Create each router below that mount with express.Router({ mergeParams: true }); a sub-app cannot inherit them.',
  answeringPreflights:
    'Mount it with use() before the routes, or give it to options() for the same path.',
});

export const EXPRESS_4: Framework = {
  ...MEANINGS,
  catchesRejections: false,
  reparsesQuery: false,
  hasBareParams: false,
  spellings: spellingsOf(4),
  provisions: PROVISIONS,
  misuses: MISUSES,
};

export const EXPRESS_5: Framework = {
  ...MEANINGS,
  spellings: spellingsOf(5),
  provisions: PROVISIONS,
  misuses: [...MISUSES, ...MISUSES_OF_5],
};
