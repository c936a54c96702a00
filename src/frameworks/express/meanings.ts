import type { Framework, Meanings, Spellings } from '../framework';
import { MISUSES, MISUSES_OF_5 } from './misuses';

const MEANINGS: Meanings = {
  goesByArity: true,
  keepsParams: false,
  errorsTravel: 'forward',
  repliesAfterChain: false,
  nextCanSkip: true,
  scansRegExps: true,
};

const spellingsOf = (major: number): Spellings => ({
  name: 'Express',
  version: `Express ${major}`,
  params: 'req.params',
  captures: 'req.params',
  signature: '(req, res, next)',
  errorSignature: '(err, req, res, next)',
  mounter: 'use()',
  newPaths: 'Express 5',
  beforeNamedGroups: 'Express before 4.20',
  mergingParams:
    'Create each router below that mount with express.Router({ mergeParams: true }); a sub-app cannot inherit them.',
});

export const EXPRESS_4: Framework = { ...MEANINGS, spellings: spellingsOf(4), misuses: MISUSES };

export const EXPRESS_5: Framework = {
  ...MEANINGS,
  spellings: spellingsOf(5),
  misuses: [...MISUSES, ...MISUSES_OF_5],
};
