// A handler reads a param that its path lacks. Does a capture there look like its new name?
import type { PathCapture } from '../../../routes/table/levels';
import type { Placement } from '../../../routes/table/placements';
import { alike } from '../../../base/text/nearest';
import type { AuditedApp } from '../../audited-app';
import { useOf } from '../../queries/params/capture-use';

export interface RenameSigns {
  /** The captures that nothing is seen to read by name. */
  spare: PathCapture[];
  /** One of them is spelled nearly as the param is. */
  isRespelt: boolean;
  /** That, or one of them is an ordinary capture, and no code takes the params whole. */
  looksRenamed: boolean;
  /** Unread code may use such a capture, so it is not reported as unused. */
  escapesNotice: boolean;
}

export function signsOfRename(
  app: AuditedApp,
  placement: Placement,
  param: string,
  given: PathCapture[],
): RenameSigns {
  const uses = new Map(given.map((capture) => [capture, useOf(app, placement, capture).is]));
  const spare = given.filter((capture) => uses.get(capture) !== 'used');
  const ordinary = spare.filter(({ wildcard, name }) => !wildcard && !name.startsWith('_'));
  const isRespelt = spare.some(({ name }) => alike(name, param));
  return {
    spare,
    isRespelt,
    looksRenamed: isRespelt || ordinary.some((capture) => uses.get(capture) !== 'whole'),
    escapesNotice: ordinary.some((capture) => uses.get(capture) === 'likely'),
  };
}

/** Whether the same handler serves the same path elsewhere, with one of these captures called `param`. */
export function hasTwinWith(
  app: AuditedApp,
  placement: Placement,
  param: string,
  spare: PathCapture[],
): boolean {
  const paths = spare.map(({ name }) => placement.path.replace(`:${name}`, () => `:${param}`));
  return app.routes.some(
    ({ path, handlers }) => paths.includes(path) && handlers.at(-1) === placement.handlers.at(-1),
  );
}
