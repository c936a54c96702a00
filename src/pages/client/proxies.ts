// What a client's dev server passes on to another server. Its settings are read, and never run.
import { join } from 'node:path';
import { hasHole, HOLE } from '../../base/text/holes';
import { textMethod } from '../../evaluator/built-ins';
import { evaluate, scopeInside, walk } from '../../evaluator/evaluator';
import { type Node, writtenKey } from '../../evaluator/syntax';
import {
  callOf,
  isAbsent,
  itemOf,
  memberOf,
  optionsOf,
  plainText,
  type Scope,
  spellingsOf,
  text,
  type Value,
} from '../../evaluator/values';
import { entriesIn, manifestIn, textIn } from './files';
import { parseScript } from './parse';

export interface Proxy {
  /** The start of the paths that it takes. */
  prefix: string;
  /** The other server's origin, or a hole. */
  target: string;
  /** The path that it asks that server for. It starts with a hole where a part is not known. */
  forward(path: string): string;
}

const SETTINGS =
  /^((vite|vue|nuxt|next|svelte|astro|craco|quasar|rsbuild|proxy)\.conf(ig)?|webpack[\w.-]*|setupProxy)\.([cm]?[jt]s|json)$/;
const FOLDERS = ['.', 'src', 'config', 'webpack'];
const ADDRESS = /^((?:\w+:)?\/\/[^/]*|\0|)(.*?)\/?$/;

/** `/api` for `^/api/.*`, `/api/**` and `/api/:path*`. */
const prefixOf = (context: string): string => /^\^?((?:\/[\w-][\w.-]*)*)/.exec(context)?.[1] ?? '';

function rewritten(rewrite: Value, path: string): Value | undefined {
  if (rewrite.is !== 'object') return undefined;
  if (rewrite.call) return callOf(rewrite, [text(path)]);
  for (const key of rewrite.keys?.() ?? []) {
    // Only a plain start, so that no pattern of the user's is run.
    const start = /^\^?([\w/-]+)$/.exec(key)?.[1];
    if (start === undefined) return undefined;
    if (path.startsWith(start))
      return textMethod(text(path), 'replace', [text(start), memberOf(rewrite, key)]);
  }
  return text(path);
}

function proxyOf(context: string, options: Value, isMounted = false): Proxy {
  const prefix = prefixOf(context);
  const address = options.is === 'object' ? memberOf(options, 'target') : options;
  const [, target = '', start = ''] = ADDRESS.exec(spellingsOf(address).at(-1)?.text ?? '') ?? [];
  const rewrite = ['rewrite', 'pathRewrite']
    .map((key) => memberOf(options, key))
    .find((one) => options.is === 'object' && !isAbsent(one));
  function forward(path: string): string {
    const result = rewrite ? rewritten(rewrite, path) : text(path);
    // Whether a mount's own path is passed on depends on the version of the middleware.
    const isKnown = result?.is === 'text' && !hasHole(start) && !(isMounted && start !== '');
    return isKnown ? start + result.text.replace(/^\/?/, '/') : HOLE + path.slice(prefix.length);
  }
  return { prefix, target: target || HOLE, forward };
}

const textsOf = (value: Value): string[] =>
  optionsOf(value.is === 'object' ? itemOf(value) : value).flatMap((one) => plainText(one) ?? []);

const isContext = (written: string): boolean => /^\^?\//.test(written);

function proxiesAt(node: Node, scope: Scope): Proxy[] {
  if (node.type === 'Property') {
    // '/api': 'http://…', or '/api': { target }
    const context = writtenKey(node.key, node.computed) ?? '';
    const options =
      isContext(context) && !/^\^?\/$/.test(context) ? evaluate(node.value, scope) : undefined;
    const isProxy =
      options?.is === 'object'
        ? options.member('target')
        : options?.is === 'unknown' || /\/\//.test(plainText(options) ?? '');
    return options && isProxy ? [proxyOf(context, options)] : [];
  }
  if (node.type === 'CallExpression') {
    // proxy('/api', { target }), or app.use('/api', proxy({ target }))
    const [first, second] = node.arguments;
    const given = second?.type === 'CallExpression' ? second.arguments[0] : second;
    const options = given && evaluate(given, scope);
    if (!first || options?.is !== 'object' || !options.member('target')) return [];
    const contexts = textsOf(evaluate(first, scope)).filter(isContext);
    return contexts.map((context) => proxyOf(context, options, given !== second));
  }
  if (node.type !== 'ObjectExpression') return [];
  const options = evaluate(node, scope);
  const [source, destination] = ['source', 'destination'].map((key) => memberOf(options, key));
  const from = plainText(source);
  if (from !== undefined && destination && !isAbsent(destination)) {
    // Next's rewrites.
    const [, target = '', path = ''] =
      ADDRESS.exec(spellingsOf(destination).at(-1)?.text ?? '') ?? [];
    const [prefix, start] = [prefixOf(from), (target === HOLE ? HOLE : '') + prefixOf(path)];
    return target
      ? [{ prefix, target, forward: (whole) => start + whole.slice(prefix.length) }]
      : [];
  }
  const contexts = ['context', 'pathFilter'].flatMap((key) => textsOf(memberOf(options, key)));
  return isAbsent(memberOf(options, 'target')) ? [] : contexts.map((one) => proxyOf(one, options));
}

/** The longest prefix first. `scopeFor` gives what the free names of a file of settings stand for. */
export function proxiesOf(folder: string, scopeFor: (file: string) => Scope): Proxy[] {
  const { proxy } = manifestIn(folder) ?? {};
  const found = typeof proxy === 'string' ? [proxyOf('', text(proxy))] : [];
  for (const inner of FOLDERS.map((name) => join(folder, name)))
    for (const { name } of entriesIn(inner).filter((entry) => SETTINGS.test(entry.name))) {
      const file = join(inner, name);
      const code = textIn(file) ?? '';
      if (!/proxy|rewrites/i.test(name + code)) continue;
      const program = parseScript(name.endsWith('.json') ? `(${code}\n)` : code, name);
      if (!program) continue;
      walk(program, scopeInside(program, scopeFor(file)), (node, scope) =>
        found.push(...proxiesAt(node, scope)),
      );
    }
  return found.sort((a, b) => b.prefix.length - a.prefix.length);
}
