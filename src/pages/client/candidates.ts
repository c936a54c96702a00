// Which scripts are worth parsing? Those that send something, and then those that name a function
// whose request waits for its caller's path. Most of a front end does neither.
import { parse } from 'node:path';
import { escapeRegExp } from '../../base/text/regex-syntax';
import {
  forEachChild,
  holds,
  isFunction,
  type Node,
  pathOf,
  unwrapped,
  writtenKey,
} from '../../evaluator/syntax';
import { maySend } from './files';
import type { Script } from './modules';

/** What a wrapper under another name would be given: a path, a `url`, or a form. */
const GIVES_REQUEST =
  /\(\s*(?:['"]\w+['"],\s*)?['"`]\/?[\w-]+\/|\(\s*['"`]\/\w|\burl\s*:|\bFormData\b/;

/** The name that a node gives to what it holds, unless that is a mere table. */
function nameGivenBy(node: Node): string | undefined {
  const holdsTable = (value: Node | null | undefined): boolean =>
    !!value && unwrapped(value).type === 'ObjectExpression';
  switch (node.type) {
    case 'FunctionDeclaration':
    case 'ClassDeclaration':
      return node.id?.name;
    case 'VariableDeclarator':
      return holdsTable(node.init) ? undefined : pathOf(node.id);
    case 'AssignmentExpression':
      return holdsTable(node.right) ? undefined : pathOf(node.left)?.split('.').at(-1);
    case 'Property':
    case 'MethodDefinition':
    case 'PropertyDefinition':
      return holdsTable(node.value) ? undefined : writtenKey(node.key, node.computed);
    default:
      return undefined;
  }
}

/** The names of the functions around `call`. */
function namesAround(program: Node, call: Node): string[] {
  const path: Node[] = [];
  const descend = (node: Node): void => {
    if (node === call || !holds(node, call.start)) return;
    path.push(node);
    forEachChild(node, descend);
  };
  descend(program);
  return path
    .slice(0, path.findLastIndex(isFunction) + 1)
    .flatMap((node) => nameGivenBy(node) ?? []);
}

export class Candidates implements Iterable<Script> {
  private readonly known = new Set<string>();
  private fresh: string[] = [];

  constructor(
    private readonly scripts: readonly Script[],
    private readonly isServed: boolean,
  ) {}

  addCallersOf({ id, text }: Script, program: Node, call: Node): void {
    const names = namesAround(program, call);
    const exported = /(?:export default|module\.exports\s*=)\s*([\w$]+|\()/.exec(text)?.[1] ?? '';
    // A default export goes by any name, so its importers are known by its file's.
    const { name: stem, dir } = parse(id);
    const isDefault = /^(async|function|class|\()$/.test(exported) || names.includes(exported);
    for (const name of isDefault ? [...names, stem === 'index' ? parse(dir).name : stem] : names)
      if (!this.known.has(name) && this.known.add(name)) this.fresh.push(name);
  }

  *[Symbol.iterator](): Iterator<Script> {
    let left = this.scripts;
    let isWanted = (text: string): boolean =>
      maySend(text, this.isServed) || GIVES_REQUEST.test(text);
    for (;;) {
      const wanted = new Set(left.filter(({ text }) => isWanted(text)));
      left = left.filter((script) => !wanted.has(script));
      yield* wanted;
      if (this.fresh.length === 0) return;
      const names = new RegExp(
        `(?<![\\w$])(?:${this.fresh.map(escapeRegExp).join('|')})(?![\\w$])`,
      );
      isWanted = (text) => names.test(text);
      this.fresh = [];
    }
  }
}
