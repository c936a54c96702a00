// What becomes of a name that a view takes from its values, where nothing gives it.
import { cached } from '../../base/cache';
import { type Node, writtenKey } from '../../evaluator/syntax';
import { memberOf, type Value } from '../../evaluator/values';
import type { View } from '../view';
import type { Use } from './page';
import type { Frame, Walk } from './state';
import { hoistedIn } from './variables';

/** The uses of `undefined` that make each engine throw. */
const THROWS: Record<View['syntax'], readonly Use[]> = {
  ejs: ['member', 'loop', 'call'],
  pug: ['member', 'loop', 'call'],
  nunjucks: ['call'],
  handlebars: [],
  html: [],
};

export interface Mention {
  name: string;
  node: Node;
  /** The values that it is read from by name, as in `locals.title`. */
  owner?: Value;
  /** In EJS, a bare name that nothing gives throws anywhere but after `typeof`. */
  isStrict?: boolean;
}

/** For `locals.name`, and for any path of Handlebars that starts at the view's values. */
export function localIn(walk: Walk, node: Node, frame: Frame): Mention | undefined {
  if (node.type !== 'MemberExpression' || node.object.type !== 'Identifier') return undefined;
  const owner = /^(locals$|\$\$)/.test(node.object.name) && walk.lookUp(node.object.name, frame);
  const name = writtenKey(node.property, node.computed);
  return owner && walk.allLocals.has(owner) && name !== undefined
    ? { name, node, owner }
    : undefined;
}

export function noteUse(walk: Walk, mention: Mention, frame: Frame, use: Use): void {
  const { name, node, owner, isStrict = false } = mention;
  const { view, variables } = frame;
  const isTaken = owner !== undefined || !variables.find(name);
  if (isTaken && use === 'test' && name === walk.host.helper && view.syntax !== 'handlebars')
    walk.page.helperTests.push(walk.placeOf(node, frame));
  const absent = walk.absent.get(owner ? memberOf(owner, name) : walk.lookUp(name, frame));
  const names = cached(walk.page.names, view, () => new Map<string, boolean>());
  if (isTaken) names.set(name, absent === undefined || names.get(name) === true);
  // A `var` is there from the start of its function.
  if (absent === undefined || hoistedIn(view.program.tree).has(absent)) return;
  const throws = (isStrict && isTaken) || THROWS[view.syntax].includes(use);
  if (throws || (use !== 'test' && use !== 'read')) {
    const [isTested, place] = [walk.tested.has(absent), walk.placeOf(node, frame)];
    walk.page.absences.push({ name: absent, use, throws, isTested, place });
  }
  if (use === 'test') walk.tested.add(absent);
}
