// Which function should a finding name, when it rests on code that was not read?
import { nameOf } from '../../../inspector/peek';
import { locate } from '../../../analysis/sites';
import type { Summary } from '../../../analysis/summary';
import { inDependency } from '../../../base/text/location';
import type { AuditedApp } from '../../audited-app';
import type { Evidence } from '../../evidence';

/** The app's own function in which the request is lost, or else the handler that leads there. */
export function presumedOf(app: AuditedApp, { unread, entries: [first] }: Summary): Evidence {
  return {
    kind: 'presumed',
    // Most evidence is never shown, and finding a function's file is dear.
    get unread() {
      const isOwn = unread && !inDependency(locate(unread.site));
      if (!first || (isOwn && nameOf(unread.site.fn))) return unread?.site;
      const handler = app.siteOfHandler(first.calledAs);
      return isOwn && !nameOf(handler.fn) ? unread.site : handler;
    },
  };
}
