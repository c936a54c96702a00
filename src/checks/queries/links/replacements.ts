// Where middleware puts its own `render` or `redirect` in place, what does it hand to the original?
import { cached } from '../../../base/cache';
import { isResponse } from '../../../analysis/questions';
import type { Site } from '../../../analysis/summary';
import { listOf, spread } from '../../../evaluator/built-ins';
import { evaluate, walk } from '../../../evaluator/evaluator';
import { argumentsOf } from '../../../evaluator/expressions';
import { forEachChild, type Node, pathOf } from '../../../evaluator/syntax';
import {
  objectOf,
  plainText,
  text,
  UNDEFINED,
  UNKNOWN,
  type Value,
} from '../../../evaluator/values';
import { changedIn } from '../../../pages/walk/variables';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { doubtful, type Evidence, SHOWN } from '../../evidence';
import { argumentsAt, codeOf, type Running } from '../site-values';

type Method = 'render' | 'redirect';

const SAMPLE = '/any';
const NO_VALUES = objectOf({}, true);

const stepsOf = (node: Node): string[] =>
  pathOf(node)
    ?.replace(/\.bind\(.*/, '')
    .split('.') ?? [];

/** The names under which code keeps the original, as in `const plain = res.render.bind(res)`. */
function aliasesIn(root: Node, method: Method): Set<string | undefined> {
  const names = new Set<string | undefined>([method]);
  const visit = (node: Node): void => {
    const [target, value] =
      node.type === 'VariableDeclarator'
        ? [node.id, node.init]
        : node.type === 'AssignmentExpression'
          ? [node.left, node.right]
          : node.type === 'Property'
            ? [node.value, node.key]
            : [];
    if (target && value && stepsOf(value).at(-1) === method) names.add(stepsOf(target).at(-1));
    forEachChild(node, visit);
  };
  visit(root);
  return names;
}

/** The arguments of each call of the original, when the replacement gets a sample and no values. */
function handedOn(at: Site, running: Running, method: Method): Value[][] {
  const root = codeOf(at.fn, running)?.node;
  const [replacement] = argumentsAt(at, running).values[0] ?? [];
  const { code } = (replacement?.is === 'object' && replacement) || {};
  if (!root || !code) return [];
  const aliases = aliasesIn(root, method);
  const given = [text(SAMPLE), method === 'render' ? NO_VALUES : UNDEFINED];
  const calls: Value[][] = [];
  walk(code.node, code.scopeOf(given), (node, scope) => {
    if (node.type !== 'CallExpression') return;
    const steps = stepsOf(node.callee);
    const way = /^(call|apply)$/.test(steps.at(-1) ?? '') ? steps.pop() : undefined;
    if (!aliases.has(steps.at(-1))) return;
    const [, list] = node.arguments;
    const applied = (): Value =>
      !list || pathOf(list) === 'arguments' ? listOf(() => given) : evaluate(list, scope);
    const [name = UNKNOWN, values = UNDEFINED] =
      way === 'apply' ? spread(applied()) : argumentsOf(node.arguments.slice(way ? 1 : 0), scope);
    const isChanged = code.node.params.some(
      (one, index) => index > 0 && changedIn(code.node).has(pathOf(one) ?? ''),
    );
    calls.push([name, values === NO_VALUES && isChanged ? UNKNOWN : values]);
  });
  return calls;
}

const replacements = oncePerApp(() => new Map<Method, { at: Site; calls: Value[][] }[]>());

const replacementsOf = (app: AuditedApp, method: Method): { at: Site; calls: Value[][] }[] =>
  cached(replacements(app), method, () =>
    [...app.handlers()].flatMap(([fn, placement]) => {
      const summary = app.summaryOf(fn);
      const isKnown = summary.standsFor ?? summary.packages.some(({ known }) => known.views);
      const { site: at } =
        summary.accesses.find(
          (one) => isResponse(one) && one.key === method && /^(set|define)$/.test(one.how),
        ) ?? {};
      return at && !isKnown ? { at, calls: handedOn(at, { placement, summary }, method) } : [];
    }),
  );

export function keepsArgument(app: AuditedApp, method: Method): Evidence {
  const other = replacementsOf(app, method).find(
    ({ calls }) => calls.length === 0 || calls.some(([name]) => plainText(name) !== SAMPLE),
  );
  return other
    ? doubtful(`a middleware replaces ${method}, and may change what it is given`, other.at)
    : SHOWN;
}

/** The values that replacements of `render` give a view that is given none. */
export const addedValues = (app: AuditedApp): Value[] =>
  replacementsOf(app, 'render').flatMap(({ calls }) =>
    calls.length > 0 ? calls.map(([, values = UNKNOWN]) => values) : UNKNOWN,
  );
