// node bench/reply.js bare|mounted ROUTES: how soon a new process answers, and how long its audit then holds it up.
const assert = require('node:assert/strict');
const { once } = require('node:events');
const http = require('node:http');
const { prepareApp } = require('./app');

/** The longest time between two turns of the event loop, until `isOver()`. */
function longestPause(isOver) {
  let [last, longest] = [performance.now(), 0];
  return new Promise((resolve) => {
    const timer = setInterval(() => {
      [last, longest] = [performance.now(), Math.max(longest, performance.now() - last)];
      if (!isOver()) return;
      clearInterval(timer);
      resolve(longest);
    }, 1);
  });
}

async function main(kind, count) {
  const { named, routeproof } = kind === 'mounted' ? require('routeproof') : {};
  const app = prepareApp(count, { named, distinct: true })();
  app.get('/hello', (req, res) => res.send('hello'));
  let report;
  console.warn = (text) => (report = text);
  if (routeproof) app.use(routeproof(app));

  const started = performance.now();
  const pausing = longestPause(() => !routeproof || report);
  const server = app.listen(0, '127.0.0.1');
  await once(server, 'listening');
  const asked = http.get({ host: '127.0.0.1', port: server.address().port, path: '/hello' });
  assert.equal((await once(asked, 'response'))[0].statusCode, 200);
  const reply = performance.now();
  const pause = await pausing;
  if (routeproof) assert.match(report, /1 error, 0 warnings/);
  const figures = { reply, pause, audit: performance.now() - started };
  process.stdout.write(JSON.stringify(figures), () => process.exit());
}

void main(process.argv[2], Number(process.argv[3]));
