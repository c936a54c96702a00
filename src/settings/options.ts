import type { RuleName } from './rule-names';

export type Severity = 'error' | 'warning' | 'hint';

type AnyFunction = (...args: never[]) => unknown;

export interface Guard {
  /** A declared path, or a prefix that ends in `*`. */
  path: string;
  /** The middleware that every route there must pass, or its factory. Of a list, any one will do. */
  use: AnyFunction | AnyFunction[];
  /** Only these methods need the guard; by default, all do. */
  methods?: readonly string[];
  /** Paths or prefixes that need no guard, each perhaps after a method: `'GET /posts*'`. */
  except?: string[];
}

export interface Options {
  /** Force the startup audit on or off. By default it runs unless `NODE_ENV` is `production`. */
  audit?: boolean;
  rules?: Partial<Record<RuleName, Severity | 'off'>>;
  /** Findings to leave out. `path` is a declared path, or a prefix that ends in `*`. `file` is a glob. */
  ignore?: { rule?: RuleName; path?: string; file?: string }[];
  /** A finding of severity `error` stops the startup. */
  strict?: boolean;
  /** `console` by default. */
  logger?: { warn(message: string): unknown };
  /** The helper's name in templates; `url` by default. */
  local?: string;
  /** Where absolute URLs start. A function gets Express's request or Koa's context. */
  // The request is the framework's own, and the frameworks' types are optional.
  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  origin?: string | ((request: any) => string);
  /** Values for the captures that a request's `url()` would otherwise lack, such as a language. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  defaults?: (request: any) => object | null | undefined;
  /** The prefix that a proxy strips. */
  basePath?: string;
  guards?: Guard[];
  /** An OpenAPI 3 or Swagger 2 document to compare the routes with, or its JSON or YAML file. */
  openapi?: string | object;
  /** `false` stops the line that says why a request which nearly matches a route was not found. */
  explain?: boolean;
  /** Template folders; Express's `views` setting by default. */
  views?: string | string[];
  /** Serve the route page in development: `true` for `/__routes`, or a path. */
  page?: boolean | string;
}

/** What a file of settings holds. */
export interface Settings extends Options {
  /** The file that makes the app. */
  entry?: string;
  /** Modules to load before it. */
  require?: string | string[];
  /** The file of known findings, which are left out. */
  baseline?: string;
  /** `true` lets the app connect from the first try on, and `false` never does. */
  connect?: boolean;
  /** The folders of the front end's source, in place of those that are found. */
  clients?: string[] | false;
}

/** For an audit that also reads the repository's front ends: these folders, or with `true`, those that it finds. */
export interface WithFrontEnds extends Options {
  frontEnds?: string[] | boolean;
}

export const withFrontEnds = (settings: Settings): WithFrontEnds => ({
  ...settings,
  frontEnds: settings.clients ?? true,
});

/** Whether a declared path is `pattern`, or starts with it where it ends in `*`. */
export const coversPath = (pattern: string, path: string): boolean =>
  path === pattern || (pattern.endsWith('*') && path.startsWith(pattern.slice(0, -1)));

export function pagePathOf({ page }: Options): string | undefined {
  return page === true ? '/__routes' : page === false ? undefined : page?.replace(/(?<=.)\/$/, '');
}
