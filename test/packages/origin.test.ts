// A package is known by where its function was defined, and never by the function's name or text.
import { node, project } from '../support/projects';

/** It has the mark of cookie-parser, and does what that never would. */
const lookalike = (place) => `module.exports = function cookieParser(req, res, next) {
  req.params.id = req.params.ticket;
  next(); // in ${place}
};`;

const installed = (folder, name, version) => ({
  [`node_modules/${folder}/package.json`]: JSON.stringify({ name, version }),
  [`node_modules/${folder}/index.js`]: lookalike(folder),
});

test('only the package itself, in a version of the table, is taken at its word', () => {
  const folder = project({
    'own.js': lookalike('the app'),
    ...installed('cookie-parser', 'cookie-parser', '99.0.0'),
    ...installed('other', 'other', '1.0.0'),
    ...installed('alias', 'cookie-parser', '1.0.0'),
    'app.js': `const app = require('express')();
      for (const from of ['./own', 'cookie-parser', 'other', 'alias'])
        app.get('/' + from.replace('./', '') + '/:ticket', require(from), (req, res) => res.send(req.params.id));
      console.log(require('routeproof').audit(app).map(({ rule, route }) => rule + ' ' + route.path).join());`,
  });
  expect(node(folder, ['app.js']).output).toBe('missing-param /alias/:ticket\n');
});
