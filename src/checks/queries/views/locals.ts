// What does a view get besides the values of its render: `res.locals`, `app.locals`, and globals?
import { cached, once } from '../../../base/cache';
import { unique } from '../../../base/lists';
import { registry } from '../../../base/registry';
import { escapeRegExp } from '../../../base/text/regex-syntax';
import { isInPackage } from '../../../analysis/sites';
import type { Access, Site } from '../../../analysis/summary';
import { live } from '../../../evaluator/live';
import {
  choice,
  mapOptions,
  memberOf,
  merged,
  UNDEFINED,
  unknown,
  UNKNOWN,
  type Value,
} from '../../../evaluator/values';
import { describeProperty, type Fn, isObject, peek } from '../../../inspector/peek';
import { fileOfFunction } from '../../../inspector/source-maps';
import { registered } from '../../../pages/look-up';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { mayShareUrl, type Step, stepsBefore, stepsOf } from '../chain/steps';
import { bytesOf } from '../ignores/files';
import { ownCodeHas, ownFiles } from '../own-code';
import { argumentsAt, type Running } from '../site-values';
import type { Render } from './renders';
import { type AppView, localOf } from './views';

/** What engines and their layout packages give a view themselves. */
const OF_ENGINES = {
  ejs: /^(body|script|style|meta|blocks?|stylesheet|defineContent|contentFor|layout|partial|include|escapeFn|escape|rethrow|filename|cache|settings|arguments|_\w*(locals|append|output|line|layout)\w*)$/,
  pug: /^(block|attributes|self|pug\w*|jade\w*|filename|cache|settings|arguments|_locals)$/,
  nunjucks: /^(loop|caller|range|cycler|joiner|cache|settings|_locals)$/,
  handlebars: /^(body|layout|cache|settings|_locals)$/,
  html: /^$/,
};

export interface Setting extends Running {
  at: Site;
  conditional: boolean;
  value(): Value;
}

const isSetting = ({ on, key, how }: Access): boolean =>
  /^(set|define)$/.test(how) &&
  (on === 'locals' ||
    (on === 'response' && key === 'locals') ||
    (on === 'context' && key === 'state'));

/** Later code may add to an object among the locals. */
const opened = (value: Value): Value =>
  mapOptions(value, (one) =>
    one.is === 'object' && !one.items && !one.call && !one.native ? merged([UNKNOWN, one]) : one,
  );

const settings = new WeakMap<Running['summary'], Map<string, Setting[]>>();

/** By name. Under the empty name are those whose names are not known. */
function settingsIn(running: Running): Map<string, Setting[]> {
  return cached(settings, running.summary, () => {
    const found = new Map<string, Setting[]>();
    for (const { on, key, args, site: at, conditional } of running.summary.accesses.filter(
      isSetting,
    )) {
      const value = once((): Value => {
        const values = argumentsAt(at, running).values.map(([one = UNKNOWN]) => opened(one));
        const { given } = args[0] ?? {};
        return given?.is === 'known' && values[0]?.is === 'unknown'
          ? live(given.value)
          : choice(values);
      });
      cached(found, on === 'locals' ? key : '', () => []).push({
        ...running,
        at,
        conditional,
        value,
      });
    }
    return found;
  });
}

/** What any handler puts among the locals. */
export const settingsByName = oncePerApp((app) => {
  const all = new Map<string, Setting[]>();
  for (const [fn, placement] of [...app.handlers(), ...app.paramCallbacks()])
    for (const [name, some] of settingsIn({ placement, summary: app.summaryOf(fn) }))
      cached(all, name, () => []).push(...some);
  return all;
});

/** What runs before a render, and its own handler. Any middleware may come before an error page. */
export function chainOf(app: AuditedApp, { placement, handler: fn, summary }: Render): Step[] {
  const own = stepsOf(app, placement).find((step) => step.fn === fn);
  const before = own && placement.kind === 'route' ? stepsBefore(app, own) : undefined;
  const around = (): Step[] =>
    app.placements
      .filter(
        (one) =>
          one.order <= placement.order &&
          (one.kind === 'use' || one === placement) &&
          mayShareUrl(one, placement),
      )
      .flatMap((one) => stepsOf(app, one));
  const loaders = [...app.paramCallbacks().keys()].map((one) => ({
    placement,
    fn: one,
    summary: app.summaryOf(one),
  }));
  return [
    ...(before ?? around()),
    ...(placement.path.includes(':') ? loaders : []),
    own ?? { placement, fn, summary },
  ];
}

