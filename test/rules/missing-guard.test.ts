import { casesFor, guarded, hello, koaHello } from '../support/rule-cases';
import { EXPRESS, KOA, NEW_KOA } from '../support/stacks';

const { mistake, fine } = casesFor('missing-guard');

const requireRole = (role) => (req, res, next) =>
  req.get('x-role') === role ? next() : res.sendStatus(403);
const staffOnly = requireRole('staff');
const koaStaffOnly = (ctx, next) => (ctx.get('x-role') === 'staff' ? next() : ctx.throw(403));
const guarding = (use, except = []) => ({
  options: { guards: [{ path: '/staff*', use, except }] },
});

mistake(
  'a guard on another path',
  EXPRESS,
  'GET /staff/pay => 200',
  /\/staff\/pay reaches/,
  ({ app }) => {
    app.use('/staff/rota', staffOnly).get('/staff/rota', hello).get('/staff/pay', hello);
    return guarding(staffOnly);
  },
);
mistake('a guard after the handler', EXPRESS, 'GET /staff => 200', /without passing/, ({ app }) => {
  app.get('/staff', hello, staffOnly);
  return guarding(staffOnly);
});
mistake(
  'a guard of the same factory for another role',
  EXPRESS,
  'GET /staff => 403',
  /without passing/,
  ({ app }) => {
    app.get('/staff', requireRole('guest'), hello);
    return guarding(staffOnly);
  },
);
mistake(
  'a guard that letter case gets around',
  EXPRESS,
  'GET /STAFF/PAY => 200',
  /letter case/,
  ({ app }) => {
    app.use(/^\/staff/, staffOnly).get('/staff/pay', hello);
    return guarding(staffOnly);
  },
);
mistake('a route before its guard', KOA, 'GET /staff/pay => 200', /koaStaffOnly/, ({ router }) => {
  router.get('/staff/pay', koaHello).use('/staff', koaStaffOnly);
  return guarding(koaStaffOnly);
});

fine(
  'a wrapped guard, an equal guard and an exception',
  EXPRESS,
  'GET /staff/pay => 403',
  ({ app }) => {
    app
      .get('/staff/login', hello)
      .get('/staff/pay', guarded(staffOnly), hello)
      .get('/staff/rota', requireRole('staff'), hello);
    return guarding(staffOnly, ['/staff/login']);
  },
);
mistake(
  "a router's own guard, whose prefix it matches by letter case",
  NEW_KOA.slice(1),
  'GET /STAFF/PAY => 200',
  /letter case/,
  ({ app, Router }) => {
    app.use(new Router({ prefix: '/staff' }).use(koaStaffOnly).get('/pay', koaHello).routes());
    return guarding(koaStaffOnly);
  },
);
fine('a guard in the router', KOA, 'GET /staff/pay => 403', ({ router }) => {
  router.use(koaStaffOnly).get('/staff/pay', koaHello);
  return guarding(koaStaffOnly);
});
mistake('a guarded path with no route', EXPRESS, 'GET /a => 200', /checks nothing/, ({ app }) => {
  app.get('/a', hello);
  return guarding(staffOnly);
});
