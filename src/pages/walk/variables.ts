// The variables of a view's code. A walk goes through in order, so an assignment replaces a value,
// and the branches of a choice are joined.
import { cached } from '../../base/cache';
import { forEachChild, namesIn, type Node, unwrapped, writtenKey } from '../../evaluator/syntax';
import { choice, type ObjectValue, type Value } from '../../evaluator/values';

export interface Variable {
  value: Value;
}

export class Variables {
  readonly own = new Map<string, Variable>();

  constructor(
    /** The values that the view was given, which have every name that no variable has. */
    readonly locals: ObjectValue,
    private readonly outer?: Variables,
    /** A `var` belongs to it. */
    private readonly isFunction = true,
  ) {}

  inner(isFunction = false): Variables {
    return new Variables(this.locals, this, isFunction);
  }

  find(name: string): Variable | undefined {
    return this.own.get(name) ?? this.outer?.find(name);
  }

  ofFunction(): Variables {
    return this.isFunction || !this.outer ? this : this.outer.ofFunction();
  }
}

/** Makes assignments, and can take back those of a branch. */
export class Journal {
  private before: Map<Variable, Value> | undefined;

  set(variable: Variable, value: Value): void {
    if (this.before && !this.before.has(variable)) this.before.set(variable, variable.value);
    variable.value = value;
  }

  /** Runs each branch from the same start. A variable then has what any of them left in it. */
  join(branches: readonly (() => void)[]): void {
    const outer = this.before;
    const results = branches.map((branch) => {
      const before = (this.before = new Map<Variable, Value>());
      branch();
      const after = new Map([...before.keys()].map((variable) => [variable, variable.value]));
      for (const [variable, value] of before) variable.value = value;
      return after;
    });
    this.before = outer;
    for (const variable of new Set(results.flatMap((after) => [...after.keys()])))
      this.set(variable, choice(results.map((after) => after.get(variable) ?? variable.value)));
  }
}

const CHANGES_ITS_OWNER = /^(push|unshift|splice|pop|shift|set|add|delete)$/;

/** The variables that a target is, or is a part of. `locals.count` is the variable `count`. */
function rootsOf(wrapped: Node): string[] {
  const node = unwrapped(wrapped);
  if (node.type !== 'MemberExpression') return namesIn(node);
  const isLocal = node.object.type === 'Identifier' && node.object.name === 'locals';
  const name = isLocal ? writtenKey(node.property, node.computed) : undefined;
  return name === undefined ? rootsOf(node.object) : [name];
}

/** The variables that this very node sets, or whose contents it changes. */
export function changedBy(node: Node): string[] {
  if (node.type === 'AssignmentExpression') return rootsOf(node.left);
  if (node.type === 'UpdateExpression') return rootsOf(node.argument);
  if (node.type === 'VariableDeclaration')
    return node.kind === 'var' ? node.declarations.flatMap(({ id }) => namesIn(id)) : [];
  if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return [];
  const method = writtenKey(node.callee.property, node.callee.computed) ?? '';
  const target =
    method === 'assign' ? node.arguments[0] : CHANGES_ITS_OWNER.test(method) && node.callee;
  return target ? rootsOf(target) : [];
}

function collector(namesOf: (node: Node) => string[]): (root: Node) => ReadonlySet<string> {
  const known = new WeakMap<Node, Set<string>>();
  return (root) =>
    cached(known, root, () => {
      const names = new Set<string>();
      const visit = (node: Node): void => {
        for (const name of namesOf(node)) names.add(name);
        forEachChild(node, visit);
      };
      visit(root);
      return names;
    });
}

export const changedIn = collector(changedBy);
export const mentionedIn = collector((node) => (node.type === 'Identifier' ? [node.name] : []));
export const hoistedIn = collector((node) =>
  node.type === 'VariableDeclaration' ? changedBy(node) : [],
);
