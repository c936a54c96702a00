// What was not read, as one note for each kind.
import { relative } from 'node:path';
import { locate } from '../../../analysis/sites';
import { LIMITS } from '../../../base/errors/limits';
import { groupBy } from '../../../base/lists';
import { inDependency, type Location } from '../../../base/text/location';
import { counted, listed } from '../../../base/text/phrases';
import type { AuditedApp } from '../../audited-app';
import type { Skip } from '../../queries/links/addresses';
import { verdictsOf } from '../../queries/links/verdicts';
import { JSX } from '../../queries/views/other-pages';
import { pagesOf, siteOf } from '../../queries/views/pages';
import { rendersOf } from '../../queries/views/renders';
import { viewsOf } from '../../queries/views/views';

const SKIPS: Record<Skip, string> = {
  computed: 'computed from values that are not known',
  relative: 'relative to a page whose path is not known',
  base: 'on a base that is not known to be this site',
  page: 'with no action, in a view that no route is seen to render',
  mounted: 'in an app that is mounted in another',
  limit: 'past the limit on length',
};

const shown = ({ file, line }: Partial<Location> & { file: string }): string =>
  `${relative(process.cwd(), file)}${line === undefined ? '' : `:${line}`}`;

function onSkipped(app: AuditedApp): string[] {
  const { skipped } = verdictsOf(app);
  const kinds = [...groupBy(skipped, ({ why }) => why)].map(([why, group]) => {
    const place = group[0] as (typeof group)[0];
    const location = 'at' in place ? locate(place.at) : place.location;
    return `${group.length} ${SKIPS[why]}${location ? ` (${group.length > 1 ? 'first at ' : ''}${shown(location)})` : ''}`;
  });
  return kinds.length > 0
    ? [`${counted(skipped.length, 'link')} went unchecked: ${listed(kinds)}.`]
    : [];
}

export function notesOnLinks(app: AuditedApp): string[] {
  const { read, unread, tooLarge } = viewsOf(app);
  const foreign = viewsOf(app).foreign.filter((file) => !JSX.test(file));
  const unparsed = [...read.values()].flatMap(({ program: { failsAt }, locate }) =>
    failsAt === undefined ? [] : locate(failsAt),
  );
  const { unwalked } = siteOf(app);
  const isBlind =
    unread.length + foreign.length + tooLarge.length + pagesOf(app).length === 0 &&
    rendersOf(app).some(({ at, sure }) => sure && !inDependency(locate(at)));
  const notes = [
    foreign[0] &&
      `${counted(foreign.length, 'view')} of an engine other than EJS, Pug, Nunjucks and Handlebars, such as ${shown({ file: foreign[0] })}, went unread, so the links there are not checked.`,
    tooLarge[0] &&
      `${counted(tooLarge.length, 'view')} past the limit of ${LIMITS.viewBytes.toLocaleString('en-US')} bytes, or of ${LIMITS.siteBytes.toLocaleString('en-US')} for all, such as ${shown({ file: tooLarge[0] })}, went unread, so the links there are not checked.`,
    unparsed[0] &&
      `The code of ${counted(unparsed.length, 'view')} could not be parsed, so only the links that are written out there are checked: ${listed(unparsed.slice(0, 5).map(shown))}.`,
    unwalked > 0 &&
      `${counted(unwalked, 'render')} went past the limit on steps, so those views were checked without their values.`,
    isBlind &&
      'Handlers render views, but no view was found, so the links in them are not checked. Name their folder in the views option.',
  ];
  return [...notes.filter((note) => typeof note === 'string'), ...onSkipped(app)];
}
