import { type Fn, isNativeSource, sourceOf } from '../inspector/peek';
import type { Style } from './summary';

const FIRST_TWO = /^[^(=]*\(\s*([\w$]+)\s*,\s*([\w$]+)/;

/**
 * Whether a handler might hand its arguments on to another. It goes by the text alone, so that listing an ordinary
 * app needs neither the parser nor the inspector. It errs towards yes.
 */
export function mayHandOn(fn: Fn, style: Style): boolean {
  const source = sourceOf(fn);
  const [head, first, second] = FIRST_TWO.exec(source) ?? [];
  if (isNativeSource(source) || /\barguments\b/.test(source)) return true;
  if (head === undefined || first === undefined || second === undefined)
    return style === 'koa' || /^[^)]*\.\.\./.test(source);
  const handedOn = style === 'koa' ? `${first}\\s*,` : `${first}\\s*,\\s*${second}\\b`;
  return new RegExp(handedOn.replaceAll('$', '\\$')).test(source.slice(head.length));
}
