// Express 4 keeps one regex and its keys for each layer.
import { once } from '../../../base/cache';
import type { Compiled } from '../../patterns/compiled';
import {
  type Captured,
  EVERYWHERE,
  execAfresh,
  type Match,
  Pattern,
  type Syntax,
} from '../../patterns/pattern';
import { literalMountText, mountText, splitPaths } from '../../patterns/rebuild-v0';
import type { DeclaredPath, ExpressLayer, NativeKey } from '../internals';
import { matchOf } from './mounting';

const compiledOf = (regexp: RegExp, keys: readonly NativeKey[] = []): Compiled => ({
  regexp,
  keys: keys.map(({ name }) => ({ name: String(name) })),
});

class Express4Pattern extends Pattern {
  constructor(
    text: string,
    syntax: Syntax,
    isPrefix: boolean,
    private readonly from: ExpressLayer | (() => Compiled),
  ) {
    super(text, syntax, isPrefix);
  }

  protected compile(): Compiled {
    return typeof this.from === 'function'
      ? this.from()
      : compiledOf(this.from.regexp as RegExp, this.from.keys);
  }

  /** What `Layer.match` does, without writing to the layer. */
  match(path: string): Match | undefined {
    const { regexp, keys } = this.compiled;
    const found = execAfresh(regexp, path);
    if (!found) return undefined;
    const params: Captured = {};
    for (let group = 1; group < found.length; group++) {
      const key = keys[group - 1];
      const value = found[group];
      if (!key)
        throw new TypeError(
          'Express has no key for a group of this RegExp, and fails on every match',
        );
      if (value !== undefined) params[key.name] = decodeURIComponent(value);
    }
    return matchOf(this, path, found[0], params, '/.');
  }
}

const declaredPattern = (path: DeclaredPath, from: ExpressLayer | (() => Compiled)): Pattern =>
  new Express4Pattern(String(path), typeof path === 'string' ? 'v0' : 'regexp', false, from);

export function express4Patterns(
  layer: ExpressLayer,
  regexp: NonNullable<ExpressLayer['regexp']>,
): readonly Pattern[] {
  const declared = layer.route?.path;
  if (declared === undefined) return mountPatterns(layer, regexp);
  return Array.isArray(declared)
    ? listedPatterns(layer, regexp, declared.flat(Infinity))
    : [declaredPattern(declared, layer)];
}

function listedPatterns(layer: ExpressLayer, regexp: RegExp, paths: DeclaredPath[]): Pattern[] {
  const parts = once(() => splitPaths(compiledOf(regexp, layer.keys), paths));
  return paths.map((path, index) => declaredPattern(path, () => parts()[index] as Compiled));
}

function mountPatterns(
  layer: ExpressLayer,
  regexp: NonNullable<ExpressLayer['regexp']>,
): readonly Pattern[] {
  if (regexp.fast_slash) return EVERYWHERE;
  const literal = literalMountText(regexp);
  if (literal !== undefined) return [new Express4Pattern(literal, 'v0', true, layer)];
  return splitPaths(compiledOf(regexp, layer.keys)).map((part) => {
    const text = mountText(part);
    return new Express4Pattern(
      text ?? String(part.regexp),
      text === undefined ? 'regexp' : 'v0',
      true,
      () => part,
    );
  });
}
