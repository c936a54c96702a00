// What a JavaScript expression in a view spells, and what it tests.
import type * as acorn from 'acorn';
import { cached } from '../base/cache';
import { escapeRegExp } from '../base/text/regex-syntax';
import { anyOf, computed, joined, literally, type Spelling } from '../base/text/holes';
import { type Condition, negated, truthOf, UNKNOWN_CONDITION } from './blocks';

/** A stretch of a view that is code. It need not be whole: it may open a block that a later one closes. */
export interface Code {
  text: string;
  offset: number;
}

export const parser = (): typeof acorn => require('acorn') as typeof acorn;

export const SYNTAX: acorn.Options = {
  ecmaVersion: 'latest',
  allowAwaitOutsideFunction: true,
  allowReturnOutsideFunction: true,
};

/** The expression that `source` starts with. */
function leadingExpression(source: string): acorn.Expression | undefined {
  try {
    return parser().parseExpressionAt(source, 0, SYNTAX);
  } catch {
    return undefined;
  }
}

/** `undefined` unless all of `source` is one expression. */
export function parseExpression(source: string): acorn.Expression | undefined {
  const node = leadingExpression(source);
  // A node's span leaves out the brackets around it.
  return node && /^[\s);]*$/.test(source.slice(node.end)) ? node : undefined;
}

/** `a.b.c` as its names. EJS and Pug also have every value under `locals`. */
function pathOf(node: acorn.AnyNode): string[] | undefined {
  if (node.type === 'Identifier') return node.name === 'locals' ? [] : [node.name];
  if (node.type === 'ChainExpression') return pathOf(node.expression);
  if (node.type !== 'MemberExpression' || node.computed) return undefined;
  const owner = pathOf(node.object);
  return owner && node.property.type === 'Identifier' ? [...owner, node.property.name] : undefined;
}

export function conditionOf(node: acorn.AnyNode | undefined): Condition {
  if (node?.type === 'UnaryExpression' && node.operator === '!')
    return negated(conditionOf(node.argument));
  if (node?.type === 'LogicalExpression' && node.operator !== '??') {
    const [left, right] = [conditionOf(node.left), conditionOf(node.right)];
    return node.operator === '&&'
      ? { ifTrue: [...left.ifTrue, ...right.ifTrue], ifFalse: [] }
      : { ifTrue: [], ifFalse: [...left.ifFalse, ...right.ifFalse] };
  }
  if (node?.type === 'BinaryExpression' && /^===?$/.test(node.operator)) {
    const isWithTruthy = node.right.type === 'Literal' && Boolean(node.right.value);
    return { ifTrue: isWithTruthy ? conditionOf(node.left).ifTrue : [], ifFalse: [] };
  }
  if (node?.type === 'Literal' && !node.value) return truthOf(['false']);
  const path = node && pathOf(node);
  return path?.length ? truthOf(path) : UNKNOWN_CONDITION;
}

const wordFor = (name: string): string => `(?<![\\w$.])${escapeRegExp(name)}(?![\\w$])`;

/** Whether `name` is a parameter or a loop's variable somewhere in the view. */
export function takesAsParameter(text: string, name: string): boolean {
  const word = wordFor(name);
  const parameter = String.raw`\b(?:function|mixin|macro)[ \w-]{0,80}\([\w\s,{]{0,80}${word}`;
  const ofArrow = String.raw`${word}[\w\s,}]{0,80}\)?\s*=>`;
  const ofLoop = String.raw`\b(?:each|for)\b[\w\s,([{]{1,80}${word}[\w\s,\]}]{0,80}\b(?:in|of)\b`;
  return new RegExp(`${parameter}|${ofArrow}|${ofLoop}`).test(text);
}

/** Whether the view has a variable, a function or a parameter of that name for itself. */
export function defines(text: string, name: string): boolean {
  const keyword = String.raw`\b(?:function|const|let|var|macro|set|import|as)\s+`;
  const declared = String.raw`${keyword}(?:\{[^{}]{0,200}|\|[\w ]{0,80})?${wordFor(name)}\s*[=(,;}%|]`;
  return new RegExp(declared).test(text) || takesAsParameter(text, name);
}

