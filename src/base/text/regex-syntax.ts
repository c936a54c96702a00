import type { AST } from '@eslint-community/regexpp';
import { once } from '../cache';
import { LimitError, LIMITS } from '../errors/limits';

type Regexpp = typeof import('@eslint-community/regexpp');

/** An app whose paths are all plain never loads it. */
const parser = once(() => new (require('@eslint-community/regexpp') as Regexpp).RegExpParser());

function checkDepth(source: string): void {
  let depth = 0;
  for (const [token] of source.matchAll(/\\.|\[(?:\\.|[^\]\\])*\]|[()]/g)) {
    depth += token === '(' ? 1 : token === ')' ? -1 : 0;
    if (depth > LIMITS.groupDepth)
      throw new LimitError(
        LIMITS.groupDepth,
        'groups inside one another',
        `Simplify the RegExp that starts /${source.slice(0, 40)}.`,
      );
  }
}

export function parseRegExp({ source, flags }: RegExp): AST.Pattern {
  checkDepth(source);
  return parser().parsePattern(source, 0, source.length, {
    unicode: flags.includes('u'),
    unicodeSets: flags.includes('v'),
  });
}

export function childrenOf(node: AST.Node): readonly AST.Node[] {
  if (node.type === 'Alternative') return node.elements;
  if (node.type === 'Quantifier') return [node.element];
  return 'alternatives' in node ? node.alternatives : [];
}

/** The node and everything in it, in source order. Character classes are not entered. */
function nodesIn(node: AST.Node, found: AST.Node[] = []): AST.Node[] {
  found.push(node);
  for (const child of childrenOf(node)) nodesIn(child, found);
  return found;
}

/** In the order of their numbers. */
export const groupsIn = (node: AST.Node): AST.CapturingGroup[] =>
  nodesIn(node).filter((inner) => inner.type === 'CapturingGroup');

export const escapeRegExp = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');

/** Whether some input could make this regex backtrack for long. It errs towards yes. */
export function mayBacktrack(regexp: RegExp): boolean {
  const repeats = (node: AST.Node): boolean => node.type === 'Quantifier' && node.max > 1;
  const chooses = (node: AST.Node): boolean =>
    node.type === 'Quantifier' || ('alternatives' in node && node.alternatives.length > 1);
  const nodes = nodesIn(parseRegExp(regexp));
  return (
    nodes.filter(chooses).length > 8 ||
    nodes.filter(repeats).length > 4 ||
    nodes.some((node) => repeats(node) && nodesIn(node).slice(1).some(chooses))
  );
}
