// A Joi schema that is given the params reads its keys.
import Joi from 'joi';
import { casesFor } from '../support/rule-cases';
import { EXPRESS_5 } from '../support/stacks';

const ONE = EXPRESS_5.slice(1);
const { mistake, fine } = casesFor('missing-param');

const params = Joi.object({ id: Joi.number().required(), page: Joi.number().default(1) });
const renaming = params.rename('key', 'id');
const show = (req, res) => res.json([req.params.id === 7, req.params.page]);
const replacing = (schema) => (req, res, next) => {
  const { value, error } = schema.validate(req.params);
  req.params = value;
  next(error);
};
const SPELLINGS = {
  'in place of the params': [replacing(params), show],
  'that is made for each request': async (req, res) => {
    const { id } = await Joi.object({ id: Joi.number().required() }).validateAsync(req.params);
    res.json([id === 7, 1]);
  },
};

for (const [spelling, handlers] of Object.entries(SPELLINGS)) {
  mistake(`a rename with a schema ${spelling}`, ONE, 'GET /7 => 500', /only key/, ({ app }) => {
    app.get('/:key', handlers);
  });
  fine(`a schema ${spelling}`, ONE, 'GET /7 => 200 [true,1]', ({ app }) => {
    app.get('/:id', handlers);
  });
}
fine('a schema that renames the capture', ONE, 'GET /7 => 200 [true,1]', ({ app }) => {
  app.get('/:key', replacing(renaming), show);
});
mistake(
  'a rename behind a rule of the whole object',
  ONE,
  'GET /7 => 500',
  /only key/,
  ({ app }) => {
    app.get('/:key', replacing(params.unknown().min(1)), show);
  },
);
fine(
  'optional keys with required() inside them, or in a comment',
  ONE,
  'GET /7 => 200 7',
  ({ app }) => {
    app.get('/:id', (req, res) => {
      const { value } = Joi.object({
        id: Joi.string().required(),
        tags: Joi.array().items(Joi.string().required()),
        tab: Joi.string() /* .required() */
          .min(1),
      }).validate(req.params);
      res.send(value.id);
    });
  },
);
