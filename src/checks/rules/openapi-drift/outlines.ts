// Routes as a document would write them: `/boats/{id}`, once for each choice of optional parts.
import { groupBy } from '../../../base/lists';
import { LimitError } from '../../../base/errors/limits';
import type { Piece } from '../../../routes/patterns/pieces';
import { levelsOf } from '../../../routes/table/levels';
import type { RoutePlacement } from '../../../routes/table/placements';
import { joinParts } from '../../../routes/table/samples';
import { segmentsOf } from '../../../base/text/segments';
import { type AuditedApp, oncePerApp } from '../../audited-app';

export interface Outline {
  route: RoutePlacement;
  /** A wildcard's name has a star after it. */
  template: string;
  key: string;
}

const MOST_FORMS = 64;
/** Two in a row are one value to a reader: `:path*` is a segment and then the rest. */
const PARAM = /\{([^{}*]*)\*?\}(?:\{[^{}]*\})*/g;

export const namesIn = (template: string): string[] =>
  [...template.matchAll(PARAM)].map(([, name = '']) => name);

export const withoutNames = (template: string): string => template.replace(PARAM, '{}');

/** Equal for two templates that differ only in their params' names, letter case or a last slash. */
export const keyOf = (template: string): string =>
  segmentsOf(withoutNames(template).toLowerCase())
    .map((segment) => `/${segment}`)
    .join('');

const combinations = (choices: readonly string[][]): string[][] =>
  choices.reduce<string[][]>(
    (starts, options) =>
      starts.flatMap((start) => options.map((one) => [...start, one])).slice(0, MOST_FORMS),
    [[]],
  );

function formsOf(pieces: readonly Piece[]): string[] {
  const choices = pieces.map((piece) => {
    if (piece.kind === 'slot') return [`{${piece.name}${piece.wildcard ? '*' : ''}}`];
    if (piece.kind === 'choice') return piece.options.flatMap(formsOf);
    return [piece.kind === 'text' ? piece.text : '{}'];
  });
  return combinations(choices).map((parts) => parts.join(''));
}

function outlinesOfRoute(route: RoutePlacement): Outline[] {
  const patterns = levelsOf(route).map(({ pattern }) => pattern);
  if (patterns.some(({ unknown }) => unknown !== undefined)) return [];
  try {
    return combinations(patterns.map(({ pieces }) => formsOf(pieces)))
      .map((parts) => joinParts(parts, route.pattern))
      .map((template) => ({ route, template, key: keyOf(template) }));
  } catch (error) {
    if (error instanceof LimitError) return [];
    throw error;
  }
}

const outlinesIn = oncePerApp((app) => {
  const all = app.routes.flatMap(outlinesOfRoute);
  return { byKey: groupBy(all, ({ key }) => key), byRoute: groupBy(all, ({ route }) => route) };
});

export const outlinesOf = (app: AuditedApp, route: RoutePlacement): Outline[] =>
  outlinesIn(app).byRoute.get(route) ?? [];

export const outlinesLike = (app: AuditedApp, template: string): Outline[] =>
  outlinesIn(app).byKey.get(keyOf(template)) ?? [];

export const isBelow = ({ key }: Outline, base: string): boolean =>
  `${key}/`.startsWith(`${keyOf(base)}/`);

/** Whether the route takes every path under the base, as a fallback does. */
export const isCatchAll = (app: AuditedApp, route: RoutePlacement, base: string): boolean =>
  outlinesOf(app, route).some(({ template, key }) => {
    const isOpen = /\*\}\/?$/.test(template);
    return isOpen && segmentsOf(key).length <= segmentsOf(base).length + 1;
  }) || /^\/\^?(\\\/)?\.[*+]\$?\/\w*$/.test(route.pattern.text);
