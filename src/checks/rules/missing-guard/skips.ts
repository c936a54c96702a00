// Does a wrapper pass one request straight on, because of its path or its method?
import { always, type Outcome } from '../../../analysis/outcomes';
import { type KnownRequest, scenarioOf } from '../../../analysis/request';
import type { Entry } from '../../../analysis/summary';
import { ANY_REQUEST, testRegExp, withSettings } from '../../../analysis/terms/scenario';
import { unlessOf } from '../../../models/packages/unless';
import type { AuditedApp } from '../../audited-app';

export function skips(app: AuditedApp, { fn, calledAs }: Entry, request: KnownRequest): boolean {
  const unless = unlessOf(fn);
  if (unless) return unless.skips(request, testRegExp);
  const summary = app.summaryOf(calledAs);
  // A next() in a callback comes after whatever was given that callback, which may be the guard.
  const isStraightOn = ({ kind, at, action }: Outcome): boolean =>
    kind === 'passes on' && at.fn === fn && action?.within.length === 1;
  // A branch that the app's settings alone choose is not a skip by path.
  return (
    always(summary, isStraightOn, withSettings(scenarioOf(request))) &&
    !always(summary, isStraightOn, withSettings(ANY_REQUEST))
  );
}
