import type * as acorn from 'acorn';
import { sourceOf } from '../../inspector/peek';
import type { Site } from '../site';

const LONGEST = 60;

/** The source of the test that starts at a site, on one line, if it is short enough to quote. */
export function testTextAt({ fn, offset = 0 }: Site): string | undefined {
  const source = sourceOf(fn);
  const options = {
    ecmaVersion: 'latest',
    allowAwaitOutsideFunction: true,
    checkPrivateFields: false,
  } as const;
  try {
    let node = (require('acorn') as typeof acorn).parseExpressionAt(source, offset, options);
    // Outside an `if`, the parser goes on into what the test decides about.
    if (node.type === 'ConditionalExpression') node = node.test;
    else if (node.type === 'LogicalExpression' && !/\bif\s*\(\s*$/.test(source.slice(0, offset)))
      node = node.left;
    const text = source.slice(offset, node.end).replace(/\s+/g, ' ');
    return text.length <= LONGEST ? text : undefined;
  } catch {
    return undefined; // a test that holds a yield, or ends inside brackets
  }
}
