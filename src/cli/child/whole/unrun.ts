// The code that would add routes and has not run, and what keeps it from running:
//
//   await connect(); app.use(routes);        a promise
//   db.once('open', addRoutes);              a callback
//   if (isProduction) app.get('*', page);    a branch
//
// A function that was never called is kept by whatever keeps the code that names it. This misses
// code in packages, and calls through a computed name.
import { basename, dirname, resolve } from 'node:path';
import { type AnyNode, parse } from 'acorn';
import { cached } from '../../../base/cache';
import { type Location, positionsIn } from '../../../base/text/location';
import type { Script } from '../../../inspector/coverage';
import { originalLocation } from '../../../inspector/source-maps';
import { textOf as textOfFile } from '../../files';
import { fileAt } from '../../project/manifest';
import * as calls from './calls';
import { isCall, isFunction, isHandler, nameOf, type Path, pathsTo } from './calls';

interface Obstacle {
  kind: 'promise' | 'callback' | 'branch';
  /** The source of what is waited for. */
  awaits: string;
}

export interface Unrun extends Obstacle {
  isFallback: boolean;
  /** It may mount a router. */
  isMount: boolean;
  location: Pick<Location, 'file' | 'line'>;
}

/** Sieves that spare most scripts a parse. */
const USES_ROUTER =
  /([aA]pp|[aA]pplication|[rR]outer|\bexpress|\bkoa)(_?\d)?(\.\w|\s*[(,)}])|Koa|NestFactory|\.(use|route)\(/;
const CALLS_VERB = /\.(get|post|put|patch|delete|all)\(/;
const HAS_ROUTES = /\bexpress\b|[kK]oa\b|Router|\(\s*(req|request|ctx)\b.*=>|function\s*\(req/;
const STARTING_EVENT = /connect(ed)?$|open|ready|load|init|start|listening|done|end|data|sync/i;
/** They call back at once or only after a failure, so a callback that has not run is not waiting. */
const NEVER_WAITS = /^(catch|forEach|map|flatMap|filter|reduce|some|every|find|each)$/;
const RELATIVE_IMPORT = /(?:from|require\(|import\(?)\s*['"](\.[^'"]*)/g;

const trees = new WeakMap<Script, AnyNode | undefined>();

function treeOf(script: Script): AnyNode | undefined {
  return cached(trees, script, () => {
    // Node 20 takes the older word for an import's attributes.
    const text = script.text.replace(/(?<=['"]\s*)assert(?=\s*\{)/g, 'with  ');
    for (const sourceType of ['commonjs', 'module'] as const) {
      try {
        return parse(text, { ecmaVersion: 'latest', sourceType });
      } catch {
        // It is of the other kind.
      }
    }
    return undefined;
  });
}

/** The names under which other code may call the function at the end of `path`. */
function namesOf(path: Path, { file }: Script): string[] {
  const [fn, holder] = [path.at(-1), path.at(-2)];
  const names = [isFunction(fn) ? nameOf(fn.id) : ''];
  if (holder?.type === 'VariableDeclarator') names.push(nameOf(holder.id));
  else if (holder?.type === 'AssignmentExpression') names.push(nameOf(holder.left));
  else if (holder && 'key' in holder) names.push(nameOf(holder.key));
  if (names.includes('constructor'))
    return path
      .flatMap((node) => (node.type.startsWith('Class') && 'id' in node ? [node.id] : []))
      .map(nameOf);
  // A module's one export mostly goes by the module's name.
  const stem = basename(file.replace(/([\\/]index)?\.\w+$/, ''));
  const isTheExport = names.includes('exports') || holder?.type === 'ExportDefaultDeclaration';
  return [...names, isTheExport ? stem : ''].filter((name) => /^(?!exports$)./.test(name));
}

export class UnrunCode {
  private readonly loads = new Map<string, boolean>();
  private readonly named = new Map<string, Obstacle[]>();

  constructor(private readonly scripts: readonly Script[]) {}

  get wouldListen(): boolean {
    return this.scripts
      .filter(({ unrunText }) => unrunText.includes('.listen('))
      .some((script) => this.unrunIn(script, calls.listens).length > 0);
  }

  registrations(): Unrun[] {
    return this.scripts.flatMap((script) => {
      const tree = this.mayMatter(script) ? treeOf(script) : undefined;
      if (!tree) return [];
      const names = calls.routerNamesIn(tree);
      const registers = (node: AnyNode): boolean => isCall(node) && calls.registers(node, names);
      // What a function of the app's own does with it is seen in that function.
      const passesOn = (node: AnyNode): boolean =>
        isCall(node) && calls.passesRouter(node, names) && !this.isUncalled(nameOf(node.callee));
      const adds = (node: AnyNode): boolean =>
        calls.makesRouter(node) ||
        registers(node) ||
        passesOn(node) ||
        (!script.hasRun(node.end - 1) &&
          this.wouldLoadRoutes(calls.ownModuleIn(node), script.file));
      const isCandidate = (node: AnyNode): boolean =>
        (isCall(node) || node.type === 'ImportExpression') && adds(node);
      return this.unrunIn(script, isCandidate).flatMap((path) => {
        const node = path.at(-1) as AnyNode;
        const isFallback = isCall(node) && registers(node) && calls.isFallback(node);
        const isMount = isCall(node) && calls.mayMount(node);
        return this.obstaclesAt(path, script).map((obstacle) => {
          const { line, column } = positionsIn(script.text)(node.start);
          const location = originalLocation(script.id, line, column);
          return {
            ...obstacle,
            isFallback,
            isMount,
            location: location ?? { file: script.file, line: line + 1 },
          };
        });
      });
    });
  }

  private mayMatter({ unrunText, text, file }: Script): boolean {
    return (
      USES_ROUTER.test(unrunText) ||
      (CALLS_VERB.test(unrunText) && HAS_ROUTES.test(text)) ||
      [...unrunText.matchAll(RELATIVE_IMPORT)].some(([, name]) => this.wouldLoadRoutes(name, file))
    );
  }

  /** A call is made after its arguments, of which one may be awaited. */
  private unrunIn(script: Script, isWanted: (node: AnyNode) => boolean): Path[] {
    const tree = treeOf(script);
    return tree ? pathsTo(tree, (node) => isWanted(node) && !script.hasRun(node.end - 1)) : [];
  }

  private isUncalled(wanted: string): boolean {
    return this.scripts.some((script) =>
      [...script.functions.values()].some(
        ({ name, start }) => name && name.split('.').at(-1) === wanted && !script.hasRun(start),
      ),
    );
  }

  private wouldLoadRoutes(name: string | undefined, from: string, depth = 2): boolean {
    if (name === undefined) return false;
    const path = resolve(dirname(from), name);
    return cached(this.loads, `${depth} ${path}`, () => {
      const file = fileAt(path) ?? fileAt(path.replace(/\.[cm]?js$/, ''));
      if (file === undefined || this.scripts.some((script) => script.file === file)) return false;
      const text = textOfFile(file) ?? '';
      const imports = depth > 0 ? [...text.matchAll(RELATIVE_IMPORT)] : [];
      return (
        calls.REGISTERING_TEXT.test(text) ||
        imports.some(([, inner]) => this.wouldLoadRoutes(inner, file, depth - 1))
      );
    });
  }

  /** For a node that has not run. */
  private obstaclesAt(path: Path, script: Script): Obstacle[] {
    if (path.some(isHandler)) return [];
    const host = path.findLastIndex((node) => isFunction(node) && script.hasRun(node.body.start));
    const uncalled = path.findIndex((node, at) => at > host && isFunction(node));
    if (uncalled < 0) return [this.stopIn(path, Math.max(host, 0), script)];
    const toFunction = path.slice(0, uncalled + 1);
    return isCall(toFunction.at(-2))
      ? this.obstaclesOfUse(toFunction, script)
      : namesOf(toFunction, script).flatMap((name) => this.obstaclesOfName(name));
  }

  /** Where the function at `path[host]`, which began to run, stopped short of the path's end. */
  private stopIn(path: Path, host: number, script: Script): Obstacle {
    const { end } = path.at(-1) as AnyNode;
    const isStop = (node: AnyNode): boolean =>
      /^(Await|Yield)Expression$/.test(node.type) &&
      node.end <= end &&
      script.hasRun(node.start) &&
      !script.hasRun(node.end + Number(script.text[node.end] === ';'));
    const stop = pathsTo(path[host] as AnyNode, isStop)
      .find((inner) => !inner.slice(1).some(isFunction))
      ?.at(-1);
    // Compiled for ES5, each step of an async function is a numbered case.
    const isStep = path.slice(host).some((node) => node.type === 'SwitchCase');
    const kind =
      stop || (isStep && /__generator|regenerator/i.test(script.text)) ? 'promise' : 'branch';
    return { kind, awaits: stop ? script.text.slice(stop.start, stop.end) : '' };
  }

  /** For a function, or a mention of one, at the end of `path`. */
  private obstaclesOfUse(path: Path, script: Script): Obstacle[] {
    const [use, call] = [path.at(-1) as AnyNode, path.at(-2)];
    if (!isCall(call)) return [];
    if (!script.hasRun(call.end - 1)) return this.obstaclesAt(path.slice(0, -1), script);
    const method = nameOf(call.callee);
    const [first] = call.arguments;
    const isOtherEvent =
      /^on(ce)?$/.test(method) && !STARTING_EVENT.test(calls.textOf(first) ?? 'open');
    const isForFailure = method === 'then' && use !== first;
    if (use === call.callee || NEVER_WAITS.test(method) || isOtherEvent || isForFailure) return [];
    const kind = /^(then|finally)$/.test(method) ? 'promise' : 'callback';
    return [{ kind, awaits: script.text.slice(call.start, use.start) }];
  }

  private obstaclesOfName(name: string): Obstacle[] {
    const known = this.named.get(name);
    if (known) return known;
    this.named.set(name, []); // for functions that call each other
    const found = this.scripts.flatMap((script) => {
      const tree = script.text.includes(name) ? treeOf(script) : undefined;
      const mentions = tree ? pathsTo(tree, (node) => nameOf(node) === name) : [];
      return mentions.flatMap((path) => {
        // In `this.start.bind(this)`, the use is that of the bound function.
        const isBound = nameOf(path.at(-2)) === 'bind';
        return this.obstaclesOfUse(isBound ? path.slice(0, -2) : path, script);
      });
    });
    const distinct = [...new Map(found.map((one) => [one.kind + one.awaits, one])).values()];
    this.named.set(name, distinct);
    return distinct;
  }
}
