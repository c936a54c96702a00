// The one evaluator of a link's text: from an ESTree expression and a scope to text with holes.
//
//   const paths = { post: (id) => `/posts/${id}` };
//   paths.post(post.id) + '/edit'                     // '/posts/', a hole, '/edit'
//
// It follows variables, imports, tables, classes, helpers and their arguments, and runs nothing.
// The caller says what the free names stand for: a view's values, a client's modules, or the
// closure of a live function (`live.ts`).
import { evaluate, EVALUATOR } from './expressions';
import { forEachChild, type Node } from './syntax';
import { type Scope, settingsOf, spellingsOf, type Text } from './values';
import { scopeWithin } from './variables';

export { evaluate };

/** The ways in which an expression may come out as text. */
export const spell = (node: Node, scope: Scope): Text[] => spellingsOf(evaluate(node, scope));

/** The scope inside a program, a function or a block. A function's parameters are unknown. */
export const scopeInside = (node: Node, outer: Scope): Scope => EVALUATOR.enter(node, outer);

/**
 * What names stand for at an offset in `root`, given the scope inside `root`. The expression that is
 * evaluated there need not be a node of `root`.
 */
export function scopeAt(root: Node, inside: Scope, offset: number): Scope {
  const scope = scopeWithin(root, inside, offset, EVALUATOR);
  return { ...settingsOf(scope), lookup: (name) => scope.lookup(name, offset) };
}

/** Visits each node below `root` with its scope, given the scope inside `root`. */
export function walk(root: Node, inside: Scope, visit: (node: Node, scope: Scope) => void): void {
  forEachChild(root, (node) => {
    visit(node, inside);
    walk(node, EVALUATOR.enter(node, inside, root), visit);
  });
}
