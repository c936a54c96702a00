// What do the client's calls send to the routes that they reach?
import type { Location } from '../../../base/text/location';
import type { FormParts } from '../../../pages/client/request';
import type { Placement } from '../../../routes/table/placements';
import { oncePerApp } from '../../audited-app';
import { type Evidence, presumed } from '../../evidence';
import { callVerdictsOf } from './verdicts';

export interface FormDataCall extends FormParts {
  location: Location;
  method: string;
  /** With its holes. */
  path: string;
  routes: Placement[];
  evidence: Evidence;
}

/** The calls that send a `FormData`, which goes as multipart, to one route. */
export const formDataCalls = oncePerApp((app): FormDataCall[] =>
  callVerdictsOf(app).forms.flatMap(({ call: { form, location }, path, routes }) => {
    const [route, other] = routes;
    if (!form || !route || other || !/^(POST|PUT|PATCH|ALL)$/.test(route.method)) return [];
    return { ...form, location, method: route.method, path, routes, evidence: presumed() };
  }),
);
