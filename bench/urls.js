// The links that url() and path-to-regexp both build, each from a name and an object of values.
const express = require('express');
const { compile } = require('path-to-regexp');
const { named, routeTable } = require('routeproof');

const ROUTES_OF_EACH = 150;
const TEXTS = [
  (n) => String(n * 31),
  (n) => `a-plain-slug-${n}`,
  (n) => `Key${n}`,
  (n) => `São Paulo ${n}`,
];
const text = (n) => TEXTS[n % TEXTS.length](n);

/** For each kind of link, the end of its path and its values. */
const KINDS = {
  'no capture': ['', () => ({})],
  'one capture': ['/:key', (n) => ({ key: text(n) })],
  'three captures': [
    '/:shop/aisles/:aisle/items/:key',
    (n) => ({ shop: text(n), aisle: text(n + 1), key: text(n + 2) }),
  ],
  'a query': ['/:key', (n) => ({ key: text(n), from: String(n), order: 'newest' })],
  'an optional part': ['/:key{/:view}', (n) => ({ key: text(n), ...(n % 3 && { view: 'map' }) })],
  'a wildcard': ['/*folders', (n) => ({ folders: ['shelf', text(n)] })],
  'a file name': ['/:key.:type', (n) => ({ key: text(n), type: 'pdf' })],
};

function contests() {
  const app = express();
  const compiled = new Map();
  const callsOfEach = Object.values(KINDS).map(([end, valuesFor], kind) =>
    Array.from({ length: ROUTES_OF_EACH }, (_, n) => {
      const name = `r${kind}-${n}`;
      app.get(`/${name}${end}`, named(name), (req, res) => res.end());
      compiled.set(name, compile(`/${name}${end}`));
      return [name, valuesFor(n)];
    }),
  );
  const { url } = routeTable(app);
  const plain = (name, values) => compiled.get(name)(values);
  const withQuery = (name, { key, ...rest }) =>
    `${plain(name, { key })}?${new URLSearchParams(rest)}`;
  return Object.keys(KINDS).map((kind, index) => ({
    work: `url() with ${kind} / path-to-regexp`,
    calls: callsOfEach[index],
    url,
    peer: kind === 'a query' ? withQuery : plain,
  }));
}

module.exports = { contests };
