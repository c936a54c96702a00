import { casesFor, echo, hello, koaHello } from '../support/rule-cases';
import { EXPRESS, EXPRESS_4, EXPRESS_5, KOA } from '../support/stacks';

const { mistake, fine } = casesFor('invalid-path');

const PATHS = [
  [EXPRESS, 'reports', '/reports', /Write \/reports/],
  [EXPRESS, '//reports', '/reports', /two slashes/],
  [EXPRESS, 'undefined/reports', '/reports', /prefix was not set/],
  [EXPRESS, '/reports/{reportId}', '/reports/1', /Write :reportId/],
  [EXPRESS, '/reports/<id>', '/reports/1', /Write :id/],
  [EXPRESS, '/reports/:report-id', '/reports/1', /hyphen/],
  [EXPRESS, '/año', '/a%C3%B1o', /\/a%C3%B1o/],
  [EXPRESS, '/my reports', '/my%20reports', /%20/],
  [EXPRESS, '/reports#top', '/reports', /#/],
  [EXPRESS, /^reports$/, '/reports', /anchored/],
  [EXPRESS_4, '/reports?year=:year', '/reports?year=1', /query string/],
  [EXPRESS_4, '/reports{/:year}', '/reports', /Express 5/],
  [EXPRESS_4, '/files/*splat', '/files/a', /named wildcard/],
  [EXPRESS_4, '/reports/:year(d+)', '/reports/1', /backslash/],
  [EXPRESS_5, '/reports$', '/reports', /for text/],
];
for (const [stacks, path, url, says] of PATHS) {
  mistake(
    `the path ${path}`,
    stacks,
    `GET ${url} => 404`,
    says,
    ({ app }) => void app.get(path, echo),
  );
}

mistake(
  'a mount with no slash',
  EXPRESS,
  'GET /api/a => 404',
  /Write \/api/,
  ({ app, Router }) => void app.use('api', Router().get('/a', hello)),
);
mistake(
  'a mount that ends in a wildcard',
  EXPRESS_5,
  'GET /api/a => 404',
  /takes the whole path/,
  ({ app, Router }) => {
    app.use('/api/*rest', Router().get('/a', hello));
  },
);
mistake(
  'a router that is given to post()',
  EXPRESS,
  'POST /api/a => 404',
  /Mount it with use/,
  ({ app, Router }) => {
    app.post('/api', Router().post('/a', hello));
  },
);
mistake(
  'a sticky RegExp',
  EXPRESS,
  'GET /a => 200',
  /y flag/,
  ({ app }) => void app.get(/^\/a$/y, hello),
);
mistake(
  'a named group',
  EXPRESS_4.slice(0, 1),
  'GET /1 => 500',
  /named groups/,
  ({ app }) => void app.get(/^\/(?<n>\d+)$/, echo),
);
mistake(
  'an escaped bracket that the router counts as a group',
  EXPRESS_5,
  'GET /(1) => 200 {"0":"1"}',
  /\\x28/,
  ({ app }) => {
    app.get(/^\/\((?<n>\d+)\)$/, echo);
  },
);
mistake(
  'a path that runs into its prefix',
  KOA,
  'GET /api/a => 404',
  /prefix \/api/,
  ({ app, Router }) => {
    app.use(new Router({ prefix: '/api' }).get('a', koaHello).routes());
  },
);

fine(
  'punctuation that is meant',
  EXPRESS,
  'GET /@a/1-2/b.tar.gz => 200',
  ({ app }) => void app.get('/@:user/:from-:to/:name.tar.gz', echo),
);
fine(
  'a count in braces',
  EXPRESS_4,
  'GET /2026 => 200',
  ({ app }) => void app.get('/:year(\\d{4})', echo),
);
fine(
  'an optional word',
  EXPRESS_5,
  'GET /reports/all => 200',
  ({ app }) => void app.get('/reports{/all}', hello),
);
fine(
  'a router under a wildcard route',
  EXPRESS_5,
  'GET /api/a => 200',
  ({ app, Router }) => void app.all('/api/*rest', Router().get('/api/a', hello)),
);
fine(
  'a plain letter where the app decodes its URLs',
  EXPRESS,
  'GET /a%C3%B1o => 200',
  ({ app }) => {
    app.use((req, res, next) => next(void (req.url = decodeURI(req.url)))).get('/año', hello);
  },
);

for (const [stacks, path] of [
  [EXPRESS_5, '/u{/:id}'],
  [EXPRESS_4, '/u/:id?'],
  [EXPRESS_4, '/u/:id([a-z]+)'],
  [EXPRESS, '/u/:id'],
])
  fine(
    `a router as the handler of ${path}`,
    stacks,
    'GET /u/a => 200 {"id":"a"}',
    ({ app, Router }) => {
      app.get(path, Router().get(path, echo));
    },
  );
