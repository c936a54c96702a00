import { casesFor, hello, koaHello } from '../support/rule-cases';
import { EXPRESS, KOA } from '../support/stacks';

const { mistake, fine, hint } = casesFor('doubled-prefix');

mistake(
  'a router that repeats its mount',
  EXPRESS,
  'GET /api/teams/all => 404',
  /not \/api\/teams\./,
  ({ app, Router }) => {
    app.use('/api/teams', Router().get('/teams', hello).get('/teams/all', hello));
  },
);
mistake(
  'a prefix that its parent repeats',
  KOA,
  'GET /teams/all => 404',
  /repeats \/teams/,
  ({ router, Router }) => {
    router.use('/teams', new Router({ prefix: '/teams' }).get('/all', koaHello).routes());
  },
);

fine(
  'a word that only starts alike',
  EXPRESS,
  'GET /team/teams => 200',
  ({ app, Router }) => void app.use('/team', Router().get('/teams', hello)),
);
hint('one route among others', EXPRESS, 'GET /search/search => 200', ({ app, Router }) => {
  app.use('/search', Router().get('/', hello).get('/search', hello));
});

fine(
  "a child's prefix that starts as its parent's path does",
  KOA,
  'GET /teams/team/all => 200',
  ({ router, Router }) => {
    router.use('/teams', new Router({ prefix: '/team' }).get('/all', koaHello).routes());
  },
);
