// What Express's handlers read that Express itself does not give.
import type { Member } from '../../../models/packages/behaviour';
import { providersOf } from '../../../models/packages/known';
import { PASSPORT_METHODS } from '../../../models/packages/rows/identity';
import type { Provision } from '../framework';
import { BODY, COOKIES, CSRF, FLASH, SESSION, SIGN_IN, UPLOADS, USER } from '../provisions';

const fromTable = (
  member: Member,
  ...others: Member[]
): Pick<Provision, 'members' | 'packages'> => ({
  members: [member, ...others],
  packages: providersOf(member, 'express').join(' or '),
});

export const PROVISIONS: Provision[] = [
  {
    ...BODY,
    members: ['request.body'],
    packages: 'express.json() or express.urlencoded()',
    byType: {
      'application/x-www-form-urlencoded': 'express.urlencoded()',
      'multipart/form-data': 'multer',
      'text/plain': 'express.text()',
    },
  },
  { ...UPLOADS, members: ['request.file'], packages: "multer's single()" },
  {
    ...UPLOADS,
    members: ['request.files'],
    packages: "multer's array() or fields(), or express-fileupload",
  },
  { ...SESSION, ...fromTable('request.session', 'request.sessionID', 'request.sessionStore') },
  { ...COOKIES, ...fromTable('request.cookies', 'request.signedCookies') },
  { ...FLASH, ...fromTable('request.flash') },
  { ...CSRF, ...fromTable('request.csrfToken') },
  {
    ...SIGN_IN,
    members: PASSPORT_METHODS.map((key): Member => `request.${key}`),
    packages: 'passport.initialize() and passport.session()',
  },
  { ...USER, members: ['request.user'], packages: 'the middleware that signs users in' },
  {
    provider: 'express-validator before version 6',
    sign: /express-?validator/i,
    members: ['request.checkBody', 'request.checkQuery', 'request.validationErrors'],
    packages: 'express-validator 5, or the check() chains that replace these from version 6 on,',
  },
];
