import { nothingCures, patchesOf } from './handler-signature/patches';
import { type AbsentMethod, absentMethodsIn } from './handler-signature/absent-methods';
import { type LostWrite, lostQueryWritesIn } from './handler-signature/query-writes';
import type { Misuse } from '../../routes/frameworks/framework';
import type { Site, Access } from '../../analysis/summary';
import type { AuditedApp } from '../audited-app';
import { presumed, SHOWN, weakest } from '../evidence';
import type { Problem, Rule } from '../rule';
import type { Words } from '../words';

type Misused = { is: 'misuse'; misuse: Misuse; access: Access | undefined };
type WrongSignature = Problem & { at: Site } & (Misused | LostWrite | AbsentMethod);

/** Each framework lists the ways to get it wrong, with their words. */
function* misusesIn(app: AuditedApp): Generator<WrongSignature> {
  for (const [fn, placement] of app.handlers()) {
    for (const misuse of app.framework.misuses) {
      const found = misuse.find(app.summaryOf(fn), patchesOf(app));
      if (!found) continue;
      const access = found === true ? undefined : found;
      const uncured = access ? nothingCures(app, { placement, fn }, misuse, access) : SHOWN;
      if (!uncured) continue;
      const evidence = weakest(uncured, misuse.isWarning ? presumed() : SHOWN);
      yield { is: 'misuse', placement, at: access?.site ?? { fn }, misuse, access, evidence };
      break;
    }
  }
}

function explainLostWrite({ by, key, at }: LostWrite, words: Words): string {
  const { version, roles } = words.framework;
  const query = words.member('request.query');
  const keep = `Object.defineProperty(${roles.request}, 'query', { value: ${query}, writable: true }) in a middleware before it`;
  if (by?.writesQuery === 'whole')
    return `${by.name} assigns to ${query}, which is a getter in ${version}, so each request fails with "Cannot set property query". Remove it, or call ${keep}.`;
  const other = by ? `Read matchedData(${roles.request})` : `Keep it in ${roles.locals}`;
  const fix = by && !key ? `Call ${keep}` : `${other}, or call ${keep}`;
  return `${by?.name ?? words.handler(at.fn)} changes ${key ? `${query}.${key}` : query}, but ${version} parses the query anew at each read, so the change is lost. ${fix}.`;
}

export const rule: Rule<WrongSignature> = {
  name: 'handler-signature',
  level: 'error',
  description: "Swapped arguments, the other framework's signature, or an API that is not there.",
  yieldsTo: ['handler-arity', 'uncalled-factory'],

  check: (app) => [...misusesIn(app), ...lostQueryWritesIn(app), ...absentMethodsIn(app)],

  explain(problem, words) {
    const handler = words.handler(problem.at.fn);
    switch (problem.is) {
      case 'misuse': {
        const { access, misuse } = problem;
        return `${handler} ${typeof misuse.explain === 'string' ? misuse.explain : access && misuse.explain(access)}`;
      }
      case 'lost-write':
        return explainLostWrite(problem, words);
      case 'no-prototype': {
        const { method } = problem;
        const holder = words.member(problem.member);
        const fix =
          method === 'hasOwnProperty'
            ? `Call Object.hasOwn(${holder}, name).`
            : `Call it on a copy, { ...${holder} }.`;
        return `${handler} calls ${holder}.${method}(), but ${holder} has no prototype here, so it throws "${method} is not a function". ${fix}`;
      }
      case 'ignored-callback': {
        const { by, member } = problem;
        return `${handler} gives ${words.member(member)}() a callback, which ${by.name} ${by.version} never calls, so the request hangs if the answer is in it. Upgrade ${by.name}, or move that code after the call.`;
      }
    }
  },
};
