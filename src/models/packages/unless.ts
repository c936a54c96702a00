// express-unless and koa-unless: which requests go round the middleware that they wrap.
import { types } from 'node:util';
import { type Fn, isList, peek } from '../../inspector/peek';
import { knownPackageOf } from './known';
import { dig, textsOf, valuesOf } from './row';

export interface Unless {
  wrapped: unknown;
  /** `path` is the whole path, and `rest` is what is left of it below the mount. */
  skips(request: { method: string; path: string; rest: string }, test: RegExpTest): boolean;
}

type RegExpTest = (regexp: RegExp, text: string) => boolean | undefined;

/** A `custom` function can only skip more, so it is left out. */
export function unlessOf(fn: Fn): Unless | undefined {
  const name = knownPackageOf(fn)?.name;
  if (name !== 'express-unless' && name !== 'koa-unless') return undefined;
  const option = (key: string): unknown => dig(fn, 'opts', key);
  return {
    wrapped: dig(fn, 'middleware') ?? dig(fn, 'parent') ?? dig(fn, 'originalMiddleware'),
    skips({ method, path, rest }, test) {
      const url = option('useOriginalUrl') ? path : rest;
      const isUrl = (one: unknown): boolean =>
        one === url || (types.isRegExp(one) && test(one, url) === true);
      const isListed = (entry: unknown): boolean => {
        if (isUrl(entry)) return true;
        const methods = peek(entry, 'methods') ?? peek(entry, 'method');
        const takesMethod = methods === undefined || textsOf(methods).includes(method);
        return name === 'express-unless' && isUrl(peek(entry, 'url')) && takesMethod;
      };
      const paths = option('path');
      return (
        (isList(paths) ? valuesOf(paths) : [paths]).some(isListed) ||
        textsOf(option('ext')).some((ending) => url.endsWith(ending)) ||
        textsOf(option('method')).includes(method)
      );
    },
  };
}
