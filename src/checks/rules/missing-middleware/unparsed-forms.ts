// Which forms are sent in an encoding that no parser on their route's way takes?
import { withStars } from '../../../base/text/holes';
import { probe } from '../../../routes/table/probe';
import type { TagLink } from '../../../pages/links';
import type { Location } from '../../../base/text/location';
import type { AuditedApp } from '../../audited-app';
import { doubtfulIf, type Evidence, weakest } from '../../evidence';
import { addressOf } from '../../queries/links/addresses';
import { providersIn, noneProvides, unreadAmong } from '../../queries/members/providers';
import { hasNoHost, standsAlone } from '../../queries/members/hosts';
import { type Requirement, requirementsOf, readsStream } from '../../queries/members/requirements';
import { rendersShowing } from '../../queries/views/renders';
import { isBoosted, isSentByScript } from '../../queries/views/scripts';
import { isEverShown } from '../../queries/views/values';
import { type AppView, viewsOf } from '../../queries/views/views';
import { parsersAmong, takesType } from '../../queries/chain/body';
import { type Step, stepsBefore, stepsOf } from '../../queries/chain/steps';
import { sampleOf } from '../../../routes/table/samples';

export interface UnparsedForm {
  step: Step;
  requirement: Requirement;
  encoding: string;
  form: Location;
  evidence: Evidence;
}

/** A form with no action goes to the page that shows it. */
function pathsOf(app: AuditedApp, view: AppView, { source, spellings }: TagLink): string[] {
  if (source === 'page')
    return rendersShowing(app, view).flatMap(({ placement }) => sampleOf(placement) ?? []);
  return spellings.flatMap((spelling) => {
    const address = addressOf(spelling, view.base);
    return address.is === 'path' && !address.lead ? withStars(address.path) : [];
  });
}

function unparsedAt(
  app: AuditedApp,
  view: AppView,
  link: TagLink,
  path: string,
): UnparsedForm | undefined {
  const { encoding, hooks, start } = link;
  const route = probe(app.root, { method: 'POST', path }).find(
    ({ placement }) => placement.method === 'POST',
  )?.placement;
  const requirementOf = ({ summary }: Step): Requirement | undefined =>
    requirementsOf(summary).find(({ member }) => member === 'request.body');
  const step = route && stepsOf(app, route).findLast(requirementOf);
  const requirement = step && requirementOf(step);
  if (!encoding || !step || !requirement) return undefined;
  const way = [...(stepsBefore(app, step) ?? []), step];
  // With no parser at all, the body is missing whatever is sent.
  const parsers = parsersAmong(way) ?? [];
  const isParsed = parsers.some(({ types }) => types.some((type) => takesType(type, encoding)));
  if (parsers.length === 0 || isParsed || way.some(({ summary }) => readsStream(summary)))
    return undefined;
  const evidence = weakest(
    doubtfulIf(isSentByScript(app, hooks) || isBoosted(app), 'a script may send the form itself'),
    isEverShown(app, view, start),
    standsAlone(app, 'parse it'),
    hasNoHost(app, requirement.at, 'parse it'),
    noneProvides(app, unreadAmong(app, way, requirement.member), requirement.member),
  );
  return { step, requirement, encoding, form: view.locate(start), evidence };
}

export function unparsedForms(app: AuditedApp): UnparsedForm[] {
  const providers = providersIn(app).get('request.body') ?? [];
  if (providers.length === 0) return [];
  const forAll = providers.filter(
    ({ placement: { kind, path, scope } }) => kind === 'use' && path === '/' && !scope.mount,
  );
  const types = parsersAmong(forAll)?.flatMap((parser) => parser.types) ?? ['*/*'];
  const isOpen = ({ encoding }: TagLink): boolean =>
    encoding !== undefined && !types.some((type) => takesType(type, encoding));
  return [...viewsOf(app).read.values()].flatMap((view) =>
    view.links
      .filter(isOpen)
      .flatMap((link) =>
        pathsOf(app, view, link).flatMap((path) => unparsedAt(app, view, link, path) ?? []),
      ),
  );
}
