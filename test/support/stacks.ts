// Every supported framework, behind one small interface, so that one suite runs on all of them.
import { createRequire } from 'node:module';
import request from 'supertest';

process.env.NO_DEPRECATION = 'express,router,koa,body-parser';

const expressStack = (name, from, syntax) => ({
  name,
  from,
  syntax,
  isKoa: false,
  make() {
    const express = require(from);
    // Before 4.17, an app took these two from Express's own body-parser.
    for (const parser of ['raw', 'text'])
      express[parser] ??= createRequire(require.resolve(from))('body-parser')[parser];
    return { app: express().set('env', 'test'), express, Router: express.Router };
  },
});

const koaStack = (name, from, routerFrom, syntax) => ({
  name,
  from,
  syntax,
  isKoa: true,
  make() {
    const Koa = require(from);
    const Router = require(routerFrom);
    const app = Object.assign(new Koa(), { silent: true });
    return { app, Koa, Router, router: new Router() };
  },
});

export const EXPRESS_4 = [
  expressStack('Express 4.17', 'express-4.17', 'v0'),
  expressStack('Express 4.22', 'express-4.22', 'v0'),
  expressStack('Express 4.16', 'express-4.16', 'v0'),
];
export const EXPRESS_5 = [
  expressStack('Express 5 on router 2.2', 'express-5.1', 'v8'),
  expressStack('Express 5 on router 2.3', 'express', 'v8'),
];
export const EXPRESS = [...EXPRESS_4, ...EXPRESS_5];
export const OLD_KOA = [
  koaStack('Koa 2 with koa-router 7', 'koa-2', 'koa-router', 'v6'),
  koaStack('Koa 2 with @koa/router 9', 'koa-2', 'koa-router-9', 'v6'),
  koaStack('Koa 2 with @koa/router 12', 'koa-2', 'koa-router-12', 'v6'),
  koaStack('Koa 3 with @koa/router 13', 'koa', 'koa-router-13', 'v6'),
];
export const NEW_KOA = [
  koaStack('Koa 3 with @koa/router 14', 'koa', 'koa-router-14', 'v8'),
  koaStack('Koa 3 with @koa/router 15', 'koa', '@koa/router', 'v8'),
];
export const KOA = [...OLD_KOA, ...NEW_KOA];
export const ALL = [...EXPRESS, ...KOA];

/** Runs one test on each stack, with a fresh app. */
export function on(stacks, title, run) {
  test.each(stacks.map((stack) => [stack.name, stack]))(
    `${title.replaceAll('%', '%%')} (%s)`,
    (_, stack) => run({ ...stack.make(), stack }),
  );
}

export const client = (app) => request(typeof app === 'function' ? app : app.callback());

/** Sends 'GET /path' and gives 'status body', or 'hangs'. A POST carries a JSON body. */
export async function ask(app, line, patience = 10_000) {
  const [method, url] = line.split(' ');
  const pending = client(app)[method.toLowerCase()](url).timeout(patience);
  try {
    const { status, text } = await (method === 'POST' ? pending.send({ title: 'x' }) : pending);
    return `${status} ${text}`;
  } catch (error) {
    if (error.timeout) return 'hangs';
    throw error;
  }
}

/** Adds a GET route that answers with its params, whatever the framework. */
export function addEcho({ app, Router, stack }, path, ...before) {
  if (stack.isKoa)
    app.use(new Router().get(path, ...before, (ctx) => (ctx.body = { ...ctx.params })).routes());
  else app.get(path, ...before, (req, res) => res.json(req.params));
}

export const linesOf = (routes) => routes.map(({ method, path }) => `${method} ${path}`);
