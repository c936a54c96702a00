// Which forms are sent in an encoding that no parser on their route's way takes?
import type { Location } from '../../../base/text/location';
import type { AuditedApp } from '../../audited-app';
import { type Evidence, weakest } from '../../evidence';
import { formDataCalls } from '../../queries/calls/requests';
import { providersIn, noneProvides, unreadAmong } from '../../queries/members/providers';
import { hasNoHost, standsAlone } from '../../queries/members/hosts';
import { type Requirement, requirementsOf, readsStream } from '../../queries/members/requirements';
import { isSentPlainly, type PostedForm, postedFormsOf } from '../../queries/views/posted-forms';
import { parsersAmong, takesType } from '../../queries/chain/body';
import { type Step, stepsBefore, stepsOf } from '../../queries/chain/steps';

export interface UnparsedForm {
  step: Step;
  requirement: Requirement;
  encoding: string;
  form: Location;
  /** A script sends it, as a `FormData`. */
  isCall?: boolean;
  evidence: Evidence;
}

/** A form of a view, or a call with a `FormData`. */
interface Posting extends Pick<PostedForm, 'location' | 'route' | 'encoding'> {
  isCall?: boolean;
  isSent: () => Evidence;
}

const postingsOf = (app: AuditedApp): Posting[] => [
  ...postedFormsOf(app).map((form) => ({ ...form, isSent: () => isSentPlainly(app, form) })),
  ...formDataCalls(app).flatMap(({ location, routes, evidence }) =>
    routes.map((route) => ({
      location,
      route,
      encoding: 'multipart/form-data',
      isCall: true,
      isSent: () => evidence,
    })),
  ),
];

function unparsedAt(app: AuditedApp, form: Posting): UnparsedForm | undefined {
  const { encoding, route } = form;
  const requirementOf = ({ summary }: Step): Requirement | undefined =>
    requirementsOf(summary).find(({ member }) => member === 'request.body');
  const step = stepsOf(app, route).findLast(requirementOf);
  const requirement = step && requirementOf(step);
  if (!encoding || !step || !requirement) return undefined;
  const way = [...(stepsBefore(app, step) ?? []), step];
  // With no parser at all, the body is missing whatever is sent.
  const parsers = parsersAmong(way) ?? [];
  const isParsed = parsers.some(({ types }) => types.some((type) => takesType(type, encoding)));
  if (parsers.length === 0 || isParsed || way.some(({ summary }) => readsStream(summary)))
    return undefined;
  const evidence = weakest(
    form.isSent(),
    standsAlone(app, 'parse it'),
    hasNoHost(app, requirement.at, 'parse it'),
    noneProvides(app, unreadAmong(app, way, requirement.member), requirement.member),
  );
  return { step, requirement, encoding, form: form.location, isCall: form.isCall, evidence };
}

export function unparsedForms(app: AuditedApp): UnparsedForm[] {
  const providers = providersIn(app).get('request.body') ?? [];
  if (providers.length === 0) return [];
  const forAll = providers.filter(
    ({ placement: { kind, path, scope } }) => kind === 'use' && path === '/' && !scope.mount,
  );
  const types = parsersAmong(forAll)?.flatMap((parser) => parser.types) ?? ['*/*'];
  const isOpen = ({ encoding }: Posting): boolean =>
    encoding !== undefined && !types.some((type) => takesType(type, encoding));
  const keyOf = ({ location, route, encoding }: Posting): string =>
    JSON.stringify([location, route.order, encoding]);
  const forms = new Map(
    postingsOf(app)
      .filter(isOpen)
      .map((form) => [keyOf(form), form]),
  );
  return [...forms.values()].flatMap((form) => unparsedAt(app, form) ?? []);
}
