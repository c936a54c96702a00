// Express 4 keeps no text for a mount and one regex for an array of paths. This undoes both.
import type { AST } from '@eslint-community/regexpp';
import { type Compiled, isNumbered } from './compiled';
import { childrenOf, groupsIn, parseRegExp } from '../../base/text/regex-syntax';

const MOUNT_END = String.raw`\/?(?=\/|$)`;
const LITERAL_MOUNT = /^\^((?:[\w~%@,;=-]|\\[/.])*)\\\/\?\(\?=\\\/\|\$\)$/;
/** What `:name` becomes when it has no pattern of its own, before and since Express 4.20. */
const DEFAULT_CAPTURE = /^\((?:\[\^\\?\/(?:\\\.)?\]|\(\?:\(\?!\\?\/\|.*\)\.\))\+\?\)$/;

const unescaped = (source: string): string => source.replace(/\\([/.])/g, '$1');

/** The text of a mount that is one literal path. It needs no parser, and most mounts are like that. */
export function literalMountText(regexp: RegExp): string | undefined {
  const literal = LITERAL_MOUNT.exec(regexp.source)?.[1];
  return literal === undefined ? undefined : unescaped(literal) || '/';
}

/** The text of a mount, or `undefined` if it was declared as a RegExp. */
export function mountText({ regexp, keys }: Compiled): string | undefined {
  if (!regexp.source.startsWith('^') || !regexp.source.endsWith(MOUNT_END)) return undefined;
  const root = parseRegExp(new RegExp(regexp.source.slice(1, -MOUNT_END.length) || '(?:)'));
  const groups = groupsIn(root);
  const nameOf = (node: AST.Node | undefined): string | undefined => {
    const name = node?.type === 'CapturingGroup' ? keys[groups.indexOf(node)]?.name : undefined;
    return name === undefined || isNumbered(name) ? undefined : name;
  };
  const all = (nodes: readonly AST.Node[], between = ''): string => nodes.map(write).join(between);

  function write(node: AST.Node): string {
    if (node.type === 'Alternative') return all(node.elements);
    if (node.type === 'Quantifier')
      return write(node.element) + node.raw.slice(node.element.raw.length);
    if (node.type === 'CapturingGroup')
      return node.raw === '(.*)' ? '*' : `(${all(node.alternatives, '|')})`;
    if (node.type !== 'Group') return node.type === 'Character' ? unescaped(node.raw) : node.raw;
    const elements = node.alternatives.length === 1 ? node.alternatives.flatMap(childrenOf) : [];
    const at = elements.findIndex(nameOf);
    const capture = elements[at];
    if (!capture) return `(${all(node.alternatives, '|')})`;
    const own = DEFAULT_CAPTURE.test(capture.raw)
      ? ''
      : capture.raw.replace('((.*))', '(*)').replaceAll('\\/', '/');
    return `${all(elements.slice(0, at))}:${nameOf(capture)}${own}${at < elements.length - 1 ? '*' : ''}`;
  }

  return all(root.alternatives, '|').replace(/^\(\)$/, '') || '/';
}

/**
 * The regex of each path in an array. With `declared` unknown, as for a mount, it splits only where every
 * part is anchored, and gives the whole otherwise.
 */
export function splitPaths(whole: Compiled, declared?: readonly (string | RegExp)[]): Compiled[] {
  const root = parseRegExp(whole.regexp);
  // Before 4.20 each array's alternatives are wrapped in one group.
  const unwrapped = (alternative: AST.Alternative): AST.Alternative[] => {
    const [only, ...more] = alternative.elements;
    return only?.type === 'Group' && more.length === 0
      ? only.alternatives.flatMap(unwrapped)
      : [alternative];
  };
  const alternatives = root.alternatives.flatMap(unwrapped);
  const isAnchored = (index: number): boolean => alternatives[index]?.raw.startsWith('^') === true;
  const fromStrings = alternatives.some(({ raw }) => raw.endsWith(MOUNT_END));
  if (!declared && !(fromStrings && alternatives.every((_, index) => isAnchored(index))))
    return [whole];

  let next = 0;
  let nextKey = 0;
  return (declared ?? alternatives.map(() => '')).map((path) => {
    const first = next;
    if (typeof path !== 'string') next += parseRegExp(path).alternatives.length;
    // A bar in a string path makes further alternatives, and the last one ends the path.
    else
      while (
        next++ < alternatives.length &&
        path.includes('|') &&
        !alternatives[next - 1]?.raw.endsWith('$')
      );
    const own = alternatives.slice(first, next);
    const keys = whole.keys.slice(nextKey, (nextKey += own.flatMap(groupsIn).length));
    return { regexp: new RegExp(own.map(({ raw }) => raw).join('|'), whole.regexp.flags), keys };
  });
}
