// node bench/restart.js FILE: what one cold audit adds to the loading of the app that FILE exports.
const path = require('node:path');

async function main(file) {
  const started = performance.now();
  const exported = require(path.resolve(file));
  const app = exported.use ? exported : await exported();
  const loaded = performance.now();
  require('routeproof').audit(app);
  const times = { load: loaded - started, audit: performance.now() - loaded };
  process.stdout.write(`\n${JSON.stringify(times)}`, () => process.exit());
}

void main(process.argv[2]);
