// Which links do the app's handlers and views hold?
import { type Fn, sourceOf } from '../../../inspector/peek';
import { statusesOf } from '../../../analysis/outcomes';
import { isResponse } from '../../../analysis/questions';
import type { Site, Access, Summary } from '../../../analysis/summary';
import { HOLE, onlyText, type Spelling } from '../../../base/text/holes';
import { registry } from '../../../base/registry';
import type { Placement } from '../../../routes/table/placements';
import type { TagLink } from '../../../pages/links';
import { askedTargets } from '../../../pages/script-calls';
import type { Location } from '../../../base/text/location';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { doubtfulIf, type Evidence, presumed, SHOWN, weakest } from '../../evidence';
import { keepsArgument } from './replacements';
import { rendersShowing } from '../views/renders';
import { isReplacedByScript } from '../views/scripts';
import { isEverShown, isOurHelper } from '../views/values';
import { type AppView, localOf, viewsOf } from '../views/views';

export type Place = { placement: Placement; at: Site } | { location: Location };

/** How it is sent. `hooks` are what a script could take it over by. */
export type Sending = Pick<TagLink, 'method' | 'override' | 'hooks'>;

export type Link = Sending & {
  place: Place;
  /** The evidence that a browser ever follows it as it is read here. */
  isFollowed: () => Evidence;
  /** It stands in the options of a package, and `place` is the package's own code. */
  isOption?: boolean;
} & (
    | { kind: 'call'; target: string; keys: string[] | undefined }
    | { kind: 'address'; spellings: Spelling[]; base?: string; mayWriteFile?: boolean }
    /** A form with no action. */
    | { kind: 'page'; view: AppView; offset: number }
  );

