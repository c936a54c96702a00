// A schema that is given the params reads its keys.
import { casesFor } from '../support/rule-cases';
import { EXPRESS_5 } from '../support/stacks';

const ONE = EXPRESS_5.slice(1);
const { mistake, fine, hint } = casesFor('missing-param');

const isSeven = (req, res) => res.json(req.params.id === 7);

describe.each(['zod/v3', 'zod/v4'])('%s', (from) => {
  const { z } = require(from);
  const id = z.coerce.number().refine(Number.isInteger);
  const [params, whole] = [z.object({ id }), z.object({ params: z.object({ id }) })];
  const SPELLINGS = {
    'in the handler': [(req, res) => res.json(params.parse(req.params).id === 7)],
    'that is made for each request': [
      (req, res) => {
        const schema = z.object({
          id: z.coerce.number(),
          tab: z.string().optional(),
          page: id.default(1),
        });
        res.json(schema.parse(req.params).id === 7);
      },
    ],
    'in place of the params': [
      (req, res, next) => next(void (req.params = params.parse(req.params))),
      isSeven,
    ],
    'merged into the params': [
      (req, res, next) => next(void Object.assign(req.params, params.parse(req.params))),
      isSeven,
    ],
    'among the other parts of the request': [
      async (req, res, next) => {
        const { data, error } = await whole.safeParseAsync({ params: req.params, url: req.url });
        if (error) return next(error);
        Object.assign(req, data);
        next();
      },
      isSeven,
    ],
  };
  for (const [spelling, handlers] of Object.entries(SPELLINGS)) {
    mistake(
      `a rename with a schema ${spelling}`,
      ONE,
      'GET /7 => 500',
      /params\.id.*only key/,
      ({ app }) => {
        app.get('/:key', handlers);
      },
    );
    fine(
      `a schema ${spelling}`,
      ONE,
      'GET /7 => 200 true',
      ({ app }) => void app.get('/:id', handlers),
    );
  }

  const replacing = (schema) => (req, res, next) =>
    next(void (req.params = schema.parse(req.params)));
  fine('an optional key and a default', ONE, 'GET /a => 200 true', ({ app }) => {
    app.get('/a', replacing(z.object({ id: id.default(7), page: id.optional() })), isSeven);
  });
  fine('a capture that the schema lets through', ONE, 'GET /7/a => 200 a', ({ app }) => {
    const loose = params.passthrough();
    app.get('/:id/:tab', (req, res) => res.send(loose.parse(req.params).tab));
  });
  hint('a schema that renames the capture', ONE, 'GET /7 => 200 true', ({ app }) => {
    app.get(
      '/:key',
      replacing(z.object({ key: id }).transform(({ key }) => ({ id: key }))),
      isSeven,
    );
  });
});
