import type { Hit } from '../routes/table/dispatch';
import type { RoutePlacement } from '../routes/table/placements';

/** What a request adds to the building of a URL. Each is asked for only by a URL that needs it. */
export interface Surroundings {
  /** The path of the mounts outside the app, where it is a sub-app. */
  outer(): string;
  position(): Hit | undefined;
  origin(): string | undefined;
  /** What the `defaults` option gives for this request. */
  defaults(): object | undefined;
  /** The request's own query, as the app's parser gave it. */
  query(): unknown;
  /** Told of each URL's route, and its path within the app. */
  readonly watch?: (placement: RoutePlacement, path: string) => void;
}
