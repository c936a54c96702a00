// Which handlers render which views, with which values?
import { cached } from '../../../base/cache';
import { unique } from '../../../base/lists';
import { hasHole } from '../../../base/text/holes';
import { isResponse } from '../../../analysis/questions';
import type { Access, Site } from '../../../analysis/summary';
import { live } from '../../../evaluator/live';
import { forEachChild, type Node } from '../../../evaluator/syntax';
import {
  spellingsOf,
  UNDEFINED,
  UNKNOWN,
  type Value,
  optionsOf,
  choice,
} from '../../../evaluator/values';
import type { Fn } from '../../../inspector/peek';
import { nameIn } from '../../../pages/look-up';
import type { Setup } from '../../../pages/setup';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { argumentsAt, codeOf, type Running } from '../site-values';
import { setupAt } from './setups';
import { type AppView, viewAmong, viewsOf } from './views';

export interface Render extends Running {
  handler: Fn;
  at: Site;
  /** It can happen as the app is set up now. */
  sure: boolean;
  conditional: boolean;
  setup: Setup | undefined;
  /** `undefined` where it is computed. */
  name: string | undefined;
  view: AppView | undefined;
  /** The names that are written in the call. */
  keys: string[];
  /** `undefined` where the call surely does not give it. */
  given(name: string): Value | undefined;
  /** A callback is told if it fails. */
  hasCallback: boolean;
}

const isRender = (access: Access): boolean =>
  isResponse(access) && access.key === 'render' && access.how === 'call';

const stemOf = (name: string): string => name.replace(/^[./]+|\.\w+$/g, '').replaceAll('-', '_');

/** Each view under each ending of its path: `a/b` is also `b`. */
const byName = oncePerApp((app) => {
  const views = new Map<string, AppView[]>();
  for (const view of viewsOf(app).read.values()) {
    const steps = stemOf(nameIn(view.setup, view.file)).split('/');
    for (const index of steps.keys())
      cached(views, steps.slice(index).join('/'), () => []).push(view);
  }
  return views;
});

/** The views that a name may mean, where the rule that finds them is not known. */
export const viewsLike = (app: AuditedApp, name: string): AppView[] =>
  byName(app).get(stemOf(name)) ?? [];

export function viewFor(
  app: AuditedApp,
  name: string,
  tried: string[] | undefined,
  from?: AppView,
): AppView | undefined {
  if (tried) return viewAmong(app, tried, from);
  const like = viewsLike(app, name);
  const whole = like.filter(({ setup, file }) => stemOf(nameIn(setup, file)) === stemOf(name));
  const [only, other] = like.length > 1 && !from ? whole : like;
  return other ? undefined : only;
}

/** Whether a variable that holds the values is also handed to other code, which may add to them. */
function isHandedOn(values: Node, root: Node): boolean {
  const parts =
    values.type === 'ObjectExpression'
      ? values.properties.flatMap((one) => (one.type === 'SpreadElement' ? one.argument : []))
      : [values];
  const names = parts.flatMap((one) => (one.type === 'Identifier' ? one.name : []));
  let isFound = false;
  const visit = (node: Node): void => {
    const args =
      node.type === 'CallExpression' || node.type === 'NewExpression' ? node.arguments : [];
    const isRendering =
      node.type === 'CallExpression' &&
      node.callee.type === 'MemberExpression' &&
      node.callee.property.type === 'Identifier' &&
      /^(render|json|log)$/.test(node.callee.property.name);
    isFound ||=
      !isRendering && args.some((one) => one.type === 'Identifier' && names.includes(one.name));
    forEachChild(node, visit);
  };
  if (names.length > 0) visit(root);
  return isFound;
}

export function memberIn(values: Value, name: string): Value | undefined {
  const found = optionsOf(values).map((one) => {
    if (one.is === 'object') return one.code ? undefined : one.member(name);
    return one.is === 'constant' ? undefined : UNKNOWN;
  });
  return found.some(Boolean) ? choice(found.map((one) => one ?? UNDEFINED)) : undefined;
}

function rendersAt(app: AuditedApp, access: Access, handler: Fn, running: Running): Render[] {
  const { args, site: at, sure, conditional } = access;
  const { nodes, values: calls } = argumentsAt(at, running);
  const [first, second] = args.filter(({ isCallback }) => !isCallback);
  const hasCallback = args.some(({ isCallback }) => isCallback);
  const setup = setupAt(app, running.placement);
  const root = codeOf(at.fn, running)?.node;
  const mayGrow = !root || !nodes[0] || (!!nodes[1] && isHandedOn(nodes[1], root));
  return calls.flatMap(([named = UNKNOWN, values = UNDEFINED]) => {
    const given = (name: string): Value | undefined => {
      const written = calls.length === 1 ? second?.members?.get(name) : undefined;
      const value = memberIn(values, name);
      // The interpreter follows what the evaluator does not: callbacks, containers and `this`.
      if (written?.is === 'known' && (value ?? UNKNOWN).is === 'unknown')
        return live(written.value);
      if (calls.length === 1 && second?.keys && !written && !mayGrow && value?.is === 'unknown')
        return undefined;
      return value ?? (written || (mayGrow && second) ? UNKNOWN : undefined);
    };
    const keys = unique([
      ...(second?.members?.keys() ?? []),
      ...((values.is === 'object' && values.keys?.()) || []),
    ]);
    const texts = spellingsOf(named).map(({ text }) => text);
    const literals = first?.values.filter((one) => typeof one === 'string') ?? [];
    const names = first?.exact && calls.length === 1 ? literals.filter(Boolean) : texts;
    return names.map((text) => {
      const name = hasHole(text) ? undefined : text;
      const view = name === undefined ? undefined : viewFor(app, name, setup?.filesFor(name));
      return {
        ...running,
        handler,
        at,
        sure,
        conditional,
        setup,
        name,
        view,
        keys,
        given,
        hasCallback,
      };
    });
  });
}

export const rendersOf = oncePerApp((app): Render[] =>
  app.placements.flatMap((placement) =>
    placement.handlers.flatMap((handler) => {
      const summary = app.summaryOf(handler);
      return summary.accesses
        .filter(isRender)
        .flatMap((access) => rendersAt(app, access, handler, { placement, summary }));
    }),
  ),
);
