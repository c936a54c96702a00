// node --expose-gc bench/leaks.js: builds and audits 500 apps, as a test suite does, and reports what stays alive.
const { hasSubscribers } = require('node:diagnostics_channel');
const { once } = require('node:events');
const { setTimeout: pause } = require('node:timers/promises');
const express = require('express-5.1');
const { audit, named, routeproof, routeTable } = require('routeproof');

const APPS = 500;
const wrap = (handler) => (req, res, next) => handler(req, res, next);
const listenerCount = () =>
  process.eventNames().reduce((sum, name) => sum + process.listenerCount(name), 0);

async function useOneApp(index) {
  const app = express();
  const handler = (req, res) => res.send(req.params.item + req.params.stores + app.mountpath);
  app.use(routeproof(app, { logger: { warn() {} } }));
  app.use(
    '/:store',
    express.Router({ mergeParams: true }).get('/:item', named('item'), wrap(handler)),
  );
  routeTable(app).url('item', [1, 2]);
  // Most apps of a test suite never listen.
  if (index % 10 === 0) {
    const server = app.listen(0, '127.0.0.1');
    await once(server, 'listening');
    await once(server.close(), 'close');
  }
  return { app: new WeakRef(app), handler: new WeakRef(handler), findings: audit(app).length };
}

async function settledHeap() {
  for (let round = 0; round < 4; round++) {
    await pause(20);
    global.gc();
  }
  return process.memoryUsage().heapUsed;
}

async function main() {
  for (let index = 0; index < 20; index++) await useOneApp(index);
  const [heapBefore, listenersBefore] = [await settledHeap(), listenerCount()];
  const used = [];
  for (let index = 0; index < APPS; index++) used.push(await useOneApp(index));
  const heapGrowthKb = Math.round(((await settledHeap()) - heapBefore) / 1024);
  const kept = (key) => used.filter((one) => one[key].deref()).length;
  const result = {
    apps: used.length,
    findings: used.reduce((sum, { findings }) => sum + findings, 0),
    appsKept: kept('app'),
    // The inspector is handed the wrapper, so a handle that was not released would keep this alive.
    handlersKept: kept('handler'),
    isSubscribed: hasSubscribers('tracing:net.server.listen:asyncEnd'),
    newListeners: listenerCount() - listenersBefore,
    heapGrowthKb,
  };
  console.log(JSON.stringify(result));
}

void main();
