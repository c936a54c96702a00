import { body, validationResult } from 'express-validator';
import { audit } from '../../src';
import { project } from '../support/projects';
import { hello } from '../support/rule-cases';
import { site } from '../support/sites';
import { KOA, on } from '../support/stacks';

const form = (inside, more = '') =>
  `<form method=post action=/save ${more}>${inside}<button></form>`;

/** 'warning title' for each field that a form lacks. */
const lacking = (view, ...handlers) =>
  site(typeof view === 'string' ? { 'views/a.ejs': view } : view, ({ app, express }) =>
    app.post('/save', express.urlencoded({ extended: true }), ...handlers),
  )
    .findings.filter(({ rule }) => rule === 'missing-field')
    .map(({ severity, param }) => `${severity} ${param}`);

const store = (record) => record.title;
const TITLE = ['warning title'];

test.each([
  [(req, res) => res.send(req.body.title), TITLE],
  [(req, res) => res.send(req.body['title'].trim()), TITLE],
  [
    (req, res) => {
      const { title, note = '' } = req.body;
      res.json({ title, note });
    },
    TITLE,
  ],
  [
    (req, res) => {
      const data = req.body ?? {};
      res.send(store(data));
    },
    TITLE,
  ],
  [
    (req, res) => {
      if (!req.body.title) return res.sendStatus(400);
      res.end();
    },
    TITLE,
  ],
  [
    (req, res, next) => {
      if (!req.body.title) return next(new Error('no title'));
      res.end();
    },
    TITLE,
  ],
  [
    (req, res) => {
      const drafts = req.app.locals.drafts.load().then((all) => {
        if (!req.body.title) return all.latest();
        return all.named(req.body.title);
      });
      drafts.then(res.json, res.end);
    },
    [],
  ],
  [(req, res) => res.send(req.body.title || 'none'), []],
  [(req, res) => res.send(req.body.title?.trim()), []],
  [(req, res) => res.json(req.body.title === 'on'), []],
  [(req, res) => res.json(Number(req.body.title) || 1), []],
  [(req, res) => res.send(req.body.title ? req.body.title.trim() : ''), []],
  [
    (req, res) => {
      req.body.title = 'x';
      res.send(req.body.title);
    },
    [],
  ],
  [
    (req, res) => {
      if (req.body.mode) res.send(req.body.title);
      else res.end();
    },
    [],
  ],
  [
    (req, res, next) => {
      if (!req.body.title) return next();
      res.send(req.body.title);
    },
    [],
  ],
])('%s', (handler, expected) =>
  expect(lacking(form('<input name=heading>'), handler)).toEqual(expected),
);

const reads = (req, res) => res.send(req.body.title.trim());

test.each([
  ['<textarea name=title></textarea>', []],
  ['<select name="title[]"></select>', []],
  [`<%- include('field') %>`, []],
  ['<%- locals.fields %><%- process.env.MORE %>', []],
  ['<input name="<%= process.env.NAME %>">', []],
  ['<input id=title>', TITLE],
  ['<!-- <input name=title> -->', TITLE],
  [`<script>form.append('title', 1)</script>`, ['hint title']],
])('a form with %s', (inside, expected) =>
  expect(
    lacking({ 'views/a.ejs': form(inside), 'views/field.ejs': '<input name=title>' }, reads),
  ).toEqual(expected),
);

test('a field that is only stored may be for other callers, or for another form', () => {
  const stores = (req, res) => res.json([req.body.name, req.body.title]);
  expect(lacking(form('<input name=name>'), stores)).toEqual(['hint title']);
  expect(
    lacking(form('<input name=name><input name=x>') + form('<input name=title>'), stores),
  ).toEqual([]);
});

test('validators say what is required', () => {
  const check = (req, res) => res.json(validationResult(req).array());
  const view = form('<input name="tool[nmae]">');
  const chains = [
    body('title').notEmpty(),
    body('age').optional().isInt(),
    body('note').isLength({ max: 9 }),
  ];
  expect(lacking(view, ...chains, check)).toEqual(TITLE);
  const Joi = require('joi');
  const schema = Joi.object({
    tool: Joi.object({ name: Joi.string().required(), size: Joi.number() }).required(),
  });
  expect(lacking(view, (req, res) => res.json(schema.validate(req.body)))).toEqual([
    'warning tool[name]',
  ]);
  const passport = new (require('passport').Passport)();
  passport.use(new (require('passport-local'))({ usernameField: 'email' }, () => {}));
  expect(
    lacking(
      form('<input name=username><input name=password>'),
      passport.authenticate('local'),
      hello,
    ),
  ).toEqual(['warning email']);
});

test('an upload goes by the name that the parser takes', () => {
  const view = form('<input type=file name=photo>', 'enctype=multipart/form-data');
  const upload = require('multer')();
  expect(lacking(view, upload.single('image'), hello)).toEqual(['warning photo']);
  expect(lacking(view, upload.fields([{ name: 'image' }, { name: 'photo' }]), hello)).toEqual([]);
  expect(lacking(view, upload.any(), hello)).toEqual([]);
});

on(KOA, "reads the body of Koa's request", ({ app, router }) => {
  router.post('/save', (ctx) => void (ctx.body = ctx.request.body.title.trim()));
  app.use(require('koa-bodyparser')()).use(router.routes());
  const findings = audit(app, { views: project({ 'a.ejs': form('<input name=titel>') }) });
  expect(findings.map(({ message }) => message)).toEqual([
    expect.stringContaining('title instead of titel'),
  ]);
});
