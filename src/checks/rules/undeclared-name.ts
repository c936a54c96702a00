import { escapeRegExp } from '../../base/text/regex-syntax';
import { closureOf } from '../../inspector/closure';
import { sourceOf } from '../../inspector/peek';
import { requiredFiles } from '../../inspector/required-files';
import type { Site } from '../../analysis/summary';
import { STOCK } from '../../models/frameworks/members';
import type { AuditedApp } from '../audited-app';
import { doubtfulIf } from '../evidence';
import { firmestAtEach, isAuthorsCode, judgedHandlers } from '../queries/handlers/judged';
import { callsUndeclaredNext } from '../queries/handlers/last-call';
import { ownFiles } from '../queries/own-code';
import type { Problem, Rule } from '../rule';

type Undeclared = Problem & { at: Site; name: string };

const GLOBAL = String.raw`\bglobal(This)?\b`;

/** Whether the app's code sets a global of this name, or only may: by a computed key, or with no declaration. */
function becomesGlobal(app: AuditedApp, name: string): 'surely' | 'perhaps' | undefined {
  const word = escapeRegExp(name);
  const holds = (text: string, pattern: string): boolean => new RegExp(pattern, 'm').test(text);
  if (ownFiles(app).some(({ text }) => holds(text, String.raw`${GLOBAL}[^\n;]{0,12}\.${word}\b`)))
    return 'surely';
  const maySet = ({ text }: { text: string }): boolean =>
    holds(text, String.raw`${GLOBAL}[^\n;.]{0,12}\[[^\]]*\]\s*=[^=]`) ||
    (holds(text, String.raw`[(=]\s*${GLOBAL}\s*[,;)]`) && holds(text, String.raw`\b${word}\b`)) ||
    (holds(text, String.raw`(^|[;{}()])[ \t]*${word}\s*=[^=>]`) &&
      !holds(text, String.raw`\b(let|var)\s+${word}\b`));
  return ownFiles(app).some(maySet) ? 'perhaps' : undefined;
}

function* undeclaredNames(app: AuditedApp): Generator<Undeclared | undefined> {
  for (const [handler, placement] of judgedHandlers(app)) {
    yield;
    const { freeNames, codePaths } = app.summaryOf(handler);
    for (const { name, site } of freeNames) {
      // The file's text rules out most names, and spares the inspector.
      if (name in globalThis || requiredFiles()?.isDeclaredAbove(sourceOf(site.fn), name)) continue;
      // A function from another realm has other globals.
      if (!(site.fn instanceof Function) || closureOf(site.fn)?.variables.has(name) !== false)
        continue;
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
