// A finding stands in the app's own code, and names the app's function.
import { cli, project } from './support/projects';

function findingsOf(...lines) {
  const head = `const app = require('express-4.22')(), wrap = require('express-async-handler'); module.exports = app;`;
  const folder = project({ 'app.js': [head, ...lines].join('\n') });
  return JSON.parse(cli(folder, 'check', 'app.js', '--format', 'json').stdout).findings;
}

test("a validator's mistake is placed on the app's line, under the package's name", () => {
  const [{ message, location, related }] = findingsOf(
    `app.get('/:row', require('express-validator').param('id').isInt(), (req, res) => res.send(req.params.row));`,
  );
  expect(message).toMatch(/^express-validator reads req\.params\.id/);
  expect(location).toMatchObject({ file: expect.stringMatching(/app\.js$/), line: 2 });
  expect(related.at(-1).location.file).toMatch(/express-validator/);
});

test('a wrapped middleware goes by the name of the function inside', () => {
  const [{ message }] = findingsOf(
    `app.use(wrap(async function closed(req, res) { res.send('closed'); }));`,
    `app.get('/a', (req, res) => res.end());`,
  );
  expect(message).toMatch(/the middleware closed at \//);
});

test('a route that is registered twice shows both registrations', () => {
  const [{ related }] = findingsOf(
    `const list = (req, res) => res.end();`,
    `app.get('/a', list);`,
    `app.get('/a', list);`,
  );
  expect(related.map(({ location }) => location.line)).toEqual([3, 4]);
});
