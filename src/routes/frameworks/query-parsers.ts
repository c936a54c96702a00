// How an app's query parser wants a nested value written. The parser is asked, since it may be anyone's.
import { parse as parseSimply } from 'node:querystring';
import { isFn, isObject, peek } from '../../inspector/peek';
import { cached } from '../../base/cache';
import { isKoaApp } from './internals';
import { parentOf } from './settings';
import type { App } from './tree';

/** `a[b]=1`, `a.b=1`, or no way at all. */
export type Nesting = 'brackets' | 'dots' | 'none';

function parse(app: object, text: string): unknown {
  if (isKoaApp(app)) {
    const request = Object.create(peek(app, 'request') as object) as { query: unknown };
    return Object.assign(request, { app, req: { url: `/?${text}` } }).query;
  }
  const parser = (app as { settings?: Record<string, unknown> }).settings?.['query parser fn'];
  return isFn(parser) ? (parser as (text: string) => unknown)(text) : undefined;
}

function nests(app: object, text: string): boolean {
  try {
    return isObject(peek(parse(app, text), 'a'));
  } catch {
    return false;
  }
}

const known = new WeakMap<App, Map<object, Nesting>>();

/** `inner` is the sub-app that holds the route, if one does. Express 4 parses once, in the outermost app. */
export function nestingOf(app: App, inner: object = app.native): Nesting {
  const around = [app.native];
  for (let outer = parentOf(app.native); outer && !around.includes(outer); outer = parentOf(outer))
    around.push(outer);
  const reader = app.generation === 'express-4' ? (around.at(-1) as object) : inner;
  const answers = cached(known, app, () => new Map());
  return cached(answers, reader, () => {
    if (nests(reader, 'a%5Bb%5D=c')) return 'brackets';
    return nests(reader, 'a.b=c') ? 'dots' : 'none';
  });
}

/** Node's parser, which is the default of Express 5, makes an object with no prototype. */
export const hasBareQuery = ({ native }: App): boolean =>
  peek(peek(native, 'settings'), 'query parser fn') === parseSimply;
