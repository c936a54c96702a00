// Which forms does a browser post, and to which routes?
import { withStars } from '../../../base/text/holes';
import type { Location } from '../../../base/text/location';
import { type Fields, fieldsOf } from '../../../pages/fields';
import type { Placement } from '../../../routes/table/placements';
import { probe } from '../../../routes/table/probe';
import { sampleOf } from '../../../routes/table/samples';
import { targetsOf as namedRoutes } from '../../../urls/targets';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { doubtfulIf, type Evidence, weakest } from '../../evidence';
import { isCatchAll } from '../links/answers';
import { overridesMethod } from '../links/overrides';
import { readingOf } from '../links/in-views';
import type { Reading } from '../links/link';
import { targetsOf } from '../links/targets';
import { verdictsOf } from '../links/verdicts';
import { gather } from './pages';
import { isBoosted, isReplacedByScript, isSentByScript } from './scripts';

export interface PostedForm extends Fields {
  location: Location;
  route: Placement;
  /** `undefined` where a script may choose it. */
  encoding: string | undefined;
  hooks: string[];
  /** A script stops it, and sends a request of its own. */
  isReplaced: boolean;
  /** The evidence that a page shows it. */
  isShown: Evidence;
}

/** The evidence that the browser itself sends it. */
export const isSentPlainly = (app: AuditedApp, { hooks, isShown }: PostedForm): Evidence =>
  weakest(
    doubtfulIf(isSentByScript(app, hooks) || isBoosted(app), 'a script may send the form itself'),
    isShown,
  );

/** A form with no action goes to the page that shows it. */
function requestsOf(app: AuditedApp, reading: Reading): { path: string; query?: string }[] {
  const path =
    reading.kind === 'page' && reading.from && !isCatchAll(reading.from) && sampleOf(reading.from);
  if (reading.kind !== 'address') return path ? [{ path }] : [];
  return reading.spellings
    .flatMap((spelling) => targetsOf(app, spelling, reading, verdictsOf(app).bases))
    .flatMap((target) =>
      typeof target === 'string' || target.isGuessed ? [] : target.paths.slice(0, 1),
    );
}

/** Each form once for each page that shows it, and each route that it goes to from there. */
export const postedFormsOf = oncePerApp((app): PostedForm[] =>
  gather(app, ({ forms }) => forms).flatMap(({ place, alone, shown, evidence: isShown }) =>
    (shown.length > 0 || !alone ? shown : [alone]).flatMap((occurrence) => {
      const { form, encoding, hooks, override, call } = occurrence.item;
      if (!form || occurrence.item.isReplaced) return [];
      const built =
        call &&
        namedRoutes(app.unfolded)
          .find(call.target)
          .flatMap((route) => sampleOf(route) ?? []);
      const requests =
        built?.map((path) => ({ path, query: '' })) ?? requestsOf(app, readingOf(app, occurrence));
      return requests.flatMap(({ path, query = '' }) => {
        const asked = /(?:^|&)_method=(\w+)/.exec(query)?.[1]?.toUpperCase() ?? override;
        const method = (overridesMethod(app) && asked) || 'POST';
        const hits = probe(app.root, { method, path: withStars(path) });
        const route = hits.find(({ placement }) => placement.method === method)?.placement;
        const location = place.view.locate(place.offset);
        return route
          ? {
              ...fieldsOf(form),
              location,
              route,
              encoding,
              hooks,
              isShown,
              isReplaced: isReplacedByScript(app, hooks),
            }
          : [];
      });
    }),
  ),
);
