// Does a script of the site send this form or link itself?
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { cached } from '../../../base/cache';
import { LIMITS } from '../../../base/errors/limits';
import type { Location } from '../../../base/text/location';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { staticServersOf } from '../links/static-files';
import { gather, pagesOf } from './pages';
import { diskOf } from './views';

const SENDS =
  /\bfetch\s*\(|\.(?:ajax\w*|post|put|submit)\s*\(|XMLHttpRequest|axios|FormData|FileReader|FilePond|Dropzone|\.emit\s*\(|\.method\s*=/;
const SETS_ACTION = /\.action\s*\+?=(?!=)|\(\s*['"]action['"]\s*,/;
const LIBRARY = /\.min\.js$|(^|\/)(vendors?|libs?|bower_components)\/|jquery|bootstrap/i;
const SELECTOR =
  /['"`\s,]\w*([#.][A-Za-z][\w-]*)|(?:getElementById\(|forms\[|name=)\s*\\?['"]?([\w-]+)|\b(?:forms|document)\.(\w+)/g;
const STRING_OR_LOOK_UP =
  /(?:getElementById\(|forms\[)\s*['"][\w-]+|\b(?:forms|document)\.\w+(?!\w*\()|(['"`])[^'"`\n]{1,120}\1/g;
const EVERY_FORM = /\(\s*['"]form['"]\s*\)/;
const STOPS_SUBMIT = /submit\b[^]{0,200}(preventDefault|return\s+false)/;
const USES_ACTION = /\.action\b|['"]action['"]|\.(submit|ajaxSubmit|requestSubmit)\(\)/;
const MOST_FILES = 200;

export interface InlineScript {
  /** It has a hole where the view prints a value. */
  text: string;
  locate(offset: number): Location;
}

/** The content of each `<script>` in the app's pages, once. Each branch of a view's condition is in it. */
export const inlineScriptsOf = oncePerApp((app): InlineScript[] =>
  gather(app, ({ scripts, page }) =>
    scripts
      .filter(({ start, end }) => start < end)
      .map((span) => ({ ...span, place: page.placeOf(span.start) })),
  ).flatMap(({ alone, shown }) =>
    (alone ? [alone] : shown.slice(0, 1)).map(({ item: { start, end }, page: { page } }) => ({
      text: page.text.slice(start, end),
      locate(position: number): Location {
        const { view, offset } = page.placeOf(start + position);
        return view.locate(offset);
      },
    })),
  ),
);

function scriptFiles(app: AuditedApp): string[] {
  const files = staticServersOf(app).flatMap(({ root }) =>
    diskOf(app)
      .pathsUnder(root)
      .filter((path) => /\.m?js$/.test(path) && !LIBRARY.test(path))
      .map((path) => join(root, path)),
  );
  return files.slice(0, MOST_FILES).flatMap((file) => {
    try {
      return statSync(file).size > LIMITS.viewBytes ? [] : readFileSync(file, 'utf8');
    } catch {
      return [];
    }
  });
}

const scriptTexts = oncePerApp((app) => [
  ...inlineScriptsOf(app).map(({ text }) => text),
  ...scriptFiles(app),
]);

export const scriptsHave = (app: AuditedApp, form: RegExp): boolean =>
  scriptTexts(app).some((text) => form.test(text));

type Handling = 'replaces' | 'sends' | 'redirects';

/**
 * What the scripts that send requests look for in a page. One `replaces` a form if it stops it and
 * goes to a URL of its own, and `redirects` it if it sets its action. They are read only once a
 * form seems broken.
 */
const selectors = oncePerApp((app) => {
  const found = new Map<string, Set<Handling>>();
  for (const script of scriptTexts(app)) {
    const redirects = SETS_ACTION.test(script);
    if (!redirects && !SENDS.test(script)) continue;
    const replaces = STOPS_SUBMIT.test(script) && !USES_ACTION.test(script);
    const handling = redirects ? 'redirects' : replaces ? 'replaces' : 'sends';
    const add = (selector: string): unknown =>
      cached(found, selector, () => new Set()).add(handling);
    if (EVERY_FORM.test(script)) add('form');
    for (const [text] of script.matchAll(STRING_OR_LOOK_UP))
      for (const [, selector, id, name] of text.matchAll(SELECTOR))
        add(selector ?? `#${id ?? name}`);
  }
  return found;
});

export const isSentByScript = (app: AuditedApp, hooks: readonly string[]): boolean =>
  hooks.some((hook) => selectors(app).has(hook));

/** Whether a script that knows the form by its id sets its action, or stops it and never asks for that. */
export const isReplacedByScript = (app: AuditedApp, hooks: readonly string[]): boolean =>
  hooks.includes('form') &&
  hooks.some((hook) => {
    const handlings = hook.startsWith('#') ? selectors(app).get(hook) : undefined;
    return handlings && (handlings.has('redirects') || !handlings.has('sends'));
  });

/** Turbo, Unpoly and htmx's boost send every form, by whatever method it names. */
export const isBoosted = oncePerApp((app) =>
  pagesOf(app).some(({ page }) => /hx-boost|hotwired|\bturbo\b|unpoly/.test(page.text)),
);
