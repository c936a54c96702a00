// JSX on the server, as a page: the HTML elements of one file, with what their attributes come to.
import { locatorOf } from '../base/text/location';
import { evaluate, scopeInside, walk } from '../evaluator/evaluator';
import type { Node } from '../evaluator/syntax';
import { scopeOf, UNKNOWN } from '../evaluator/values';
import { parseScript } from './client/parse';
import type { View } from './view';
import { Page, type Place } from './walk/page';

/** The fields of JSX's nodes, which acorn's types lack. */
interface Jsx {
  type: string;
  start: number;
  name?: Jsx | string;
  attributes?: Jsx[];
  value?: { start: number; expression?: Node; value?: unknown } | null;
}

const nameOf = ({ name }: Jsx): string =>
  typeof name === 'object' && typeof name.name === 'string' ? name.name : '';

export function jsxPage(file: string, source: string): Page | undefined {
  const tree = parseScript(source, file);
  if (!tree) return undefined;
  const program = { tree, source, texts: [], offsetOf: (position: number): number => position };
  const view: View = { file, syntax: 'html', program, locate: locatorOf(file, source) };
  const page = new Page();
  const at = (offset: number): Place => ({
    view,
    offset,
    isConditional: true,
    isUndecided: true,
    isCaught: false,
  });
  const unread = (offset: number): void =>
    page.writeHole({ value: () => UNKNOWN, isRaw: true }, at(offset));
  walk(tree, scopeInside(tree, scopeOf({})), (node, scope) => {
    const element = node as unknown as Jsx;
    const name = nameOf(element);
    if (element.type === 'JSXClosingElement') page.write(`</${name}>`, at(element.start));
    if (element.type !== 'JSXOpeningElement') return;
    // A component may hold anything.
    if (!/^[a-z]/.test(name)) return unread(element.start);
    page.write(`<${name} `, at(element.start));
    for (const attribute of element.attributes ?? []) {
      const { start, value } = attribute;
      if (attribute.type !== 'JSXAttribute') unread(start);
      else {
        page.write(`${nameOf(attribute)}="`, at(start));
        const { expression } = value ?? {};
        if (expression)
          page.writeHole(
            { value: () => evaluate(expression, scope), isRaw: false },
            at(expression.start),
          );
        else if (typeof value?.value === 'string')
          page.write(value.value.replaceAll('"', '&quot;'), at(value.start + 1));
        page.write('"', at(start));
      }
      page.write(' ', at(start));
    }
    // JSX may close any element at once, where HTML would read on.
    page.write(
      /^(script|style|textarea|title)$/.test(name) ? `></${name}>` : '>',
      at(element.start),
    );
  });
  return page;
}
