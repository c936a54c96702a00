// Does a script of the site send this form or link itself?
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { LIMITS } from '../../errors/limits';
import { type AuditedApp, oncePerApp } from '../audited-app';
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

/** What the scripts that send requests look for in a page. They are read only once a form seems broken. */
const selectors = oncePerApp((app) => {
  const inline = [...viewsOf(app).read.values()].flatMap(({ scripts }) => scripts);
  const found = new Set<string>();
  for (const script of [...inline, ...scriptFiles(app)].filter((text) => SENDS.test(text))) {
    if (EVERY_FORM.test(script)) found.add('form');
    for (const [text] of script.matchAll(STRING_OR_LOOK_UP))
      for (const [, selector, id, name] of text.matchAll(SELECTOR))
        found.add(selector ?? `#${id ?? name}`);
  }
  return found;
});

export const isSentByScript = (app: AuditedApp, hooks: readonly string[]): boolean =>
  hooks.some((hook) => selectors(app).has(hook));

/** Turbo, Unpoly and htmx's boost send every form, by whatever method it names. */
export const isBoosted = oncePerApp((app) =>
  [...viewsOf(app).read.values()].some((view) => view.isBoosted),
);
