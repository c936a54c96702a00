// npm run soak: 100,000 loopback requests on 50 connections, each of which builds a URL from its own mount's value.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const http = require('node:http');
const { text } = require('node:stream/consumers');
const express = require('express');
const { named, routeproof } = require('routeproof');

const REQUESTS = 100_000;
const CONNECTIONS = 50;
const STAGES = 5;
const MOST_GROWTH_KB = 1024;

const app = express();
app.use(routeproof(app, { audit: false }));
const pages = express.Router().get('/pages/:page', named('page'), async (req, res) => {
  // Other requests run in between.
  await new Promise(setImmediate);
  res.send(res.locals.url('page', { page: req.params.page }));
});
app.use('/tenants/:tenant', pages);

async function main() {
  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  const agent = new http.Agent({ keepAlive: true, maxSockets: CONNECTIONS });
  let sent = 0;
  async function sendUpTo(last) {
    while (sent < last) {
      const path = `/tenants/t${++sent}/pages/${sent}`;
      const [response] = await once(
        http.get({ host: '127.0.0.1', port: server.address().port, path, agent }),
        'response',
      );
      assert.equal(await text(response), path);
    }
  }
  const heaps = [];
  for (let stage = 1; stage <= STAGES; stage++) {
    await Promise.all(
      Array.from({ length: CONNECTIONS }, () => sendUpTo((REQUESTS * stage) / STAGES)),
    );
    global.gc();
    heaps.push(Math.round(process.memoryUsage().heapUsed / 1024));
  }
  agent.destroy();
  server.close();
  console.log(
    `${sent} requests each got their own URL. Heap after each fifth, in kB: ${heaps.join(', ')}`,
  );
  assert.ok(heaps.at(-1) - heaps[0] < MOST_GROWTH_KB, 'the heap grew');
}

void main();
