// Four small apps on loopback, for measuring what a middleware costs a request. It tells its parent its CPU time.
const { once } = require('node:events');
const express = require('express');
const { routeproof } = require('routeproof');

async function listen(middlewareFor) {
  const app = express();
  if (middlewareFor) app.use(middlewareFor(app));
  app.get('/hello/:name', (req, res) => res.json({ hello: req.params.name }));
  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  return server.address().port;
}

const inside = { nanoseconds: 0, calls: 0 };

/** The time in the middleware itself, without what Express spends on any layer. */
function timed(app) {
  const middleware = routeproof(app);
  return (req, res, next) => {
    const started = performance.now();
    middleware(req, res, () => {});
    inside.nanoseconds += (performance.now() - started) * 1e6;
    inside.calls += 1;
    next();
  };
}

process.on('message', () => process.send({ ...process.cpuUsage(), inside }));
process.on('disconnect', () => process.exit());
void Promise.all([
  listen(),
  listen(() => (req, res, next) => next()),
  listen(routeproof),
  listen(timed),
]).then((ports) => process.send(ports));
