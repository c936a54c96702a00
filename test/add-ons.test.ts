// Packages that patch Express itself, each in a process of its own.
import fs from 'node:fs';
import path from 'node:path';
import { node, project, ROOT } from './support/projects';

const SET_UPS = {
  'express-async-errors': `require('express-async-errors');
    const express = require('express'), app = express();
    const isPatched = '__handle' in express.Router().use(() => {}).stack[0];`,
  'express-ws': `const express = require('express'), app = express();
    require('express-ws')(app);
    app.ws('/rooms/:room', (socket, req) => socket.send(req.params.room));
    const isPatched = 'ws' in express.Router();`,
  OpenTelemetry: `new (require('@opentelemetry/instrumentation-express').ExpressInstrumentation)();
    const express = require('express'), app = express();
    const isPatched = express.application.use.__wrapped;`,
};

const SHOP = `const { audit, named, routeproof } = require('routeproof');
app.use(routeproof(app, { audit: false }));
const items = express.Router({ mergeParams: true });
items.get('/items/:item', named('item'), async (req, res) => res.json([req.params.item, res.locals.url('shop.item', { item: 2 }), res.locals.url.current()]));
items.get('/old/:_id', async (req, res) => res.json(req.params.item));
app.use('/shops/:_shop', named('shop'), items);
const server = app.listen(0, '127.0.0.1', async () => {
  const reply = await (await fetch('http://127.0.0.1:' + server.address().port + '/shops/a/items/1')).json();
  const findings = audit(app).filter(({ severity }) => severity !== 'hint').map(({ rule, route }) => rule + ' ' + route.path);
  console.log(JSON.stringify({ isPatched, reply, findings }));
  process.exit();
});`;

/** They find Express by its name, so it is copied beside them under that name. */
function projectWith(express, source) {
  const folder = project({ 'main.js': source });
  const copy = (from, to) =>
    fs.cpSync(path.join(ROOT, 'node_modules', from), path.join(folder, 'node_modules', to), {
      recursive: true,
    });
  copy(express, 'express');
  for (const name of ['express-async-errors', 'express-ws']) copy(name, name);
  return folder;
}

test.each([
  ['express-async-errors', 'express-4.22'],
  ['express-ws', 'express-4.22'],
  ['OpenTelemetry', 'express-4.22'],
  ['OpenTelemetry', 'express'],
])('%s on %s hides no route, name or mistake', (addOn, express) => {
  const { stdout, stderr } = node(projectWith(express, `${SET_UPS[addOn]}\n${SHOP}`), ['main.js']);
  expect([stderr, JSON.parse(stdout || 'null')]).toEqual([
    '',
    {
      isPatched: true,
      reply: ['1', '/shops/a/items/2', 'shop.item'],
      findings: ['missing-param /shops/:_shop/old/:_id'],
    },
  ]);
});
