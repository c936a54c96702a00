// Holds what each form can send against what its route needs.
import { cached } from '../../../base/cache';
import { groupBy, unique } from '../../../base/lists';
import { hasHole, HOLE } from '../../../base/text/holes';
import type { Location } from '../../../base/text/location';
import { alike, nearest } from '../../../base/text/nearest';
import { escapeRegExp } from '../../../base/text/regex-syntax';
import { isInPackage } from '../../../analysis/sites';
import type { Site } from '../../../analysis/summary';
import type { Fields } from '../../../pages/fields';
import type { Placement } from '../../../routes/table/placements';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { doubtfulIf, type Evidence, weakest } from '../../evidence';
import { formDataCalls } from '../../queries/calls/requests';
import { stepsBefore, stepsOf } from '../../queries/chain/steps';
import { codeOf } from '../../queries/site-values';
import { postedFormsOf } from '../../queries/views/posted-forms';
import { scriptsHave } from '../../queries/views/scripts';
import { type FieldUse, fieldUsesIn } from './body-reads';

interface Sender extends Fields {
  kind: 'form' | 'FormData';
  location: Location;
  route: Placement;
  isMultipart: boolean;
  evidence: Evidence;
}

export type MissingField = {
  placement: Placement;
  location: Location;
  sender: Sender['kind'];
  /** The field. */
  param: string;
  meant?: string;
  neededAt?: Site;
  evidence: Evidence;
} & (
  | { is: 'upload'; takes: string[] }
  | { is: 'field'; by: string | undefined; refuses: boolean; hasUnnamed: boolean }
);

interface Needs {
  uses: FieldUse[];
  /** The names under which its parser takes files, where that is fixed. */
  uploads: string[] | undefined;
}

const needs = oncePerApp(() => new Map<Placement, Needs>());

const needsOf = (app: AuditedApp, route: Placement): Needs =>
  cached(needs(app), route, () => {
    const own = stepsOf(app, route);
    const all = [...((own[0] && stepsBefore(app, own[0])) ?? []), ...own];
    const uses = all.flatMap((step) => {
      const { summary, placement } = step;
      const read = unique(summary.entries.map(({ fn }) => fn)).flatMap((fn) => {
        const code = !isInPackage(fn) && codeOf(fn, step);
        return code ? fieldUsesIn(fn, code) : [];
      });
      const required = summary.packages.flatMap(({ known, site: at, conditional }) =>
        (known.fields ?? []).map(({ name, required }): FieldUse => ({
          path: name,
          how: required ? 'refuses' : 'tolerates',
          at,
          by: known.label ?? known.name,
          under: conditional ? [] : undefined,
        })),
      );
      // Middleware for many routes may fill a field, and does not speak for this route's needs.
      return [...read, ...required].filter(({ how }) => placement === route || how === 'writes');
    });
    const parsers = all.flatMap(({ summary }) =>
      summary.standsFor?.uploads ? [summary.standsFor.uploads] : [],
    );
    return { uses, uploads: parsers.length === 1 ? [...(parsers[0] ?? [])] : undefined };
  });

/** `wish[text]` and `tags[]` as the paths that a parser makes of them. */
const pathOf = (name: string): string => name.replace(/\[([^\]]*)\]/g, '.$1').replace(/\.$/, '');

const isWithin = (path: string, outer: string): boolean => `${path}.`.startsWith(`${outer}.`);

function canSend({ fields }: Fields, path: string): boolean {
  return fields.some(({ name }) => {
    const own = pathOf(name);
    if (!hasHole(own)) return isWithin(own, path) || isWithin(path, own);
    const [start = ''] = own.split(HOLE);
    return path.startsWith(start) || start.startsWith(`${path}.`);
  });
}

/** The shortest start of the path that the form cannot send: `title` in `title.trim`. */
function lacking(sender: Sender, path: string): string | undefined {
  const steps = path.split('.');
  const paths = steps.map((_, index) => steps.slice(0, index + 1).join('.'));
  return paths.find(
    (one, index) => !canSend(sender, one) && (index === 0 || /^[a-z_]/i.test(steps[index] ?? '')),
  );
}

