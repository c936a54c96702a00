// What does an engine put around a view, and where does it look for a view's includes?
import { isAbsent, plainText, truthOf } from '../../../evaluator/values';
import { peek } from '../../../inspector/peek';
import { defaultLayoutOf, filesTried, symptomOf } from '../../../pages/look-up';
import type { Include } from '../../../pages/walk/page';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { settingsByName } from './locals';
import type { Render } from './renders';
import { comesAfter } from './setups';
import type { AppView } from './views';

const layoutMiddleware = oncePerApp((app) =>
  app.middleware.filter((placement) =>
    app.summariesOf(placement).some(({ standsFor }) => standsFor?.name === 'express-ejs-layouts'),
  ),
);

export interface Layout {
  name: string;
  tried: string[] | undefined;
  symptom: string;
  /** The engine does without it. */
  isOptional?: boolean;
}

const layoutOfEngine = ({ setup, engine, file: from }: AppView, name: string): Layout => ({
  name,
  tried: filesTried({ setup, engine, from, kind: 'layout', name }),
  symptom: symptomOf(engine, 'layout'),
});

/** The layout that a render surely puts around its view, if there is one. */
export function layoutOf(app: AuditedApp, render: Render): Layout | undefined {
  const { placement, view } = render;
  const given = render.given('layout');
  const isSaid = given && !isAbsent(given) && truthOf(given) === true;
  if (!view || (given ? !isSaid : settingsByName(app).has('layout'))) return undefined;
  const { setup, engine } = view;
  const isByMiddleware = layoutMiddleware(app).some((one) => comesAfter(placement, one));
  const isAnotherView = isByMiddleware || engine.name === 'koa-ejs';
  const usual = isByMiddleware && (setup.layout ?? true) === true ? 'layout' : setup.layout;
  const standing = isAnotherView
    ? usual
    : (peek(setup.locals, 'layout') ?? defaultLayoutOf(setup, engine));
  const name = given ? plainText(given) : standing;
  // hbs uses a file called `layout` if there is one.
  if (name === undefined && !given && engine.name === 'hbs')
    return { ...layoutOfEngine(view, 'layout'), isOptional: true };
  if (typeof name !== 'string' || name === '') return undefined;
  if (isAnotherView) return { name, tried: setup.filesFor(name), symptom: setup.symptom };
  return engine.syntax === 'handlebars' || engine.name === 'ejs-mate'
    ? layoutOfEngine(view, name)
    : undefined;
}

export function triedFor({ kind, name, place }: Include): string[] | undefined {
  const { setup, engine, file } = place.view as AppView;
  // A layout that is named in a comment is express-hbs's, whose rule is not known.
  const isForeign = kind === 'layout' && engine.syntax === 'handlebars';
  return isForeign ? undefined : filesTried({ setup, engine, from: file, kind, name });
}
