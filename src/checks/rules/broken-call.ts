import { relative } from 'node:path';
import { LIMITS } from '../../base/errors/limits';
import { unique } from '../../base/lists';
import { hasHole, withStars } from '../../base/text/holes';
import type { Location } from '../../base/text/location';
import { didYouMean } from '../../base/text/nearest';
import { counted, listed } from '../../base/text/phrases';
import type { AuditedApp } from '../audited-app';
import { doubtfulIf, presumed, weakest } from '../evidence';
import { clientsOf } from '../queries/calls/clients';
import { routesReached } from '../queries/calls/reach';
import { callVerdictsOf, type Skip } from '../queries/calls/verdicts';
import { capturedWord } from '../queries/links/captured-words';
import { requestsOf } from '../queries/links/fillings';
import { nearestPath } from '../queries/links/suggestions';
import type { Problem, Rule } from '../rule';
import { switchedOffRoute } from './broken-call/switched-off';

interface BrokenCall extends Problem {
  link: string;
  method: string;
  /** Those that the path does have. */
  methods: string[];
  meant: string | undefined;
  /** Where the request is sent from, if that is in a wrapper. */
  sender: Location | undefined;
  /** A route for it that is in the source, and not registered. */
  declared: Location | undefined;
  /** A word of its path that only an id's capture takes. */
  captured: ReturnType<typeof capturedWord>;
}

const SKIPS: Record<Skip, string> = {
  computed: 'with a computed path',
  base: 'to a base where most calls reach no route of this app',
  mounted: 'to an app that is mounted in another',
};

const nameOf = (file: string): string => relative(process.cwd(), file);
const placeOf = ({ file, line }: Location): string => `${nameOf(file)}:${line}`;
const figure = (limit: number): string => limit.toLocaleString('en-US');

function notesOn(app: AuditedApp): string[] {
  const { all, tooLarge, isPastLimit } = clientsOf(app);
  const { skipped } = callVerdictsOf(app);
  const unparsed = all.flatMap((client) => client.unparsed);
  const kinds = Object.entries(SKIPS).flatMap(([kind, words]) => {
    const calls = skipped.filter(({ why }) => why === kind);
    return calls[0] ? `${calls.length} ${words}, as at ${placeOf(calls[0].call.location)}` : [];
  });
  return [
    isPastLimit &&
      `The front end is past the limit of ${figure(LIMITS.clientFiles)} files or ${figure(LIMITS.clientBytes)} bytes, so its calls are not checked. Name the folders that call this app in the clients setting.`,
    tooLarge[0] !== undefined &&
      `Calls are not checked in ${counted(tooLarge.length, 'file')} of more than ${figure(LIMITS.scriptBytes)} bytes, such as ${nameOf(tooLarge[0])}. For a script that the app serves, the limit is ${figure(LIMITS.servedScriptBytes)}.`,
    unparsed[0] !== undefined &&
      `Calls are not checked in ${counted(unparsed.length, 'script')} that could not be parsed, such as ${placeOf(unparsed[0])}.`,
    // A computed path is usual, and the summary counts it.
    skipped.some(({ why }) => why === 'base') && `Calls that were skipped: ${kinds.join('; ')}.`,
  ].filter((note) => note !== false);
}

/** A hole may hold a slash, and so bring the word to a route that has it. */
function wordReadAsId(app: AuditedApp, method: string, path: string): BrokenCall['captured'] {
  const captured = capturedWord(app, method, path, path);
  const hasWord = (filled: string | undefined): boolean =>
    !filled ||
    routesReached(app, method, filled).some((route) =>
      route.path.split('/').includes(captured?.word ?? ''),
    );
  return captured && ![...requestsOf(app, method, path)].some(hasWord) ? captured : undefined;
}

export const rule: Rule<BrokenCall> = {
  name: 'broken-call',
  level: 'warning',
  description: "A call from the app's own client reaches no route.",
  yieldsTo: [],
  absent: () => 'part',

  *check(app) {
    yield* callVerdictsOf.steps(app);
    for (const { call, path, sample, unanswered: claim } of callVerdictsOf(app).sent) {
      const [method = 'ALL', other] = call.methods;
      const captured = claim || other ? undefined : wordReadAsId(app, method, path);
      const unanswered = claim ?? (captured && presumed());
      if (!unanswered) continue;
      const declared = switchedOffRoute(app, call.methods, path);
      const methods = unique(routesReached(app, 'ALL', sample).map((route) => route.method));
      yield {
        link: withStars(path),
        example: hasHole(path) ? undefined : path,
        location: call.location,
        evidence: weakest(
          doubtfulIf(!!declared, 'the app declares such a route, which its settings may switch on'),
          unanswered,
        ),
        declared,
        captured,
        method: other ? call.methods.join(' or ') : method,
        methods,
        meant: methods.length > 0 ? undefined : nearestPath(app, other ? 'ALL' : method, path),
        sender: call.through.at(-1)?.location,
      };
    }
  },

  explain({ link, method, methods, meant, captured }) {
    if (captured)
      return `Only ${captured.path} takes ${link}, so '${captured.word}' is looked up as its ${captured.capture}. If that route has moved, correct the call.`;
    const fix =
      methods.length > 0
        ? ` That path has only ${listed(methods)}.`
        : didYouMean(meant) || ' Correct it, or add the route.';
    return `No route takes ${method === 'ALL' ? link : `${method} ${link}`}, so this call fails.${fix}`;
  },

  related: ({ sender, declared }) => [
    ...(sender ? [{ message: 'the wrapper that sends it', location: sender }] : []),
    ...(declared ? [{ message: 'the route that is not registered', location: declared }] : []),
  ],

  notes: (problems, app) => notesOn(app),
};
