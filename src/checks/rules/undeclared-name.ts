import { readFileSync } from 'node:fs';
import { HOME } from '../../base/home';
import { escapeRegExp } from '../../base/text/regex-syntax';
import { inDependency } from '../../base/text/location';
import { closureOf } from '../../inspector/closure';
import { loadedScripts } from '../../inspector/source-maps';
import type { Site } from '../../analysis/summary';
import { STOCK } from '../../models/frameworks/members';
import { type AuditedApp, oncePerApp } from '../audited-app';
import { doubtfulIf } from '../evidence';
import { firmestAtEach, isAuthorsCode, judgedHandlers } from '../queries/handlers/judged';
import { callsUndeclaredNext } from '../queries/handlers/last-call';
import type { Problem, Rule } from '../rule';

type Undeclared = Problem & { at: Site; name: string };

const GLOBAL = String.raw`\bglobal(This)?\b`;

const ownTexts = oncePerApp(() =>
  loadedScripts().flatMap(({ file }) => {
    try {
      return inDependency({ file }) || file.startsWith(HOME) ? [] : readFileSync(file, 'utf8');
    } catch {
      return []; // code that was made as the app ran
    }
  }),
);

/** Whether the app's code sets a global of this name, or only may: by a computed key, or with no declaration. */
function becomesGlobal(app: AuditedApp, name: string): 'surely' | 'perhaps' | undefined {
  const word = escapeRegExp(name);
  const holds = (text: string, pattern: string): boolean => new RegExp(pattern, 'm').test(text);
  if (ownTexts(app).some((text) => holds(text, String.raw`${GLOBAL}[^\n;]{0,12}\.${word}\b`)))
    return 'surely';
  const maySet = (text: string): boolean =>
    holds(text, String.raw`${GLOBAL}[^\n;.]{0,12}\[[^\]]*\]\s*=[^=]`) ||
    (holds(text, String.raw`[(=]\s*${GLOBAL}\s*[,;)]`) && holds(text, String.raw`\b${word}\b`)) ||
    (holds(text, String.raw`(^|[;{}()])[ \t]*${word}\s*=[^=>]`) &&
      !holds(text, String.raw`\b(let|var)\s+${word}\b`));
  return ownTexts(app).some(maySet) ? 'perhaps' : undefined;
}

function* undeclaredNames(app: AuditedApp): Generator<Undeclared | undefined> {
  for (const [handler, placement] of judgedHandlers(app)) {
    yield;
    const { freeNames, codePaths } = app.summaryOf(handler);
    for (const { name, site } of freeNames) {
      if (name in globalThis || closureOf(site.fn)?.variables.has(name) !== false) continue;
      // A request that hangs for it is no-response's to report.
      const hangs =
        name === 'next' && codePaths.some(({ actions }) => actions.some(callsUndeclaredNext));
      if (hangs || !isAuthorsCode(site)) continue;
      const global = becomesGlobal(app, name);
      const evidence = doubtfulIf(global === 'perhaps', 'other code may make it a global');
      if (global !== 'surely') yield { placement, handler, at: site, name, evidence };
    }
  }
}

export const rule: Rule<Undeclared> = {
  name: 'undeclared-name',
  level: 'warning',
  description: 'A handler uses a name that no scope declares.',
  yieldsTo: ['handler-arity', 'handler-signature'],
  absent: () => 'part',

  check: (app) => firmestAtEach(undeclaredNames(app)),

  explain({ at, name }, words) {
    const fix = STOCK.has(name)
      ? `Did you mean ${words.framework.reply}.${name}?`
      : 'Declare it, or import it.';
    return `${words.handler(at.fn)} uses ${name}, which nothing declares, so it fails there with "${name} is not defined". ${fix}`;
  },
};
