// Is a view left over, so that no visitor meets its mistakes?
import { cached } from '../../../base/cache';
import { escapeRegExp } from '../../../base/text/regex-syntax';
import { nameIn } from '../../../pages/look-up';
import type { View } from '../../../pages/view';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { ownCodeHas } from '../own-code';
import { rendersOf } from './renders';
import { viewsOf } from './views';

/** Only then does it mean anything that no render names a view. */
const knowsEachRender = oncePerApp((app) => {
  const renders = rendersOf(app);
  return !app.isPartOfSite && renders.length > 0 && renders.every(({ view }) => view);
});

function isNamedNowhere(app: AuditedApp, { file }: View): boolean {
  const views = viewsOf(app).read;
  const view = views.get(file);
  if (!view?.engine.isExact || view.setup.hasOwnRender || !knowsEachRender(app)) return false;
  const steps = nameIn(view.setup, file).replace(/(\/index)?\.\w+$/, '');
  const [name, last] = [steps, steps.replace(/.*\//, '')].map(escapeRegExp);
  // Code that was not read may render it, as a mail for one, and an include may be computed.
  const mention = new RegExp(`(['"\`]_?${last}|(?<![\\w-])${name})(/index)?(\\.\\w+)?['"\`]`);
  const folder = new RegExp(`['"\`/]${escapeRegExp(steps.replace(/[^/]*$/, ''))}(['"]|\\$\\{)`);
  const forms = steps.includes('/') ? [mention, folder] : [mention];
  return !forms.some(
    (form) =>
      ownCodeHas(app, form) || [...views.values()].some(({ program }) => form.test(program.source)),
  );
}

const answers = oncePerApp(() => new Map<View, boolean>());

/** For a view that is in the page of no render. */
export const isLeftOver = (app: AuditedApp, view: View): boolean =>
  cached(answers(app), view, () => isNamedNowhere(app, view));
