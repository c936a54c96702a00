// Does a script of the site send this form or link itself?
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { LIMITS } from '../../../base/errors/limits';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { staticServersOf } from '../links/static-files';
import { diskOf, viewsOf } from './views';

const SENDS =
  /\bfetch\s*\(|\.(?:ajax\w*|post|put|submit)\s*\(|XMLHttpRequest|axios|FormData|FileReader|FilePond|Dropzone|\.emit\s*\(|\.(?:method|action)\s*=/;
const LIBRARY = /\.min\.js$|(^|\/)(vendors?|libs?|bower_components)\/|jquery|bootstrap/i;
const SELECTOR =
  /['"`\s,]\w*([#.][A-Za-z][\w-]*)|(?:getElementById\(|forms\[|name=)\s*\\?['"]?([\w-]+)|\b(?:forms|document)\.(\w+)/g;
const STRING_OR_LOOK_UP =
  /(?:getElementById\(|forms\[)\s*['"][\w-]+|\b(?:forms|document)\.\w+(?!\w*\()|(['"`])[^'"`\n]{1,120}\1/g;
const EVERY_FORM = /\(\s*['"]form['"]\s*\)/;
const STOPS_SUBMIT = /submit\b[^]{0,200}(preventDefault|return\s+false)/;
const USES_ACTION = /\.action\b|['"]action['"]|\.(submit|ajaxSubmit|requestSubmit)\(\)/;
const MOST_FILES = 200;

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

/**
 * What the scripts that send requests look for in a page, and whether each such script goes to a URL
 * of its own. They are read only once a form seems broken.
 */
const selectors = oncePerApp((app) => {
  const inline = [...viewsOf(app).read.values()].flatMap(({ scripts }) => scripts);
  const found = new Map<string, { replaces: boolean }>();
  for (const script of [...inline, ...scriptFiles(app)].filter((text) => SENDS.test(text))) {
    const replaces = STOPS_SUBMIT.test(script) && !USES_ACTION.test(script);
    const add = (selector: string): unknown =>
      found.set(selector, { replaces: replaces && found.get(selector)?.replaces !== false });
    if (EVERY_FORM.test(script)) found.set('form', { replaces: false });
    for (const [text] of script.matchAll(STRING_OR_LOOK_UP))
      for (const [, selector, id, name] of text.matchAll(SELECTOR))
        add(selector ?? `#${id ?? name}`);
  }
  return found;
});

export const isSentByScript = (app: AuditedApp, hooks: readonly string[]): boolean =>
  hooks.some((hook) => selectors(app).has(hook));

/** Whether a script stops the form, which it knows by its id, and never asks for its action. */
export const isReplacedByScript = (app: AuditedApp, hooks: readonly string[]): boolean =>
  hooks.includes('form') &&
  hooks.some((hook) => hook.startsWith('#') && selectors(app).get(hook)?.replaces);

/** Turbo, Unpoly and htmx's boost send every form, by whatever method it names. */
export const isBoosted = oncePerApp((app) =>
  [...viewsOf(app).read.values()].some((view) => view.isBoosted),
);
