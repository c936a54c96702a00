import { parse, type Program } from 'acorn';
import { withStars } from '../src/base/text/holes';
import { scopeAt, scopeInside, spell, walk } from '../src/evaluator/evaluator';
import { exportsOf } from '../src/evaluator/exports';
import { live } from '../src/evaluator/live';
import { builtIn, plainText, type Scope, scopeOf, text, type Text } from '../src/evaluator/values';

const programOf = (source: string): Program =>
  parse(source, { ecmaVersion: 'latest', sourceType: 'module' });

/** What the code gives to `link()`. */
function spelled(source: string, outer: Scope = scopeOf({})): Text[] {
  const program = programOf(source);
  const found: Text[] = [];
  walk(program, scopeInside(program, outer), (node, scope) => {
    if (node.type === 'CallExpression' && (node.callee as { name?: string }).name === 'link')
      found.push(...spell(node.arguments[0]!, scope));
  });
  return found;
}

const texts = (source: string, outer?: Scope): string[] =>
  spelled(source, outer).map((one) => withStars(one.text));

test.each<[string, string[]]>([
  ['link(`/a/${id}/b` + "?c")', ['/a/*/b?c']],
  ['const A = "/a", B = A + "/b"; link(B)', ['/a/b']],
  ['link(x ? "/a" : "/b")', ['/a', '/b']],
  ['link((x ? "/a/b" : "/a/c") + (x ? "/1" : "/2"))', ['/a/b/*', '/a/c/*', '/a/*/1', '/a/*/2']],
  [
    'const t = { a: { b: (id) => `/a/${id}` } }; link(t.a.b(3)); link(t["a"].b(n))',
    ['/a/3', '/a/*'],
  ],
  ['const { a: { b = "/d" }, ...r } = { a: {}, c: "/c" }; link(b); link(r.c)', ['/d', '/c']],
  ['const t = { a: "/a", ...{ a: "/b" } }; link(t.a); link(t[key])', ['/b', '*']],
  ['const t = {}; t.a = "/a"; t.a += "/b"; link(t.a)', ['/a/b']],
  ['let p = "/a"; link(p); p = "/b"; link(p)', ['/a', '/b']],
  ['let p = "/a"; if (x) p += "/1"; else p += "/2"; link(p)', ['/a/1', '/a/2']],
  ['let p = ""; if (x) p = "/1"; else if (y) p = "/2"; link("/a" + p)', ['/a/1', '/a/2']],
  ['let p = "/a"; for (const s of all) p += "/" + s; link(p)', ['/a', '/a/*']],
  ['var p; function a() { p = "/a"; link(p); } function b() { p = "/b"; link(p); }', ['/a', '/b']],
  ['let id = ""; function set(v) { id = v; } function go() { link("/a/" + id); }', ['/a/*']],
  ['const p = "/a"; function f(p) { link(p); } { const p = "/b"; link(p); }', ['*', '/b']],
  [
    'function f(k) { if (k === "a") return "/a"; return "/b"; } link(f("a")); link(f(k))',
    ['/a', '/a', '/b'],
  ],
  [
    'function f(k) { switch (k) { case "a": return "/a"; default: return "/b"; } } link(f("a"))',
    ['/a'],
  ],
  [
    'const f = (p) => p.startsWith("/") ? p : "/" + p; link(f("a")); link(f(`/b/${c}`))',
    ['/a', '/b/*'],
  ],
  ['[{ to: "/a" }, { to: "/b" }].forEach(({ to }) => link(to))', ['/a', '/b']],
  ['link(["", "a", id].join("/")); link("/a/:id".replace(":id", id))', ['/a/*', '/a/*']],
  ['const parts = ["/a"]; parts.push(more); link(parts.join("/"))', ['*']],
  [
    'link(new URL("/a", "http://h.test/b/c")); link(new URL("a", "http://h.test/b/c").pathname)',
    ['http://h.test/a', '/b/a'],
  ],
  [
    'class A { constructor(p) { this.p = "/api" + p; } at(id) { return `${this.p}/${id}`; } } class B extends A { constructor() { super("/b"); } } link(new B().at(n))',
    ['/api/b/*'],
  ],
  [
    'class A { static P = "/a"; id = ""; static f() { link(this.P); } g() { link("/a/" + this.id); } }',
    ['/a', '/a/*'],
  ],
  ['const o = { p: "/a", f() { link(this.p + "/b"); } }', ['/a/b']],
  [
    'const a = b + "/a", b = a + "/b"; const f = (n) => f(n) + "/c"; link(a); link(f(1))',
    ['*/b/a', '*/c'],
  ],
])('%s', (source, expected) => expect(texts(source)).toEqual(expected));

test('an unknown start is named after where it comes from', () => {
  const leads = spelled('const B = env.API; link(`${B}/a`); link(B + dir + "/a")').map(
    (one) => one.lead,
  );
  expect(leads).toEqual(['env.API', 'env.API + dir']);
});

test('text that doubles, and calls that multiply, end at a limit', () => {
  const lines = Array.from(
    { length: 40 },
    (_, n) => `const f${n + 1} = (p) => f${n}(p) + f${n}(p);`,
  );
  const [only] = texts(`const f0 = (p) => p; ${lines.join('')} link(f40("/a"))`);
  expect(only).toMatch(/^(\/a)+.*\*$/);
});

test('imports are followed through the scope’s require', () => {
  const files: Record<string, string> = {
    a: 'export const A = "/a"; export default (id) => `${A}/${id}`;',
    b: 'export * from "a"; export { default as at } from "a";',
    c: 'module.exports = { C: require("b").A + "/c" };',
  };
  const outer: Scope = scopeOf({
    require: builtIn(([name]) => {
      const program = programOf(files[plainText(name)!]!);
      return exportsOf(program, scopeInside(program, outer));
    }),
  });
  const source = 'import { at } from "b"; import c from "c"; link(at(n)); link(c.C)';
  expect(texts(source, outer)).toEqual(['/a/*', '/a/c']);
});

test('live functions and getters are read with their closures, and never run', () => {
  let runs = 0;
  const root = ['/sh', 'op'].join('');
  const paths = {
    id: 7,
    item: (id: string) => (runs++, `${root}/items/${id}`),
    get own() {
      runs++;
      return `/own/${this.id}`;
    },
  };
  const found = spelled('link(paths.item(n)); link(paths.own)', scopeOf({ paths: live(paths) }));
  expect(found.map((one) => withStars(one.text))).toEqual(['/shop/items/*', '/own/7']);
  const { source, offset } = found[0]!.origin!;
  expect(String(source).slice(offset)).toMatch(/^\/items\//);
  expect(runs).toBe(0);
});

test('a scope can guess the members of unknown objects, and be asked at an offset', () => {
  const source = 'let p = "/a"; books.forEach((book) => {   }); ';
  const program = programOf(source);
  const outer = {
    ...scopeOf({}),
    guessMember: (key: string) => (key === 'url' ? text('/b') : undefined),
  };
  const scope = scopeAt(program, scopeInside(program, outer), source.indexOf('{') + 2);
  const [statement] = programOf('p + book.url').body;
  expect(spell((statement as { expression: never }).expression, scope)[0]?.text).toBe('/a/b');
});
