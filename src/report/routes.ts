// Routes as text, Markdown and JSON, and a match as text.
import type { Uses, UsesOf } from '../checks/queries/calls/uses';
import type { Explanation } from '../routes/table/explain';
import { type Handler, withoutOwn } from '../routes/table/handlers';
import type { Route } from '../routes/table/route';
import type { Location } from '../base/text/location';
import { printable } from '../base/text/printable';
import { formatLocation } from './console';
import { wrapped } from './wrap';

const COLUMNS = ['Method', 'Path', 'Name', 'Handler', 'Location'];

/** The one that answers: the last that is no error handler. */
export const mainHandlerOf = ({ handlers }: Route): Handler | undefined =>
  handlers.findLast(({ arity }) => arity < 4) ?? handlers.at(-1);

export const chainOfRoute = (route: Route): Handler[] =>
  withoutOwn([...route.middleware, ...route.handlers]);

/** `requireLogin(showMember)`, for a handler in a wrapper. Most wrappers return a function with no name. */
export const handlerLabel = ({ name, wrappers }: Handler): string =>
  wrappers.reduceRight(
    (inner, wrapper) => `${wrapper.replace('<anonymous>', '<wrapper>')}(${inner})`,
    name,
  );

const placeOf = (location: Location | undefined): string =>
  location ? formatLocation(location) : '';

function cellsOf(route: Route): string[] {
  const handler = mainHandlerOf(route);
  return [
    route.method,
    route.path,
    route.name ?? '',
    handler?.name ?? '',
    placeOf(handler?.location),
  ].map(printable);
}

const chainRows = (handlers: readonly Handler[]): string[][] =>
  handlers.map((handler) => [printable(handlerLabel(handler)), placeOf(handler.location)]);

const GAP = '  ';
const INDENT = '    ';

/** One text for each row. The columns that do not fit in `width` follow on lines of their own. */
function aligned(rows: readonly string[][], width = Infinity): string[] {
  const widths = (rows[0] ?? []).map((_, column) =>
    rows.reduce((widest, cells) => Math.max(widest, cells[column]?.length ?? 0), 0),
  );
  const fitting = widths.filter(
    (_, last) => widths.slice(0, last + 1).reduce((sum, one) => sum + GAP.length + one) <= width,
  ).length;
  // One long path must not push every other off its method's line.
  const kept = Math.max(fitting, Math.min(2, widths.length - 1));
  return rows.map((cells) => {
    const first = cells.slice(0, kept).map((cell, column) => cell.padEnd(widths[column] ?? 0));
    const rest = wrapped(cells.slice(kept).filter(Boolean), width - INDENT.length, GAP);
    return [first.join(GAP).trimEnd(), ...rest].join(`\n${INDENT}`);
  });
}

const useRows = ({ callers, links }: Uses): string[][] => [
  ...callers.map((caller) => ['called from', printable(placeOf(caller))]),
  ...links.map((link) => ['linked from', printable(placeOf(link))]),
];

/** `verbose` adds each route's chain, and who uses the route. */
export function routesAsText(
  routes: readonly Route[],
  verbose: UsesOf | undefined,
  columns = Infinity,
): string {
  const [head, ...lines] = aligned([COLUMNS, ...routes.map(cellsOf)], columns);
  const chainOf = (route: Route): string[] =>
    aligned(
      verbose ? [...chainRows(chainOfRoute(route)), ...useRows(verbose(route))] : [],
      columns - INDENT.length,
    ).map((text) => text.replace(/^/gm, INDENT));
  return [head, ...routes.flatMap((route, index) => [lines[index], ...chainOf(route)])].join('\n');
}

export function routesAsMarkdown(routes: readonly Route[], verbose: UsesOf | undefined): string {
  const row = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;
  const asText = (cell: string): string => cell.replace(/[\\|*_`<>[\]&~]/g, '\\$&');
  const columns = verbose ? [...COLUMNS, 'Chain', 'Callers', 'Links'] : COLUMNS;
  const chainOf = (route: Route): string[] =>
    verbose
      ? [
          chainOfRoute(route).map(handlerLabel),
          verbose(route).callers.map(placeOf),
          verbose(route).links.map(placeOf),
        ].map((cell) => printable(cell.join(', ')))
      : [];
  return [
    row(columns),
    row(columns.map(() => '---')),
    ...routes.map((route) => row([...cellsOf(route), ...chainOf(route)].map(asText))),
  ].join('\n');
}

export function routesAsJson(routes: readonly Route[], verbose: UsesOf | undefined): string {
  // Bound arguments are live objects of the app, which may be circular or hold secrets.
  const describe = (handlers: readonly Handler[]): object[] =>
    handlers.map((handler) => ({ ...handler, boundArguments: handler.boundArguments.length }));
  const entries = routes.map((route) => {
    const { method, path, name, params, defaults } = route;
    return {
      method,
      path,
      name,
      params,
      defaults,
      handlers: describe(route.handlers),
      middleware: verbose ? describe(route.middleware) : undefined,
      ...verbose?.(route),
    };
  });
  return JSON.stringify(
    { version: 1, routes: entries },
    (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value),
    2,
  );
}

export function explanationAsText(method: string, url: string, answer: Explanation): string {
  const section = (title: string, rows: string[][]): string[] =>
    rows.length > 0 ? ['', title, ...aligned(rows).map((line) => `  ${line}`)] : [];
  if (!answer.route) {
    const misses = answer.misses.map(({ route, why }) =>
      [route.method, route.path, why].map(printable),
    );
    return [
      printable(`No route matches ${method} ${url}. ${answer.problem ?? ''}`).trimEnd(),
      ...section('Near misses', misses),
    ].join('\n');
  }
  const { route, params, chain } = answer;
  return [
    printable(
      `${route.method} ${route.path}${route.name === undefined ? '' : `  (${route.name})`}`,
    ),
    ...section(
      'Params',
      Object.entries(params).map(([name, value]) => [name, JSON.stringify(value)].map(printable)),
    ),
    ...section('Chain', chainRows(chain)),
  ].join('\n');
}
