// A link with holes is held against fillings that are tried one by one.
import fc from 'fast-check';
import { audit, routeTable } from '../../src';
import { fillingsOf } from '../../src/routes/patterns/fillings';
import { LinkIndex } from '../../src/routes/patterns/link-index';
import { hello } from '../support/rule-cases';
import { linksIn } from '../support/sites';
import { EXPRESS, on } from '../support/stacks';

const pathOf = (...words) =>
  fc
    .array(fc.constantFrom(...words), { minLength: 1, maxLength: 3 })
    .map((parts) => `/${parts.join('/')}`);
const links = pathOf('a', 'b', 'ab', '\0', 'a\0', '\0b').filter(
  (link) => link.split('\0').length === 2,
);

const WORDS = ['', 'a', 'b', 'ab', '1'];
const grow = (texts) => texts.flatMap((text) => WORDS.map((word) => `${text}/${word}`));
const FILLINGS = [...WORDS, ...grow(WORDS), ...grow(grow(WORDS))];

on(EXPRESS, 'a link is broken just if no filling reaches a route', ({ express }) => {
  const route = fc.oneof(
    pathOf('a', 'b', 'ab', ':x'),
    fc.constantFrom(/^\/a\/\d+$/, /^\/(a|b)\/ab$/),
  );
  const property = fc.property(fc.array(route, { maxLength: 3 }), links, (paths, link) => {
    const app = express();
    let count = 0;
    for (const path of paths) app.get(path.replace?.(/:x/g, () => `:x${count++}`) ?? path, hello);
    const table = routeTable(app);
    const reaches = FILLINGS.some((text) => table.resolve('GET', link.replace('\0', text)));
    const [before, after] = link.split('\0');
    app.post('/go', (req, res) => res.redirect(`${before}${req.query.x}${after}`));
    const isReported = audit(app).some(
      ({ rule, severity }) => rule === 'broken-link' && severity !== 'hint',
    );
    expect(isReported).toBe(!reaches);
  });
  fc.assert(property, { seed: 13, numRuns: 40 });
});

test('the index leaves out no path that a link can reach', () => {
  const entry = fc.record({ path: pathOf('a', 'b', 'ab', ':x'), isPrefix: fc.boolean() });
  const property = fc.property(
    fc.array(entry),
    pathOf('a', 'B', '\0', 'a\0', '\0b', ''),
    (entries, link) => {
      fc.pre(link.includes('\0'));
      const index = new LinkIndex();
      const patterns = entries.map(({ path, isPrefix }) => ({
        isPrefix,
        segments: path
          .split('/')
          .slice(1)
          .map((one) => (one === ':x' ? { name: 'x' } : one)),
      }));
      for (const pattern of patterns) index.add(pattern, pattern.segments, pattern.isPrefix);
      const reached = patterns.filter((pattern) => fillingsOf(link, [pattern]).length > 0);
      expect(reached.filter((pattern) => ![...index.candidates(link)].includes(pattern))).toEqual(
        [],
      );
    },
  );
  fc.assert(property, { seed: 13, numRuns: 500 });
});

test('a value that no sample would guess is found by proof', () => {
  const files = { 'views/a.ejs': '<a href="/v/<%= a %>/raw"><a href="/v/<%= a %>/cooked">' };
  const fill = ({ app }) => app.get(/^\/v\/[a-f]{8}-\d{4}\/raw$/, hello);
  expect(linksIn(files, fill)).toEqual(['warning /v/*/cooked']);
});
