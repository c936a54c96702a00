// What the analysis makes of a handler, as `printSummary` shows it.
import { printSummary } from '../src/analysis/print';
import { Table } from '../src/routes/table/table';
import { EXPRESS_4, EXPRESS_5, KOA } from './support/stacks';

const HELPERS = `const findBook = async (id) => id;
  const createError = require('http-errors');
  const wrap = (fn) => (req, res, next) => Promise.resolve(fn(req, res, next)).catch(next);
  const reply = (res, status) => res.status(status).end();
  const problemOf = (page) => (page ? undefined : new Error('no page'));
  const gone = () => new Error('gone');`;

function holdPrints(stack, rows) {
  test.each(rows)(`${stack.name}: %s`, (source, ...lines) => {
    const handler = new Function('require', `${HELPERS} return ${source}`)(require);
    const { summarizer } = new Table(stack.make().app).current.app;
    expect(printSummary(summarizer.summaryOf(handler)).split('\n').sort()).toEqual(lines.sort());
  });
}

holdPrints(EXPRESS_5.at(-1), [
  [
    'wrap(async (req, res) => { const book = await findBook(req.params.id); if (!book) return res.sendStatus(404); res.json(book); })',
    'responds 404 when not findBook(params.id)',
    'responds when findBook(params.id)',
    'passes error after an error',
    'reads params.id',
  ],
  [
    '(req, res) => { if (req.query.a) return reply(res, 404); reply(res, 200); }',
    'responds 404 when request.query.a',
    'responds 200 when not request.query.a',
  ],
  [
    '(req, res, next) => { if (req.user) return next(); res.writeHead(401); res.end(); }',
    'passes on when request.user',
    'responds 401 when not request.user',
  ],
  ['(req, res) => res.send(404)', 'responds'],
  ['(req, res) => { res.status(req.query.code); }', 'hangs with a computed status'],
  ['(req, res) => res.redirect("/")', 'responds with a redirect'],
  ['(req, res, next) => next(gone())', 'passes error'],
  ['(req, res, next) => next(createError(404))', 'passes error'],
  [
    '(req, res, next) => next(problemOf(req.query.page))',
    'passes on',
    'passes error when never (disabled)',
  ],
  ['async () => Promise.reject("route")', 'passes on past its route'],
  [
    '(req, res) => res.format({ html: () => res.send(""), json: () => res.status(201).json(1) })',
    'responds',
    'responds 201',
  ],
  [
    '(req, res, next) => { if (res.headersSent) return next(); res.end(); }',
    'responds',
    'passes on when never (disabled)',
  ],
  [
    '(req, res) => { out: { res.sendStatus(204); } }',
    'unknown',
    'responds 204 when never (disabled)',
  ],
  [
    '(req, res) => { let status = 500; if (req.query.a) status = 401; else status = 403; res.sendStatus(status); }',
    'responds 401|403',
  ],
  [
    '(req, res) => { let how = res; how = req; how.seen = 1; res.end(); }',
    'responds',
    'writes request.seen',
  ],
]);

holdPrints(EXPRESS_4.at(-1), [
  ['(req, res) => res.send(404)', 'responds 404'],
  ['(req, res) => res.json(401, {})', 'responds 401'],
  ['(req, res) => res.json(404)', 'responds'],
]);

holdPrints(KOA.at(-1), [
  [
    '(ctx, next) => { ctx.assert(ctx.state.user, 401); return next(); }',
    'passes on when locals.user',
    'passes error 401 when not locals.user',
  ],
  ['(ctx) => { ctx.status = 204; }', 'responds 204', 'writes context.status'],
  ['(ctx) => { const { res } = ctx.response; res.end("raw"); }', 'responds', 'unknown'],
  ['(ctx) => { ctx.set("a", "b"); }', 'hangs'],
]);
