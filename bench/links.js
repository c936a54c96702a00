// One cold audit of an app whose views hold many links. It prints the milliseconds.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { audit } = require('routeproof');
const { describeRoutes, prepareApp } = require('./app');

const PER_VIEW = 50;
const [linkCount, routeCount] = process.argv.slice(2).map(Number);
const routes = describeRoutes(routeCount);

/** Half have values, one in ten starts with one, and one in a hundred is broken. */
function linkTo(number) {
  const { mount, path: declared } = routes[number % routeCount];
  const isBroken = number % 100 === 0;
  const start = number % 10 === 5 ? '/<%= part %>' : mount;
  const filled = declared.replace(/:\w+/g, number % 2 ? `${number}-<%= id %>` : number);
  return `<a href="${start}${isBroken ? `/gone${number}` : filled}?n=${number}">link</a>`;
}

const views = fs.mkdtempSync(path.join(os.tmpdir(), 'routeproof-bench-'));
try {
  for (let first = 0; first < linkCount; first += PER_VIEW) {
    const links = Array.from({ length: PER_VIEW }, (_, index) => linkTo(first + index));
    fs.writeFileSync(path.join(views, `${first}.ejs`), links.join('\n'));
  }
  const app = prepareApp(routeCount)().set('views', views);
  const started = performance.now();
  const broken = audit(app).filter(({ rule }) => rule === 'broken-link');
  const ms = performance.now() - started;
  assert.equal(broken.length, linkCount / 100);
  console.log(ms);
} finally {
  fs.rmSync(views, { recursive: true });
}
