// node bench/once.js JOB ROUTES: one cold run of work that an app does once, at startup.
const assert = require('node:assert/strict');
const { prepareApp } = require('./app');

function auditing(count, distinct) {
  const { audit, named } = require('routeproof');
  const app = prepareApp(count, { named, distinct })();
  return () => assert.equal(audit(app).filter(({ severity }) => severity !== 'hint').length, 1);
}

const JOBS = {
  register: (count) => prepareApp(count),
  'express-list-endpoints'(count) {
    const [list, app] = [require('express-list-endpoints'), prepareApp(count)()];
    return () => assert.equal(list(app).length, count);
  },
  list(count) {
    const { named, routeTable } = require('routeproof');
    const app = prepareApp(count, { named })();
    return () => assert.equal(routeTable(app).routes.length, count);
  },
  audit: (count) => auditing(count, false),
  'audit distinct': (count) => auditing(count, true),
};

const work = JOBS[process.argv[2]](Number(process.argv[3]));
const started = performance.now();
work();
console.log(
  JSON.stringify({ ms: performance.now() - started, mb: process.resourceUsage().maxRSS / 1024 }),
);