/** The calls that only put text together. `default` is Nunjucks' filter. */
function spellCall(
  { callee, arguments: args }: acorn.CallExpression,
  spell: (node: acorn.AnyNode) => Spelling[],
): Spelling[] | undefined {
  const [first] = args;
  if (!first) return undefined;
  if (callee.type === 'Identifier') return callee.name === 'encodeURI' ? spell(first) : undefined;
  if (callee.type !== 'MemberExpression' || callee.property.type !== 'Identifier') return undefined;
  const { object, property } = callee;
  if (property.name === 'concat') return joined([object, ...args].map(spell));
  if (property.name === 'default') return anyOf([object, first].map(spell));
  if (property.name !== 'join' || object.type !== 'ArrayExpression') return undefined;
  const parts = object.elements.flatMap((part) => (part ? [first, part] : [first]));
  return joined(parts.slice(1).map(spell));
}

/** Spells expressions of one view, with the help of the variables that the view sets itself. */
export class Speller {
  private readonly variables = new Map<string, Spelling[]>();

  constructor(
    private readonly view: string,
    private readonly code: readonly Code[],
  ) {}

  spell(source: string): Spelling[] {
    // Most values are a name or a member, which need no parser.
    const [path, member] = /^[A-Za-z_$][\w$]*(\.[\w$]+)*$/.exec(source.trim()) ?? [];
    if (path !== undefined) return member ? computed(path) : this.variable(path);
    const node = parseExpression(source);
    return node ? this.spellNode(node, source) : computed(source.trim());
  }

  private spellNode(node: acorn.AnyNode, source: string): Spelling[] {
    const spell = (inner: acorn.AnyNode): Spelling[] => this.spellNode(inner, source);
    if (node.type === 'Literal' && typeof node.value === 'string') return literally(node.value);
    if (node.type === 'Identifier') return this.variable(node.name);
    if (node.type === 'BinaryExpression' && node.operator === '+')
      return joined([spell(node.left), spell(node.right)]);
    if (node.type === 'ConditionalExpression')
      return anyOf([spell(node.consequent), spell(node.alternate)]);
    // Where the left of `&&` is false, there is no link.
    if (node.type === 'LogicalExpression')
      return anyOf([node.operator === '&&' ? literally('') : spell(node.left), spell(node.right)]);
    const called = node.type === 'CallExpression' && spellCall(node, spell);
    if (called) return called;
    if (node.type !== 'TemplateLiteral') return computed(source.slice(node.start, node.end));
    return joined(
      node.quasis.flatMap(({ value }, index) => [
        literally(value.cooked ?? ''),
        ...node.expressions.slice(index, index + 1).map(spell),
      ]),
    );
  }

  private variable(name: string): Spelling[] {
    return cached(this.variables, name, () => {
      // A variable that is set from itself meets this.
      this.variables.set(name, computed(name));
      const values = this.valuesOf(name);
      return values.some(({ text }) => /[^\0]/.test(text)) ? values : computed(name);
    });
  }

  private valuesOf(name: string): Spelling[] {
    const setting = new RegExp(
      String.raw`(\b(?:const|let|var|set)\s+)?${wordFor(name)}\s*(\+?)=(?![=>])`,
      'g',
    );
    const settings = this.code.flatMap(({ text }) =>
      [...text.matchAll(setting)].map(({ 0: head, 1: keyword, 2: plus, index }) => ({
        declares: keyword !== undefined,
        appends: plus === '+',
        source: text.slice(index + head.length),
      })),
    );
    if (!settings.some(({ declares }) => declares) || takesAsParameter(this.view, name)) return [];
    const values = settings
      .filter(({ appends }) => !appends)
      .map(({ source }) => {
        const node = leadingExpression(source);
        const first = node?.type === 'SequenceExpression' ? node.expressions[0] : node;
        return first ? this.spellNode(first, source) : computed(name);
      });
    const all = anyOf(values);
    const grows = settings.some(({ appends }) => appends) || all.some(({ lead }) => lead === name);
    return grows ? joined([all, computed()]) : all;
  }
}
