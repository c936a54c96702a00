// Where middleware puts its own `render` or `redirect` in place, does the name or the URL stay?
import { sourceOf } from '../../../inspector/peek';
import { cached } from '../../../base/cache';
import { isResponse } from '../../../analysis/questions';
import type { Access, Summary } from '../../../analysis/summary';
import { escapeRegExp } from '../../../base/text/regex-syntax';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { doubtful, type Evidence, SHOWN } from '../../evidence';

type Method = 'render' | 'redirect';

/** The variable that a call hands on as it is: `original(name)`, `.call(this, name)` or `.apply(this, args)`. */
const HANDS_ON =
  /^(?:(?:call|apply)\(\s*\w+,|(?!call\b|apply\b)\w+\()\s*(?:\.\.\.)?([\w$]+)\s*[,)]/;

function handsOn({ site }: Access): boolean {
  const source = sourceOf(site.fn);
  const name = HANDS_ON.exec(source.slice(site.offset))?.[1];
  const change = new RegExp(
    String.raw`(?<![\w$.])${escapeRegExp(name ?? '')}(\[0\])?\s*\+?=(?![=>])`,
  );
  return name !== undefined && !change.test(source);
}

function keepsIt({ accesses }: Summary, method: Method): boolean {
  const calls = accesses.filter(
    (one) => isResponse(one) && one.key === method && one.how === 'call',
  );
  // A shim for 'back' changes only that word.
  const isShim = ({ site }: Access): boolean => /['"]back['"]/.test(sourceOf(site.fn));
  return (
    calls.length > 0 &&
    calls.every((call) => handsOn(call) || (method === 'redirect' && isShim(call)))
  );
}

const claims = oncePerApp(() => new Map<Method, Evidence>());

export const keepsArgument = (app: AuditedApp, method: Method): Evidence =>
  cached(claims(app), method, () => {
    for (const fn of app.handlers().keys()) {
      const summary = app.summaryOf(fn);
      const isSetting = (one: Access): boolean =>
        isResponse(one) && one.key === method && /^(set|define)$/.test(one.how);
      const isKnown = summary.packages.some(({ known }) => known.views);
      const setting = isKnown ? undefined : summary.accesses.find(isSetting);
      if (setting && !keepsIt(summary, method))
        return doubtful(
          `a middleware replaces ${method}, and may change what it is given`,
          setting.site,
        );
    }
    return SHOWN;
  });