const packageTexts = oncePerApp(() => new Map<string | undefined, string>());

function textAround(app: AuditedApp, fn: Fn): string {
  const file = fileOfFunction(fn);
  return cached(packageTexts(app), file, () => (file && bytesOf(file)?.toString()) || '');
}

/** Whether a step may set a name in a way that was not read. A text search only ever lowers a claim. */
function maySet(app: AuditedApp, step: Step, name: string): boolean {
  const { summary, fn } = step;
  const unnamed = settingsIn(step).get('') ?? [];
  if (unnamed.some(({ at }) => !isInPackage(at.fn))) return true;
  if (summary.standsFor || (unnamed.length === 0 && !summary.escaped.response)) return false;
  const word = escapeRegExp(name);
  // A package that sets names which it does not spell out takes them from its options.
  if (unnamed.length > 0 && ownCodeHas(app, new RegExp(`:\\s*['"]${word}['"]`))) return true;
  const texts = unique(
    [fn, ...summary.entries.map((entry) => entry.fn)]
      .filter(isInPackage)
      .map((one) => textAround(app, one)),
  );
  const form = new RegExp(
    `\\b(locals|state)\\.${word}\\b${unnamed.length > 0 ? `|['"]${word}['"]` : ''}`,
  );
  return texts.some((text) => form.test(text));
}

/** The names that the app's files assign as locals or globals, with how often. */
const assignedInFiles = oncePerApp((app) => {
  const counts = new Map<string, number>();
  const form =
    /\b(?:locals|state|global|globalThis)(?:\.([\w$]+)|\[['"]([^'"]+)['"]\])\s*(?:[|?&]{2})?=(?!=)|\b(?:addGlobal|registerHelper|registerAsyncHelper)\(\s*['"]([^'"]+)/g;
  for (const { text } of ownFiles(app))
    for (const [, member, key, global] of text.matchAll(form)) {
      const name = member ?? key ?? global ?? '';
      counts.set(name, (counts.get(name) ?? 0) + 1);
    }
  return counts;
});

/** Whether the app's files set the name somewhere besides the handlers that were read. */
const isSetUnseen = (app: AuditedApp, name: string): boolean =>
  (assignedInFiles(app).get(name) ?? 0) >
  new Set(
    settingsByName(app)
      .get(name)
      ?.map(({ at }) => `${at.offset}`),
  ).size;

export const hasHelper = ({ tree }: AuditedApp): boolean => registry.options.has(tree.native);

/** What every render of the view has. */
export function standingValue(
  app: AuditedApp,
  { setup, engine, syntax }: AppView,
  name: string,
): Value | undefined {
  const holders = [setup.locals, peek(app.tree.native, 'locals'), setup.values];
  const holder = holders.find((one) => isObject(one) && describeProperty(one, name) !== undefined);
  if (holder) return memberOf(live(holder), name);
  const helpers = registered(engine, 'helpers');
  if (helpers.has(name)) return live(helpers.get(name));
  const isGlobal = (syntax === 'ejs' || syntax === 'pug') && name in globalThis;
  return isGlobal || OF_ENGINES[syntax].test(name) || name === setup.option('localsName')
    ? unknown(name)
    : undefined;
}

/** `undefined` where neither the chain nor the app gives the name. */
export function localIn(
  app: AuditedApp,
  view: AppView,
  chain: readonly Step[],
  name: string,
): Value | undefined {
  const all = chain.flatMap((step) => settingsIn(step).get(name) ?? []);
  const last = all.findLastIndex(({ conditional }) => !conditional);
  const values = all.slice(Math.max(0, last)).map((setting) => setting.value());
  const standing = last < 0 ? standingValue(app, view, name) : undefined;
  if (name === localOf(app) && hasHelper(app) && values.length === 0)
    return standing ?? unknown(name);
  if (values.length > 0) return choice(last < 0 ? [...values, standing ?? UNDEFINED] : values);
  const isUnread =
    !standing && (isSetUnseen(app, name) || chain.some((step) => maySet(app, step, name)));
  return isUnread ? unknown(name) : standing;
}
