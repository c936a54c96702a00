// Express 5 keeps only matcher functions. Their regexes are in closures, and so was a mount's text before router 2.3.
import { types } from 'node:util';
import { mentionedValues } from '../../../inspector/closure';
import { isList, peek } from '../../../inspector/peek';
import type { Compiled } from '../../patterns/compiled';
import { grammarV8 } from '../../patterns/grammar-v8';
import { keysOfRegExp } from '../../patterns/normalize';
import {
  EVERYWHERE,
  keepingLastIndex,
  type Match,
  Pattern,
  type Syntax,
} from '../../patterns/pattern';
import { mountText } from '../../patterns/rebuild-v8';
import type {
  DeclaredPath,
  Express5Matcher,
  ExpressLayer,
  ExpressRouter,
  NativeKey,
} from '../internals';
import { matchOf } from './mounting';

const compiledOf = ({
  regexp,
  keys,
}: {
  regexp: RegExp;
  keys: readonly NativeKey[];
}): Compiled => ({
  regexp,
  keys: keys.map(({ name, type }) => ({ name: String(name), split: type === 'wildcard' })),
});

/** By shape, since a bundler renames the variables. */
function enclosedBy(matcher: Express5Matcher): Compiled | RegExp | undefined {
  const isKeyList = (value: unknown): value is NativeKey[] =>
    isList(value) && value.every((key) => typeof peek(key, 'type') === 'string');
  const values = mentionedValues(matcher);
  const regexp = values.find(types.isRegExp);
  const keys = values.find(isKeyList);
  return regexp && keys && regexp.source.startsWith('^(?:') ? compiledOf({ regexp, keys }) : regexp;
}

class Express5Pattern extends Pattern {
  constructor(
    text: string,
    syntax: Syntax,
    isPrefix: boolean,
    private readonly matcher: Express5Matcher,
    private readonly from: Compiled | RegExp | ExpressRouter,
  ) {
    super(text, syntax, isPrefix);
  }

  protected compile(): Compiled {
    const { from, text, isPrefix } = this;
    if (types.isRegExp(from)) return { regexp: from, keys: keysOfRegExp(from) };
    if (!('stack' in from)) return from;
    const strict = from.strict === true && !isPrefix;
    const path = strict || text === '/' ? text : text.replace(/\/+$/, '');
    return compiledOf(
      grammarV8().pathToRegexp(path, {
        sensitive: from.caseSensitive,
        end: !isPrefix,
        trailing: !strict,
      }),
    );
  }

  override get liveRegExp(): RegExp {
    const enclosed = this.syntax === 'v8' ? enclosedBy(this.matcher) : undefined;
    return enclosed && 'keys' in enclosed ? enclosed.regexp : this.compiled.regexp;
  }

  match(path: string): Match | undefined {
    const { from, matcher } = this;
    const isStateful =
      this.syntax === 'regexp' && types.isRegExp(from) && (from.global || from.sticky);
    const found = isStateful ? keepingLastIndex(from, () => matcher(path)) : matcher(path);
    return found ? matchOf(this, path, found.path, found.params, '/') : undefined;
  }
}

/** A mount that still matches, and whose text and captures are not to be had. */
class HiddenMount extends Express5Pattern {
  constructor(matcher: Express5Matcher) {
    super('/<unknown>', 'regexp', true, matcher, /^/);
  }

  override get unknown(): string {
    return "a mount's path can only be read with Node's inspector, which is not available";
  }
}

function recoveredMount(matcher: Express5Matcher): Pattern {
  const enclosed = enclosedBy(matcher);
  if (!enclosed) return new HiddenMount(matcher);
  const text = 'keys' in enclosed ? mountText(enclosed) : undefined;
  const regexp = 'keys' in enclosed ? enclosed.regexp : enclosed;
  return new Express5Pattern(
    text ?? String(regexp),
    text === undefined ? 'regexp' : 'v8',
    true,
    matcher,
    enclosed,
  );
}

export function express5Patterns(
  layer: ExpressLayer,
  matchers: Express5Matcher[],
  router: ExpressRouter,
): readonly Pattern[] {
  if (layer.slash) return EVERYWHERE;
  const declared = layer.rawPath ?? layer.route?.path;
  const paths: (DeclaredPath | undefined)[] = Array.isArray(declared) ? declared : [declared];
  return matchers.map((matcher, index) => {
    const path = paths[index];
    if (typeof path === 'string')
      return new Express5Pattern(path, 'v8', !layer.route, matcher, router);
    return types.isRegExp(path)
      ? new Express5Pattern(String(path), 'regexp', !layer.route, matcher, path)
      : recoveredMount(matcher);
  });
}
