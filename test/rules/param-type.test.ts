import path from 'node:path';
import { casesFor, opaque } from '../support/rule-cases';
import { EXPRESS, EXPRESS_4, EXPRESS_5, KOA, NEW_KOA } from '../support/stacks';

const { mistake, fine } = casesFor('param-type');

const shout = (text) => text.toUpperCase();

mistake(
  'a comparison with a number',
  EXPRESS,
  'GET /p/2 => 200 false',
  /never equal/,
  ({ app }) => {
    app.get('/p/:page', ({ params: { page } }, res) => res.json(page === 2));
  },
);
mistake(
  'a sum',
  KOA,
  'GET /p/2 => 200 21',
  /joined as text/,
  ({ router }) => void router.get('/p/:page', (ctx) => (ctx.body = ctx.params.page + 1)),
);
mistake(
  'an array that is given to path.join',
  EXPRESS_5,
  'GET /f/a/b => 500',
  /array of segments/,
  ({ app }) => {
    app.get('/f/*file', (req, res) => res.send(path.join('/srv', req.params.file)));
  },
);
mistake(
  'a string that is used as an array',
  NEW_KOA,
  'GET /f/a/b => 500',
  /is a string/,
  ({ router }) => {
    router.get('/f/*file', (ctx) => (ctx.body = ctx.params.file.join('/')));
  },
);
mistake('an optional capture in a helper', EXPRESS_4, 'GET /t => 500', /optional/, ({ app }) => {
  app.get('/t/:tag?', (req, res) => res.send(shout(req.params.tag)));
});

fine(
  'a converted capture',
  EXPRESS,
  'GET /p/2 => 200 true',
  ({ app }) => void app.get('/p/:page', (req, res) => res.json(+req.params.page === 2)),
);
fine('a variable that is converted in place', EXPRESS, 'GET /p/2 => 200 3', ({ app }) => {
  app.get('/p/:page', (req, res) => {
    let { page } = req.params;
    page = Number(page);
    res.json(page + 1);
  });
});
fine(
  'a capture that an unread validator may convert',
  EXPRESS,
  'GET /p/2 => 200 true',
  ({ app }) => {
    const convert = opaque((req, res, next) => next(void (req.params.page *= 1)));
    const validate = (req, res, next) => convert(req, res, next);
    app.get('/p/:page', validate, (req, res) => res.json(req.params.page === 2));
  },
);
mistake(
  'a comparison behind other unread code',
  EXPRESS,
  'GET /p/2 => 200 false',
  /This presumes/,
  ({ app }) => {
    app.get(
      '/p/:page',
      opaque((req, res, next) => next()),
      (req, res) => res.json(req.params.page === 2),
    );
  },
);
fine('a test of its type', EXPRESS_5, 'GET /f/a/b => 200 ["a","b"]', ({ app }) => {
  app.get('/f/*file', ({ params: { file } }, res) =>
    res.json(Array.isArray(file) ? file : file.split('/')),
  );
});
fine(
  'optional chaining',
  EXPRESS_5,
  'GET /t => 200',
  ({ app }) => void app.get('/t{/:tag}', (req, res) => res.send(req.params.tag?.trim())),
);
fine(
  'an optional capture whose absence an earlier route takes',
  EXPRESS_5,
  'GET /t => 200 all',
  ({ app }) => {
    app
      .get('/t', (req, res) => res.send('all'))
      .get('/t{/:tag}', (req, res) => res.send(req.params.tag.trim()));
  },
);

fine('an optional capture in a try that carries on', EXPRESS_5, 'GET /t => 200 none', ({ app }) => {
  app.get('/t{/:tag}', (req, res) => {
    let tag = 'none';
    try {
      tag = req.params.tag.trim();
    } catch {
      res.set('X-Tag', 'absent');
    }
    res.send(tag);
  });
});
mistake(
  'an optional capture in a try that gives up',
  EXPRESS_5,
  'GET /t => 500',
  /optional/,
  ({ app }) => {
    app.get('/t{/:tag}', (req, res, next) => {
      try {
        res.send(req.params.tag.trim());
      } catch (error) {
        next(error);
      }
    });
  },
);
