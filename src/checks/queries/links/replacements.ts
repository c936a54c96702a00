// Where middleware puts its own `render` or `redirect` in place, does the name or the URL stay?
import { sourceOf } from '../../../inspector/peek';
import { cached } from '../../../base/cache';
import { isResponse } from '../../../analysis/questions';
import type { Touch, Trace } from '../../../analysis/trace';
import { escapeRegExp } from '../../../base/text/regex-syntax';
import { type AuditedApp, oncePerApp } from '../../audited-app';
import { doubtful, type Evidence, SHOWN } from '../../evidence';

type Method = 'render' | 'redirect';

/** The variable that a call hands on as it is: `original(name)`, `.call(this, name)` or `.apply(this, args)`. */
const HANDS_ON =
  /^(?:(?:call|apply)\(\s*\w+,|(?!call\b|apply\b)\w+\()\s*(?:\.\.\.)?([\w$]+)\s*[,)]/;

function handsOn({ site }: Touch): boolean {
  const source = sourceOf(site.fn);
  const name = HANDS_ON.exec(source.slice(site.offset))?.[1];
  const change = new RegExp(
    String.raw`(?<![\w$.])${escapeRegExp(name ?? '')}(\[0\])?\s*\+?=(?![=>])`,
  );
  return name !== undefined && !change.test(source);
}

function keepsIt({ touches }: Trace, method: Method): boolean {
  const calls = touches.filter(
    (one) => isResponse(one) && one.key === method && one.how === 'call',
  );
  // A shim for 'back' changes only that word.
  const isShim = ({ site }: Touch): boolean => /['"]back['"]/.test(sourceOf(site.fn));
  return (
    calls.length > 0 &&
    calls.every((call) => handsOn(call) || (method === 'redirect' && isShim(call)))
  );
}

const claims = oncePerApp(() => new Map<Method, Evidence>());

export const keepsArgument = (app: AuditedApp, method: Method): Evidence =>
  cached(claims(app), method, () => {
    for (const fn of app.handlers().keys()) {
      const trace = app.trace(fn);
      const isSetting = (one: Touch): boolean =>
        isResponse(one) && one.key === method && /^(set|define)$/.test(one.how);
      const isKnown = trace.packages.some(({ known }) => known.views);
      const setting = isKnown ? undefined : trace.touches.find(isSetting);
      if (setting && !keepsIt(trace, method))
        return doubtful(
          `a middleware replaces ${method}, and may change what it is given`,
          setting.site,
        );
    }
    return SHOWN;
  });
