import { casesFor, echo } from '../support/rule-cases';
import { EXPRESS, KOA } from '../support/stacks';

const { mistake, fine } = casesFor('unused-param-callback');

const refuse = (req, res) => res.sendStatus(403);

mistake(
  'a callback for a renamed capture',
  EXPRESS,
  'GET /teams/1 => 200',
  /Did you mean teamId/,
  ({ app }) => {
    app.param('team_id', refuse).get('/teams/:teamId', echo);
  },
);
mistake(
  'a callback on the parent router',
  EXPRESS,
  'GET /teams/1 => 200',
  /does not inherit/,
  ({ app, Router }) => {
    app.param('team', refuse).use('/teams', Router().get('/:team', echo));
  },
);
mistake('a callback for a renamed capture', KOA, 'GET /teams/1 => 200', /team_id/, ({ router }) => {
  router
    .param('team_id', (team, ctx) => ctx.throw(403))
    .get('/teams/:teamId', (ctx) => (ctx.body = ctx.params));
});

fine("a callback for a mount's capture", EXPRESS, 'GET /teams/1/a => 403', ({ app, Router }) => {
  app.param('team', refuse).use('/teams/:team', Router().get('/a', echo));
});
fine('callbacks that every router is given', EXPRESS, 'GET /teams/1 => 403', ({ app, Router }) => {
  app
    .use('/teams', Router().param('team', refuse).get('/:team', echo))
    .use('/help', Router().param('team', refuse).get('/', echo));
});
