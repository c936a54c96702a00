// A member that is one slip away from one of the framework's.
import { IncomingMessage, ServerResponse } from 'node:http';
import { firmAccess } from '../../analysis/argument-use';
import type { Access } from '../../analysis/summary';
import { isSlipFor } from '../../base/text/nearest';
import type { Misuse } from './framework';

/** By role, with spaces between the names. */
type Names = Readonly<Record<string, string>>;

export interface Vocabulary {
  /** What handlers call each role. */
  roles: Names;
  methods: Names;
  /** The members that are objects. */
  objects: Names;
  /** Those that are there, and only look like a slip. */
  lookAlikes: RegExp;
}

/** A router that is audited alone has no prototypes to ask. */
const isNodes = (key: string): boolean =>
  key in ServerResponse.prototype || key in IncomingMessage.prototype;

export function misspelling({ roles, methods, objects, lookAlikes }: Vocabulary): Misuse {
  const meanings = new Map<string, string | undefined>();
  const namesOf = (names: Names, role: string): string[] => names[role]?.split(/\s+/) ?? [];

  function slipIn({
    on,
    key: inner,
    how,
  }: Access): { role: string; key: string; meant: string } | undefined {
    const [role = '', opened] = on.split('.');
    if (opened === undefined && how !== 'call') return undefined;
    const key = opened ?? inner;
    const id = `${on} ${opened === undefined ? key : ''}`;
    if (!meanings.has(id)) {
      const all = [...namesOf(methods, role), ...namesOf(objects, role)];
      const isThere = all.includes(key) || lookAlikes.test(key) || isNodes(key);
      const candidates = isThere ? [] : namesOf(opened === undefined ? methods : objects, role);
      meanings.set(
        id,
        candidates.find((name) => isSlipFor(key, name)),
      );
    }
    const meant = meanings.get(id);
    return meant === undefined ? undefined : { role, key, meant };
  }

  return {
    find: (summary, patches) =>
      firmAccess(summary, (access) => {
        const slip = slipIn(access);
        const isAskedFor = ({ on, key, how }: Access): boolean =>
          how === 'test' && on === slip?.role && key === slip.key;
        return (
          slip !== undefined &&
          !summary.accesses.some(isAskedFor) &&
          !patches.anywhere(slip.role, slip.key)
        );
      }),
    cure: 'setting',
    explain(access) {
      const { role = '', key, meant } = slipIn(access) ?? {};
      const [wrong, right] = [key, meant].map((name) => `${roles[role]}.${name}`);
      return access.on === role
        ? `calls ${wrong}(), which is not there, so it throws "${wrong} is not a function". Did you mean ${right}()?`
        : `uses ${wrong}, which is undefined, so it throws. Did you mean ${right}?`;
    },
  };
}
