// Which links do the app's handlers hold?
import { type Fn, isList, peek, sourceOf } from '../../../inspector/peek';
import { statusesOf } from '../../../analysis/outcomes';
import { isResponse } from '../../../analysis/questions';
import { isInPackage, keyOfSite } from '../../../analysis/sites';
import type { Access, Argument, Site } from '../../../analysis/summary';
import { groupBy } from '../../../base/lists';
import { HOLE } from '../../../base/text/holes';
import { registry } from '../../../base/registry';
import { evaluate, walk } from '../../../evaluator/evaluator';
import { type Node, pathOf, writtenKey } from '../../../evaluator/syntax';
import {
  choice,
  plainText,
  spellingsOf,
  text,
  type Text,
  UNKNOWN,
  type Value,
} from '../../../evaluator/values';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { doubtfulIf, presumed, SHOWN, weakest } from '../../evidence';
import { argumentsAt, codeOf, type Running } from '../site-values';
import { hasHelper, settingsByName } from '../views/locals';
import { localOf } from '../views/views';
import { pathsShowing } from './addresses';
import { type Link, type Place, type Reading, UNSENT } from './link';
import { keepsArgument } from './replacements';

const WRITES_FILE = /\b(writeFile|createWriteStream|copyFile|rename|toFile|mv|save)\w*\s*\(/;

type Found = Running & { access: Access };

/** For each placement, since a link may depend on the route that it is reached by. */
const accessesOf = oncePerApp((app): Found[] =>
  app.placements.flatMap((placement) =>
    app
      .summariesOf(placement)
      .flatMap((summary) =>
        summary.accesses
          .filter(
            ({ key, how }) =>
              how === 'call' && (key === localOf(app) || key === 'redirect' || key === 'location'),
          )
          .map((access) => ({ access, summary, placement })),
      ),
  ),
);

const isHelperCall = (app: AuditedApp, { on, key }: Access): boolean =>
  on === 'locals' && key === localOf(app) && hasHelper(app) && !settingsByName(app).has(key);

/** The argument that is the target, which a status may come before. */
function targetOf(found: Found): { target?: Argument; node?: Node; value: Value } {
  const { args, site } = found.access;
  const isStatus = args.length > 1 && args[0]?.values.every((value) => typeof value === 'number');
  const index = isStatus && !args[1]?.values.some((value) => typeof value === 'number') ? 1 : 0;
  const target = args[index];
  const literals =
    target?.values.filter((one) => typeof one === 'string').map((one) => text(one)) ?? [];
  const [only, other] = literals;
  if (target?.exact && only && !other) return { target, value: only };
  const { nodes, values } = argumentsAt(site, found);
  const value = choice(target?.exact ? literals : values.map((one) => one[index] ?? UNKNOWN));
  // The interpreter follows a literal through calls that the evaluator does not.
  return {
    target,
    node: nodes[index],
    value: value.is === 'unknown' ? choice([value, ...literals]) : value,
  };
}

const byAccess = oncePerApp(
  (app) =>
    new Map(
      accessesOf(app)
        .toReversed()
        .map((found) => [found.access, found]),
    ),
);

export function redirectTextsOf(app: AuditedApp, access: Access): Text[] {
  const found = byAccess(app).get(access);
  return found ? spellingsOf(targetOf(found).value) : [];
}

function redirectOf(app: AuditedApp, found: Found): Link[] {
  const { access, summary, placement } = found;
  const { args, site: at, sure } = access;
  const { target, node, value } = targetOf(found);
  // In `redirect(url('home'))`, the inner call is the link.
  const callee =
    node?.type === 'CallExpression' ? pathOf(node.callee)?.split('.').at(-1) : undefined;
  const isBuilt = callee === localOf(app) && summary.accesses.some((one) => isHelperCall(app, one));
  if (!target || plainText(value) === 'back' || isBuilt) return [];
  const statuses = [...args.flatMap(({ values }) => values), ...statusesOf(summary)];
  const reading: Reading = {
    kind: 'address',
    spellings: spellingsOf(value).filter((one) => one.text !== 'back'),
    written: target.exact
      ? target.values.join('/')
      : node?.type === 'TemplateLiteral'
        ? node.quasis.map((one) => one.value.raw).join(HOLE)
        : '',
    method:
      statuses.includes(307) || statuses.includes(308) || access.key === 'location' ? 'ALL' : 'GET',
    hooks: [],
    from: placement,
    isRedirect: true,
    pages: pathsShowing(placement),
    mayWriteFile: WRITES_FILE.test(sourceOf(at.fn)),
  };
  const isFollowed: Link['isFollowed'] = () =>
    weakest(
      doubtfulIf(!sure, 'that line may never run'),
      keepsArgument(app, 'redirect'),
      target.exact && access.key === 'redirect' ? SHOWN : presumed(),
    );
  return [{ place: { placement, at }, readings: [reading], isFollowed }];
}

function callOf(app: AuditedApp, found: Found): Link[] {
  const { access, placement } = found;
  const { args, site: at } = access;
  if (!access.sure || !isHelperCall(app, access) || !args[0]?.exact) return [];
  // An instance has no keys to the interpreter, and may have getters.
  const isLiteral = argumentsAt(at, found).nodes[1]?.type === 'ObjectExpression';
  const keys =
    args.length < 2 ? [] : isLiteral || args[1]?.keys?.length ? args[1]?.keys : undefined;
  const values = keys
    ? undefined
    : choice(argumentsAt(at, found).values.map((one) => one[1] ?? UNKNOWN));
  // The code knows that a target which it asks `url.has()` about may not be there.
  const asked = [...sourceOf(at.fn).matchAll(/\.has\s*\(\s*(['"`])(.{0,200}?)\1/g)].map(
    (one) => one[2],
  );
  const readings = args[0].values
    .filter((target): target is string => typeof target === 'string' && !asked.includes(target))
    .map((target): Reading => ({ kind: 'call', target, keys, values, from: placement, ...UNSENT }));
  return readings.length > 0
    ? [{ place: { placement, at }, readings, isFollowed: () => SHOWN }]
    : [];
}

/** Where a known package is told to redirect to, as passport is with `failureRedirect`. */
const linksInOptions = (app: AuditedApp): Link[] =>
  [...app.handlers()].flatMap(([fn, placement]) =>
    app.summaryOf(fn).packages.flatMap(({ known: { redirects = [] }, site: at, sure }) =>
      (sure ? redirects : []).map((written): Link => ({
        readings: [
          { kind: 'address', spellings: [text(written)], written, method: 'GET', hooks: [] },
        ],
        place: { placement, at },
        isFollowed: presumed,
        isOption: true,
      })),
    ),
  );

/** The calls of Koa's own `router.url()`, each with the names that its router has. */
function routerCallsIn(fn: Fn, running: Running): Link[] {
  const code = sourceOf(fn).includes('.url(') && !isInPackage(fn) ? codeOf(fn, running) : undefined;
  const links: Link[] = [];
  for (const inside of code?.scopes ?? [])
    walk(code?.node as NonNullable<typeof code>['node'], inside, (node, scope) => {
      if (node.type !== 'CallExpression' || node.callee.type !== 'MemberExpression') return;
      const { object, property, computed } = node.callee;
      const router = writtenKey(property, computed) === 'url' ? evaluate(object, scope) : UNKNOWN;
      const stack = router.is === 'object' ? peek(router.native, 'stack') : undefined;
      const target = node.arguments[0] && plainText(evaluate(node.arguments[0], scope));
      if (!isList(stack) || target === undefined) return;
      const names = stack
        .map((layer) => peek(layer, 'name'))
        .filter((name) => typeof name === 'string');
      const at: Site = { fn, offset: property.start - (code?.shift ?? 0) };
      links.push({
        place: { placement: running.placement, at },
        readings: [{ kind: 'name', target, names, ...UNSENT }],
        isFollowed: presumed,
      });
    });
  return links;
}

/** The calls of the helper that come before the middleware which gives it. */
export function callsBeforeSetUp(app: AuditedApp): Place[] {
  const calls = accessesOf(app).filter(({ access }) => isHelperCall(app, access));
  if (app.isPartOfSite || calls.length === 0) return [];
  const maySetUp = (fn: Fn): boolean => {
    const { entries, escaped } = app.summaryOf(fn);
    // One that was not read may be wrapping it.
    return (
      escaped.next ||
      [fn, ...entries.map((entry) => entry.fn)].some((one) => registry.middleware.has(one))
    );
  };
  const setUpAt = app.placements.find(({ handlers }) => handlers.some(maySetUp))?.order ?? Infinity;
  const early = calls.filter(({ placement }) => placement.order < setUpAt);
  return [...groupBy(early, ({ access }) => access).values()].flatMap(([first]) =>
    first ? { placement: first.placement, at: first.access.site } : [],
  );
}

/** A redirect in a shared function is one link, however many routes lead to it. */
function merged(links: readonly Link[]): Link[] {
  const keyOf = ({ place }: Link): string => ('at' in place ? keyOfSite(place.at) : '');
  return [...groupBy(links, keyOf).values()].flatMap((group) => {
    const [first] = group;
    return first ? { ...first, readings: group.flatMap(({ readings }) => readings) } : [];
  });
}

export function linksInHandlers(app: AuditedApp): Link[] {
  const ofAccesses = accessesOf(app).flatMap((found) =>
    found.access.key === localOf(app)
      ? callOf(app, found)
      : isResponse(found.access)
        ? redirectOf(app, found)
        : [],
  );
  const ofRouters = [...app.handlers()].flatMap(([handler, placement]) => {
    const summary = app.summaryOf(handler);
    return summary.entries.flatMap(({ fn }) => routerCallsIn(fn, { placement, summary }));
  });
  return [...merged([...ofAccesses, ...ofRouters]), ...linksInOptions(app)];
}
