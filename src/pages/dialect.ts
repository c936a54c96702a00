// What an app's settings and helpers change in how its views are read.
import { cached, once } from '../base/cache';
import { forEachChild, type Node, writtenKey } from '../evaluator/syntax';
import { parseFunction } from '../inspector/parse';
import { isFn, peek, sourceOf } from '../inspector/peek';
import { textsOf } from '../models/packages/row';
import { registered } from './look-up';
import type { Dialect } from './program';
import { type Engine, loadedModule, type Setup } from './setup';

const MARKS = ['delimiter', 'openDelimiter', 'closeDelimiter'];
const TAGS = ['block', 'variable', 'comment'].flatMap((kind) => [`${kind}Start`, `${kind}End`]);

/** Whether a block helper shows its block with `options.fn(this)`, and in no other way. */
function keepsContext(helper: unknown): boolean {
  const calls: boolean[] = [];
  const visit = (node: Node): void => {
    if (node.type === 'CallExpression' && node.callee.type === 'MemberExpression')
      if (writtenKey(node.callee.property, node.callee.computed) === 'fn')
        calls.push(node.arguments[0]?.type === 'ThisExpression');
    forEachChild(node, visit);
  };
  const { node } = (isFn(helper) && parseFunction(sourceOf(helper))) || {};
  if (node) visit(node as Node);
  return calls.length > 0 && calls.every(Boolean);
}

const known = new WeakMap<Setup, Map<Engine, Dialect>>();

export const dialectOf = (setup: Setup, engine: Engine): Dialect =>
  cached(
    cached(known, setup, () => new Map<Engine, Dialect>()),
    engine,
    () => {
      // `ejs.delimiter = '?'` sets a mark for the whole process.
      const ejs = loadedModule(/[\\/]ejs[\\/]lib[\\/](cjs[\\/])?ejs\.js$/);
      const marks = [...MARKS, ...TAGS].map((name) => [
        name,
        textsOf(setup.option(name) ?? peek(ejs, name))[0] || undefined,
      ]);
      const helpers = [...registered(engine, 'helpers')];
      return {
        delimiters: Object.fromEntries(marks) as Dialect['delimiters'],
        isJade: engine.name !== 'pug',
        helpers: new Map(helpers.map(([name, helper]) => [name, once(() => keepsContext(helper))])),
      };
    },
  );