const UNSENT: Sending = { method: 'ALL', hooks: [] };
const WRITES_FILE = /\b(writeFile|createWriteStream|copyFile|rename|toFile|mv|save)\w*\s*\(/;

const accessesOf = oncePerApp((app) =>
  [...app.handlers()].flatMap(([fn, placement]) => {
    const summary = app.summaryOf(fn);
    return summary.accesses
      .filter(({ key }) => key === localOf(app) || key === 'redirect')
      .map((access) => ({ access, summary, placement }));
  }),
);

const isHelperCall = (app: AuditedApp, { on, key, how }: Access): boolean =>
  on === 'locals' && key === localOf(app) && how === 'call' && isOurHelper(app);

/** `req.baseUrl` is the mount of the handler's router. */
function fromMount({ scope }: Placement, spelling: Spelling): Spelling {
  if (spelling.lead !== 'request.baseUrl') return spelling;
  const mount = scope.path.replace(/:\w+/g, HOLE).replace(/\/$/, '');
  return /^[\w/\0.-]*$/.test(mount)
    ? { text: mount + spelling.text.slice(1) }
    : { text: spelling.text };
}

/** In `redirect(url('home'))`, the inner call is the link. */
function goesToBuiltUrl(app: AuditedApp, { fn, offset }: Site, { accesses }: Summary): boolean {
  const [, callee] =
    /^redirect\(\s*(?:\d+,\s*)?[\w$.]*?([\w$]+)\(/.exec(sourceOf(fn).slice(offset)) ?? [];
  return callee === localOf(app) && accesses.some((access) => isHelperCall(app, access));
}

function redirectOf(
  app: AuditedApp,
  access: Access,
  summary: Summary,
  placement: Placement,
): Link[] {
  const { args, site: at, sure } = access;
  const isStatus = args.length > 1 && args[0]?.values.every((value) => typeof value === 'number');
  const target =
    args[isStatus && !args[1]?.values.some((value) => typeof value === 'number') ? 1 : 0];
  if (!target?.spellings || onlyText(target.spellings) === 'back') return [];
  if (goesToBuiltUrl(app, at, summary)) return [];
  const statuses = [...args.flatMap(({ values }) => values), ...statusesOf(summary)];
  const keepsMethod = statuses.includes(307) || statuses.includes(308);
  return [
    {
      kind: 'address',
      spellings: target.spellings.map((one) => fromMount(placement, one)),
      method: keepsMethod ? 'ALL' : 'GET',
      hooks: [],
      mayWriteFile: WRITES_FILE.test(sourceOf(at.fn)),
      place: { placement, at },
      isFollowed: () =>
        weakest(
          doubtfulIf(!sure, 'that line may never run'),
          keepsArgument(app, 'redirect'),
          target.exact ? SHOWN : presumed(),
        ),
    },
  ];
}

function linksOfAccess(
  app: AuditedApp,
  access: Access,
  summary: Summary,
  placement: Placement,
): Link[] {
  const { args, site: at } = access;
  if (access.how !== 'call') return [];
  if (isResponse(access) && access.key === 'redirect')
    return redirectOf(app, access, summary, placement);
  if (!access.sure || !isHelperCall(app, access) || !args[0]?.exact) return [];
  const keys = args.length < 2 ? [] : args[1]?.keys;
  const asked = askedTargets(sourceOf(at.fn));
  return args[0].values
    .filter((target): target is string => typeof target === 'string' && !asked.has(target))
    .map((target) => ({
      kind: 'call',
      target,
      keys,
      ...UNSENT,
      place: { placement, at },
      isFollowed: () => SHOWN,
    }));
}

/** Where a known package is told to redirect to, as passport is with `failureRedirect`. */
const linksInOptions = (app: AuditedApp): Link[] =>
  [...app.handlers()].flatMap(([fn, placement]) =>
    app.summaryOf(fn).packages.flatMap(({ known: { redirects = [] }, site: at, sure }) =>
      (sure ? redirects : []).map((text): Link => ({
        kind: 'address',
        spellings: [{ text }],
        method: 'GET',
        hooks: [],
        place: { placement, at },
        isFollowed: presumed,
        isOption: true,
      })),
    ),
  );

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
  return calls
    .filter(({ placement }) => placement.order < setUpAt)
    .map(({ access, placement }) => ({ placement, at: access.site }));
}

const withBase = oncePerApp((app) =>
  [...viewsOf(app).read.values()].filter(({ base }) => base !== undefined),
);

/** A `<base>` holds for the whole page, whichever of its views has it. */
function baseFor(app: AuditedApp, view: AppView): string | undefined {
  const sharesPage = (other: AppView): boolean => {
    const renders = new Set(rendersShowing(app, other));
    return rendersShowing(app, view).some((render) => renders.has(render));
  };
  return view.base ?? withBase(app).find(sharesPage)?.base;
}

function linksOfView(app: AuditedApp, view: AppView): Link[] {
  const base = baseFor(app, view);
  const typed = view.links.map((link): Link => {
    const { start: offset, spellings, source, method, override, hooks } = link;
    const isPlain = /^(href|action)$/.test(source) && link.isTyped;
    const isFollowed = (): Evidence =>
      weakest(
        doubtfulIf(
          link.isReplaced || isReplacedByScript(app, hooks),
          'a script steps in, so the browser may not go there',
        ),
        isEverShown(app, view, offset),
        isPlain ? SHOWN : presumed(),
      );
    const common = {
      method,
      override,
      hooks,
      place: { location: view.locate(offset) },
      isFollowed,
    };
    return source === 'page'
      ? { kind: 'page', view, offset, ...common }
      : { kind: 'address', spellings, base, ...common };
  });
  const calls = view.calls.length > 0 && isOurHelper(app, view) ? view.calls : [];
  const called = calls.map(({ offset, target, keys, isCommented, link }): Link => {
    const { method, override, hooks } = link ?? UNSENT;
    const isFollowed = (): Evidence => {
      const shown = isEverShown(app, view, offset);
      // A call that cannot work is an error under any condition that may hold.
      return weakest(
        doubtfulIf(isCommented, 'it stands in a comment'),
        shown.kind === 'doubtful' ? shown : SHOWN,
      );
    };
    return {
      kind: 'call',
      target,
      keys,
      method,
      override,
      hooks,
      place: { location: view.locate(offset) },
      isFollowed,
    };
  });
  return [...typed, ...called];
}

export const linksOf = (app: AuditedApp): Link[] => [
  ...accessesOf(app).flatMap(({ access, summary, placement }) =>
    linksOfAccess(app, access, summary, placement),
  ),
  ...linksInOptions(app),
  ...[...viewsOf(app).read.values()].flatMap((view) => linksOfView(app, view)),
];
