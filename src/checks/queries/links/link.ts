// A link, wherever it is written.
import type { Site } from '../../../analysis/summary';
import type { Location } from '../../../base/text/location';
import type { Text, Value } from '../../../evaluator/values';
import type { TagLink } from '../../../pages/links';
import type { Placement } from '../../../routes/table/placements';
import type { Evidence } from '../../evidence';

export type Place = { placement: Placement; at: Site } | { location: Location };

/** How it is sent. `hooks` are what a script could take it over by. */
export type Sending = Pick<TagLink, 'method' | 'override' | 'hooks'>;

/** One way in which a link comes out: in one page, or for one route. */
export type Reading = Sending & {
  /** What answers the request whose reply holds it. */
  from?: Placement;
} & (
    | { kind: 'call'; target: string; keys: string[] | undefined; values?: Value }
    /** Of Koa's own `router.url()`. */
    | { kind: 'name'; target: string; names: string[] }
    | {
        kind: 'address';
        spellings: Text[];
        /** The text that is written out where the link stands. */
        written: string;
        /** The `href` of the page's `<base>`, or else the paths at which the page is shown. */
        base?: Text;
        pages?: string[];
        isRedirect?: boolean;
        mayWriteFile?: boolean;
      }
    /** A form with no action. */
    | { kind: 'page' }
  );

export interface Link {
  place: Place;
  readings: Reading[];
  /** As its view has it, with no values. */
  alone?: Reading;
  /** A condition stands before it. */
  isConditional?: boolean;
  /** The evidence that a browser ever follows it as it is read here. */
  isFollowed: () => Evidence;
  /** It stands in the options of a package, and `place` is the package's own code. */
  isOption?: boolean;
}

export const UNSENT: Sending = { method: 'ALL', hooks: [] };
