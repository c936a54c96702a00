// What a call in code that has not run would do to the app. There are no values to look at, so this
// goes by shape and by name. A wrong yes only makes the app count as not whole.
import type { AnyNode, CallExpression, Function as FunctionNode, NewExpression } from 'acorn';
import { eachNode, isFunctionNode } from '../../../inspector/syntax';

export type Call = CallExpression | NewExpression;
/** From the root of a tree down to a node. */
export type Path = readonly AnyNode[];

const ROUTER_NAME = /^(app|application|router|express)$|[a-z](App|Router)$|_(app|router)$/;
const VERB = /^(get|post|put|patch|delete|del|all|head|options)$/;
const REQUEST_NAME = /^_*(req|request|ctx)$/;
/** These take an app, and add nothing to it. */
const ONLY_SERVES =
  /^(create(Secure)?Server|Server|listen|log|info|debug|resolve|callback|cb|done|emit)$/;
const EVERY_PAGE = /^\/?(\{?\/?\*\w*\}?|\(\.\*\)|:\w+\(\.\*\)\*?)$/;

/** For a file that was never loaded, and so has no compiled form to parse. */
export const REGISTERING_TEXT =
  /([aA]pp|[rR]outer)\s*\.\s*(use|route|post|put|patch|delete|all)\(|\.get\(\s*['"`][/*][^)]*,|\b(Router|express)\(\)|new Koa\b/;

export const isCall = (node: AnyNode | undefined): node is Call =>
  node?.type === 'CallExpression' || node?.type === 'NewExpression';

export const isFunction = (node: AnyNode | undefined): node is AnyNode & FunctionNode =>
  node !== undefined && isFunctionNode(node);

export function pathsTo(root: AnyNode, isWanted: (node: AnyNode) => boolean): Path[] {
  const found: Path[] = [];
  eachNode(root, (node, around) => {
    if (isWanted(node)) found.push([...around, node]);
  });
  return found;
}

/** A string, or the head of a template. */
export function textOf(node: AnyNode | undefined): string | undefined {
  if (node?.type === 'TemplateLiteral') return node.quasis[0]?.value.raw;
  return node?.type === 'Literal' && typeof node.value === 'string' ? node.value : undefined;
}

/** The last word of `a.b.c`, as its author wrote it: compilers turn `app` into `app_1.default`. */
export function nameOf(node: AnyNode | null | undefined): string {
  switch (node?.type) {
    case 'Identifier':
    case 'PrivateIdentifier':
      return node.name.replace(/^(import)?_+|_?\d+$/g, '');
    case 'MemberExpression': {
      const name = node.computed ? '' : nameOf(node.property);
      return name === 'default' ? nameOf(node.object) : name;
    }
    case 'SequenceExpression':
      return nameOf(node.expressions.at(-1));
    case 'CallExpression':
      return nameOf(node.callee) === 'require' ? (textOf(node.arguments[0]) ?? '') : '';
    default:
      return '';
  }
}

const receiverOf = ({ callee }: Call): AnyNode | undefined =>
  callee.type === 'MemberExpression' ? callee.object : undefined;

export const makesRouter = (node: AnyNode | null | undefined): boolean =>
  !!node &&
  isCall(node) &&
  (/^(express|koa|(@koa\/|koa-?)?router)$/i.test(nameOf(node.callee)) ||
    (nameOf(receiverOf(node)) === 'NestFactory' && nameOf(node.callee) === 'create'));

export const listens = (node: AnyNode): boolean => isCall(node) && nameOf(node.callee) === 'listen';

export const isHandler = (node: AnyNode | undefined): boolean =>
  isFunction(node) && node.params.slice(0, 2).some((param) => REQUEST_NAME.test(nameOf(param)));

/** The names that a script gives to the apps and routers that it makes. */
export function routerNamesIn(root: AnyNode): Set<string> {
  const names = pathsTo(root, makesRouter).map((path) => {
    const holder = path.at(-2);
    if (holder?.type === 'VariableDeclarator') return nameOf(holder.id);
    return holder?.type === 'AssignmentExpression' ? nameOf(holder.left) : '';
  });
  return new Set(names.filter(Boolean));
}

function isRouter(node: AnyNode | undefined, names: ReadonlySet<string>): boolean {
  if (isCall(node)) return makesRouter(node) || registers(node, names);
  return ROUTER_NAME.test(nameOf(node)) || names.has(nameOf(node));
}

export function registers(call: Call, names: ReadonlySet<string>): boolean {
  const [method, receiver, args] = [nameOf(call.callee), receiverOf(call), call.arguments];
  const isMount = method === 'use' || method === 'route';
  // `app.get('port')` reads a setting.
  if (!receiver || !(isMount || (VERB.test(method) && args.length > 1))) return false;
  const hasPath = textOf(args[0])?.startsWith('/') === true;
  return (
    isRouter(receiver, names) ||
    nameOf(receiver) === 'server' ||
    isHandler(args.at(-1)) ||
    (isMount && hasPath)
  );
}

/** As in `app.use('/reports', reports)` and `app.use(reportRoutes)`. */
export function mayMount({ callee, arguments: args }: Call): boolean {
  const last = args.at(-1);
  const isNamedSo = /route/i.test(nameOf(isCall(last) ? last.callee : last));
  return nameOf(callee) === 'use' && !isFunction(last) && (isNamedSo || !!textOf(args[0]));
}

/** As in `addRoutes(app)` and `server.applyMiddleware({ app })`. */
export function passesRouter(call: Call, names: ReadonlySet<string>): boolean {
  const values = call.arguments.flatMap((arg): AnyNode[] =>
    arg.type === 'ObjectExpression'
      ? arg.properties.flatMap((one) => (one.type === 'Property' ? [one.value] : []))
      : [arg],
  );
  return (
    !ONLY_SERVES.test(nameOf(call.callee)) &&
    values.some((value) => !isCall(value) && isRouter(value, names))
  );
}

/** The relative path that a `require` or an `import()` names. */
export function ownModuleIn(node: AnyNode): string | undefined {
  const isRequire = isCall(node) && nameOf(node.callee) === 'require';
  const name = textOf(
    node.type === 'ImportExpression' ? node.source : isRequire ? node.arguments[0] : undefined,
  );
  return name?.startsWith('.') ? name : undefined;
}

/** Whether a registration answers any page that nothing else does, other than with a 404. */
export function isFallback(call: Call): boolean {
  const [first, last] = [call.arguments[0], call.arguments.at(-1)];
  const has = (isWanted: (node: AnyNode) => boolean): boolean => pathsTo(call, isWanted).length > 0;
  if (has((node) => node.type === 'Literal' && node.value === 404)) return false;
  const method = nameOf(call.callee);
  const path = textOf(first);
  const isWildcard = EVERY_PAGE.test(path ?? '') || (first?.type === 'Literal' && 'regex' in first);
  if (isWildcard) return /^(get|all|use)$/.test(method);
  if (method !== 'use' || (path ?? '/') !== '/') return false;
  if (!isFunction(last)) return /history|fallback/i.test(nameOf(isCall(last) ? last.callee : last));
  const sendsPage = has((node) => textOf(node)?.endsWith('index.html') === true);
  return sendsPage || !last.params.some((param) => nameOf(param) === 'next');
}
