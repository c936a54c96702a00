// A verdict follows from what code does: comments, names and the order of reading change none.
import fc from 'fast-check';
import { audit } from '../src';
import { loud } from './support/rule-cases';
import { EXPRESS_4, EXPRESS_5, KOA, on } from './support/stacks';

/** Each part is a few routes with helpers of their own. `$1` and the like are names, and `@` is its path. */
const EXPRESS_PARTS = {
  '': [
    `const $1 = ($2) => { return $2 === '0' ? new RangeError('from 1; not 0') : undefined; };
     app.use('@', (req, res, next) => { next($1(req.query.page)); });
     app.get('@/all', (req, res) => { res.send('all'); });`,
    `function $1($2) { throw new RangeError($2 + '; no such unit'); }
     app.get('@', (req, res) => { if (req.query.unit === 'cm') res.send('10'); else $1(req.query.unit); });`,
    `const $1 = { $2($3, res) { setTimeout(() => { res.send($3); }); } };
     app.get('@/:room', (req, res) => { $1.$2(req.params.room, res); });`,
    `app.post('@', (req, res) => { const $1 = req.query;
       if ($1.$2) res.json(1); $1.$2s = 1; if (!$1.$2) res.json(2); });`,
    `const $1 = new Set(); const $2 = {};
     function $3($4, req, res, next) { $2.last = req; if (!$1.has($4)) return next(); res.send($4); }
     for (const $4 of ['a', 'b', 'c', 'd']) {
       app.get('@/' + $4 + '/:name', (req, res, next) => { $3(req.params.name, req, res, next); });
       app.get('@/' + $4 + '/new', (req, res) => { res.send('new'); }); }`,
    `app.get('@', ($1, $2) => { $2.send($1.query.a); });`,
    `app.use('@', ($1, $2, $3, $4) => { $4($1); });`,
    `app.get('@', (req, res) => { let $1 = false;
       if (req.query.a) { res.send('a'); $1 = true; } if (!$1) res.send('b'); });`,
  ],
  'double-response': [
    `app.get('@', (req, res) => { switch (req.query.$1) { case 'a': res.send('a'); default: res.send('b'); } });`,
  ],
  'no-response': [
    `app.get('@', (req, res) => { const $1 = req.query.a; if ($1) res.send('a'); else { res.status(400); } });`,
  ],
  'missing-param': [
    `app.get('@/:row', (req, res) => { const { id: $1 } = req.params; res.send([$1]); });`,
  ],
  'shadowed-route': [
    `const $1 = ($2) => { return Object.assign(new Error('gone'), { status: $2 }); };
     app.get('@/:id', (req, res, next) => { req.params.id ? res.send(req.params.id) : next($1(404)); });
     app.get('@/new', (req, res) => { res.send('new'); });`,
  ],
};

const KOA_PARTS = {
  '': [
    `function $1($2, $3) { $3(null, $2); }
     router.get('@', (ctx) => { $1(1, (err, $4) => { ctx.body = { $4 }; }); });`,
    `const $1 = new Map();
     router.post('@', (ctx) => { ${'$1.set(1, 2); '.repeat(60)} ctx.status = 204; });`,
  ],
  'late-write': [
    `function $1($2) { setTimeout(() => { $2(null, 1); }); }
     router.get('@', (ctx) => { $1((err, $3) => { ctx.body = { $3 }; }); });`,
  ],
};

const NAMES =
  `pagingError notFound failure addListener once label n then forEach render send throwIt
  isValid function_ arguments_ status redirect each handle error response`.split(/\s+/);
const COMMENTS = [
  '/* function () => await arguments */',
  '/* if ? && setTimeout( .then( */',
  '/* throw new Error(); } */',
  '/* res.send(); next(); req.params.id = 1 */',
];

function holdLaws({ stack }, parts) {
  const all = Object.entries(parts).flatMap(([rule, sources]) =>
    sources.map((source) => ({ rule, source })),
  );
  const findingsOf = (order, names, comment) => {
    const { app, router } = stack.make();
    const code = order.map((at) =>
      `{ ${all[at].source} }`
        .replace(/\$(\d)/g, (_, number) => names[number - 1])
        .replaceAll('@', `/part${at}`)
        .replace(/(\) |=> )\{ /g, `$1{ ${comment} `),
    );
    new Function('app', 'router', code.join('\n'))(app, router);
    if (router) app.use(router.routes());
    return loud(audit(app)).map(({ rule, route }) => `${route.path.split('/')[1]} ${rule}`);
  };
  const inOrder = all.map((_, at) => at);
  const plain = findingsOf(inOrder, ['one', 'two', 'three', 'four'], '');
  const mistakes = all.flatMap(({ rule }, at) => (rule ? `part${at} ${rule}` : []));
  expect(plain.sort()).toEqual(mistakes.sort());
  const property = fc.property(
    fc.shuffledSubarray(inOrder, { minLength: inOrder.length }),
    fc.shuffledSubarray(NAMES, { minLength: 4, maxLength: 4 }),
    fc.constantFrom(...COMMENTS),
    (order, names, comment) =>
      void expect(findingsOf(order, names, comment).filter((one) => !plain.includes(one))).toEqual(
        [],
      ),
  );
  fc.assert(property, { seed: 20, numRuns: 25 });
}

const TITLE = 'comments, other names and another order give no new finding';
on([EXPRESS_4.at(-1), EXPRESS_5.at(-1)], TITLE, (kit) => holdLaws(kit, EXPRESS_PARTS));
on(KOA.slice(-1), TITLE, (kit) => holdLaws(kit, KOA_PARTS));