function lackedFields(app: AuditedApp, sender: Sender, rivals: readonly Sender[]): MissingField[] {
  const { route: placement, location, kind, fields, hasMore, hasUnnamed } = sender;
  const { uses } = needsOf(app, placement);
  if (hasMore || uses.some(({ path, how }) => path === '' && how === 'writes')) return [];
  const spare = fields
    .filter(
      ({ name, isFile, isButton }) => !isFile && !isButton && !/^_|csrf|token|captcha/i.test(name),
    )
    .map(({ name }) => name)
    .filter(
      (name) =>
        !uses.some(
          ({ path }) => path !== '' && isWithin(path, pathOf(name).replace(/\.\d+.*/, '')),
        ),
    );
  const lacked = groupBy(
    uses.filter(({ path }) => path !== ''),
    ({ path }) => lacking(sender, path),
  );
  return [...lacked].flatMap(([path, all]): MissingField[] => {
    const own = all.filter((use) => use.path === path || use.how !== 'tolerates');
    const isRefused = own.some(({ how, under }) => how === 'refuses' && !under);
    const isOptional = own.some(
      ({ how }) => how === 'writes' || (how === 'tolerates' && !isRefused),
    );
    // A test of another field tells the route's forms apart.
    const needing = own.filter(
      ({ how, under }) =>
        how !== 'tolerates' &&
        !under?.some((other) => other !== path && (!canSend(sender, other) || rivals.length > 0)),
    );
    const need = needing.find(({ how }) => how !== 'uses') ?? needing[0];
    if (path === undefined || isOptional || !need) return [];
    const isSentByAnother = rivals.some((rival) => rival.hasMore || canSend(rival, path));
    const isCertain = need.how !== 'uses' && !need.under;
    if (isSentByAnother && !isCertain) return [];
    const param = fields.some(({ name }) => name.includes('['))
      ? path.replace(/\.([^.]+)/g, '[$1]')
      : path;
    const last = escapeRegExp(path.split('.').at(-1) ?? '');
    const hasSign = isCertain || spare.length > 0 || hasUnnamed || need.by === 'the schema';
    const meant =
      nearest(param, spare) ??
      spare.find((name) => alike(name, param)) ??
      (spare.length === 1 && lacked.size <= 2 ? spare[0] : undefined);
    const evidence = weakest(
      sender.evidence,
      doubtfulIf(
        !hasSign,
        'the route uses all that the form has, so this field may be for other callers',
      ),
      doubtfulIf(
        isSentByAnother && spare.length === 0,
        'another form sends it, and the route may tell the two apart',
      ),
      doubtfulIf(
        need.by === 'the model' &&
          !spare.some((name) => alike(name, param) || nearest(name, [param])) &&
          spare.length !== 1,
        'a hook of the model may fill it',
      ),
      doubtfulIf(
        kind === 'form' &&
          scriptsHave(app, new RegExp(`(name\\W{1,4}|(append|set)\\(\\s*['"])${last}\\b`)),
        'a script may add that field',
      ),
    );
    const neededAt = isInPackage(need.at.fn) ? undefined : need.at;
    return [
      {
        is: 'field',
        placement,
        location,
        sender: kind,
        param,
        meant,
        neededAt,
        by: need.by,
        refuses: need.how === 'refuses',
        hasUnnamed: hasUnnamed === true,
        evidence,
      },
    ];
  });
}

function strayUploads(
  app: AuditedApp,
  { route: placement, location, kind, fields, isMultipart, evidence }: Sender,
): MissingField[] {
  const { uploads: takes } = needsOf(app, placement);
  const stray = fields.filter(
    ({ name, isFile }) =>
      isFile && isMultipart && !hasHole(name) && takes?.includes(name) === false,
  );
  return stray.map(({ name: param }) => ({
    is: 'upload',
    placement,
    location,
    sender: kind,
    param,
    takes: takes ?? [],
    evidence,
  }));
}

const sendersOf = (app: AuditedApp): Sender[] => [
  ...postedFormsOf(app).map((form): Sender => ({
    ...form,
    kind: 'form',
    isMultipart: form.encoding === 'multipart/form-data',
    evidence: weakest(
      form.isShown,
      doubtfulIf(form.isReplaced, 'a script sends the form, and may send other fields'),
    ),
  })),
  ...formDataCalls(app).flatMap(({ routes, ...call }) =>
    routes.map((route): Sender => ({ ...call, route, kind: 'FormData', isMultipart: true })),
  ),
];

export function missingFields(app: AuditedApp): MissingField[] {
  const keyOf = ({ location: { file, line, column } }: Pick<Sender, 'location'>): string =>
    `${file}:${line}:${column}`;
  return [...groupBy(sendersOf(app), ({ route }) => route).values()].flatMap((senders) => {
    const found = senders.flatMap((sender) => {
      // One form may have other fields on other pages.
      const rivals = senders.filter(
        (other) =>
          keyOf(other) !== keyOf(sender) ||
          JSON.stringify(other.fields) !== JSON.stringify(sender.fields),
      );
      return [...strayUploads(app, sender), ...lackedFields(app, sender, rivals)];
    });
    return [...new Map(found.map((one) => [`${keyOf(one)} ${one.param}`, one])).values()];
  });
}
