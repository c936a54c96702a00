import type { AuditedApp } from '../audited-app';
import { readsParam } from '../queries/params/reads';
import { faultOfMounting, firstRouteIn, placementsIn } from './invalid-path/mount-faults';
import { faultOfPath, type PathFault, type PathFaultCode } from './invalid-path/path-faults';
import type { Spellings } from '../../routes/frameworks/framework';
import type { Placement } from '../../routes/table/placements';
import type { Problem, Rule } from '../rule';

const END_MOUNT = "End the mount's path at its last fixed segment.";

const MESSAGES: Record<PathFaultCode, (fault: PathFault, framework: Spellings) => string> = {
  'undefined-prefix': () =>
    'The path starts with the word undefined, so its prefix was not set when it was built. Set it before this line runs.',
  'no-slash': ({ meant }) =>
    `The path does not start with a slash, and every URL does, so it never matches. Write ${meant}.`,
  'query-string': () =>
    'The path holds a query string, but routers match only what comes before the ?, so it never matches. Take the query out, and read it in the handler.',
  'two-slashes': ({ meant }) =>
    `The path holds two slashes in a row, so ${meant} does not match it. Take the slash off the end of its prefix.`,
  'capture-in-text-mount': (_, { mounter }) =>
    `${mounter} takes its prefix as text and captures nothing, so no value matches it. Use a router with this prefix.`,
  'braced-capture': ({ found, meant }) =>
    `${found} is not a capture here, but text, so no value matches it. Write :${meant}.`,
  'bracketed-capture': ({ found, meant }) =>
    `${found} is not a capture here, so no value matches it. Write :${meant}.`,
  'lost-backslash': ({ found }) =>
    `The capture's pattern matches only the letter ${found}: its backslash was lost in the string. Write \\\\${found}.`,
  dollar: (_, { version }) =>
    `${version} takes $ in a path for the end of the URL, so this one never matches. Write \\\\$.`,
  'hyphenated-name': ({ found = '', meant }) => {
    const hyphen = found.indexOf('-');
    return `A capture's name ends at a hyphen, so ${found} captures ${found.slice(1, hyphen)} and then needs the text ${found.slice(hyphen)}. Write ${meant}.`;
  },
  'regexp-in-text': () =>
    'This router takes ^, $ and | in a string for text, so the path matches no such URL. Use a RegExp, or an array of paths.',
  'new-optional-part': ({ found }, { newPaths }) =>
    `${found} is an optional part only in ${newPaths}; here it is not, so URLs without it do not match. Write /:name? instead.`,
  'new-wildcard': ({ found }, { newPaths, params }) =>
    `*${found} is a named wildcard only in ${newPaths}; here it matches only URLs that end in ${found}. Write * and read ${params}[0].`,
  'never-sent': ({ found }) =>
    `Browsers never send ${found} or what follows it as part of a path, so this one never matches. Take it out.`,
  'outer-space': () =>
    'The path starts or ends with a space, so the URL that you mean does not match it. Take the space out.',
  'sent-encoded': ({ found, meant }) =>
    `Browsers encode ${JSON.stringify(found)}, and routers match the encoded path, so this one never matches. Write ${meant}.`,
  'anchored-at-letter': () =>
    'The RegExp is anchored at a letter, but every path starts with a slash, so it never matches. Start it with ^\\/.',
  'stateful-flag': ({ found }) =>
    `A RegExp with the ${found} flag remembers where it last matched, so it fails on every other request. Take the flag off.`,
  'flag-drops-captures': ({ found }, { name }) =>
    `A RegExp with the ${found} flag gives ${name} no captures. Take the flag off.`,
  'named-groups': (_, { beforeNamedGroups }) =>
    `${beforeNamedGroups} does not know named groups, and throws on each URL that this RegExp matches. Use plain groups, or upgrade.`,
  'miscounted-groups': ({ found }) =>
    `The router takes an escaped bracket or a lookbehind in this RegExp for a group, so ${found} does not get its own value. Write \\x28 for a literal bracket.`,
  'router-as-handler': ({ found }) =>
    `A router is given to ${found}(), which does not take the path off the URL, so none of its routes can match. Mount it with use().`,
  'runs-into-prefix': ({ found, meant }) =>
    `The path does not start with a slash, so it runs into the router's prefix ${found}. Write ${meant}.`,
  'mount-takes-slash': ({ found, meant }) =>
    `The mount ${found} takes the slash that this route starts with, so ${meant} does not match. ${END_MOUNT}`,
  'mount-takes-all': ({ found, meant }) =>
    `The mount ${found} takes the whole path and leaves its router only /, so ${meant} does not match. ${END_MOUNT}`,
};

const isReadIn = (app: AuditedApp, placements: Placement[], name: string): boolean =>
  placements.some((placement) =>
    app.summariesOf(placement).some((summary) => readsParam(summary, name)),
  );

/** A router that copies its prefix into each middleware's path would repeat a fault of that prefix. */
const hasCopiedPrefix = ({ scope, path }: Placement): boolean =>
  scope.router.runs !== undefined && path.includes('//');

export const rule: Rule<Problem & PathFault> = {
  name: 'invalid-path',
  level: 'error',
  description: 'A path or mount cannot match what was meant.',
  yieldsTo: [],

  *check(app) {
    // One use() makes a layer for each of its arguments, and its path is reported once.
    const reportedMounts = new Set<string>();
    for (const scope of app.scopes) {
      const { mount, path } = scope;
      if (!mount) continue;
      const level = { pattern: mount.pattern, siblings: mount.layer.patterns, scope: mount.scope };
      const fault = faultOfPath(app, level, (name) => isReadIn(app, placementsIn(scope), name));
      if (!fault) continue;
      reportedMounts.add(path);
      yield { ...fault, placement: firstRouteIn(scope), route: { method: 'USE', path } };
    }
    for (const placement of app.placements) {
      const { kind, path, pattern, layer, scope } = placement;
      if (kind === 'use' && (reportedMounts.has(path) || hasCopiedPrefix(placement))) continue;
      const level = { pattern, siblings: layer.patterns, scope };
      const fault =
        faultOfPath(app, level, (name) => isReadIn(app, [placement], name)) ??
        (kind === 'route' ? faultOfMounting(app, placement) : undefined);
      if (!fault) continue;
      if (kind === 'use') reportedMounts.add(path);
      yield { ...fault, placement };
    }
  },

  explain: (fault, words) => MESSAGES[fault.code](fault, words.framework),
};
