// What Koa's handlers read that Koa itself does not give.
import type { Member } from '../../../models/packages/behaviour';
import { providersOf } from '../../../models/packages/known';
import { PASSPORT_METHODS } from '../../../models/packages/rows/identity';
import type { Provision } from '../framework';
import { BODY, FLASH, SESSION, SIGN_IN, UPLOADS, USER, VIEWS } from '../provisions';

const fromTable = (member: Member): Pick<Provision, 'members' | 'packages'> => ({
  members: [member],
  packages: providersOf(member, 'koa').join(' or '),
});

export const PROVISIONS: Provision[] = [
  {
    ...BODY,
    members: ['request.body'],
    packages: '@koa/bodyparser or koa-body',
    byType: { 'multipart/form-data': 'koa-body with { multipart: true } or @koa/multer' },
  },
  { ...UPLOADS, members: ['request.file', 'context.file'], packages: "@koa/multer's single()" },
  {
    ...UPLOADS,
    members: ['request.files', 'context.files'],
    packages: "koa-body with { multipart: true }, or @koa/multer's array() or fields()",
  },
  { ...SESSION, ...fromTable('context.session') },
  { ...FLASH, members: ['context.flash'], packages: 'koa-flash or koa-connect-flash' },
  { ...VIEWS, members: ['context.render'], packages: '@ladjs/koa-views or @koa/ejs' },
  { ...USER, members: ['locals.user'], packages: 'the middleware that signs users in' },
  {
    ...SIGN_IN,
    members: PASSPORT_METHODS.map((key): Member => `context.${key}`),
    packages: "koa-passport's initialize() and session()",
  },
];
