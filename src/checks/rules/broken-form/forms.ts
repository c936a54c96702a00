// Which forms cannot be sent as their markup means them?
import type { Fault, FormFault } from '../../../pages/form-faults';
import { withStars } from '../../../base/text/holes';
import { probe } from '../../../routes/table/probe';
import { addressOf } from '../../queries/links/addresses';
import type { Location } from '../../../base/text/location';
import type { AuditedApp } from '../../audited-app';
import { doubtfulIf, type Evidence, weakest } from '../../evidence';
import { isCatchAll } from '../../queries/links/answers';
import { isBoosted, isSentByScript } from '../../queries/views/scripts';
import { gather } from '../../queries/views/pages';

export type BrokenForm = Fault & { location: Location; evidence: Evidence };

/** A form that says DELETE and is sent as GET does its job, if only GET is there to take it. */
function worksAsGet(app: AuditedApp, fault: FormFault): boolean {
  const addresses = fault.action.map((one) => addressOf(one));
  const methods = addresses
    .flatMap((one) =>
      one.is === 'path' ? probe(app.root, { method: 'ALL', path: withStars(one.path) }) : [],
    )
    .flatMap(({ placement }) => (isCatchAll(placement) ? [] : placement.method));
  return (
    fault.kind === 'method' &&
    methods.length > 0 &&
    methods.every((one) => one === 'GET' || one === 'ALL')
  );
}

export function brokenFormsOf(app: AuditedApp): BrokenForm[] {
  return gather(app, ({ formFaults }) => formFaults).flatMap(
    ({ place, alone, shown, evidence: isShown }) => {
      const fault = (alone ?? shown[0])?.item;
      if (!fault) return [];
      const isScripted = fault.isScripted || isSentByScript(app, fault.hooks) || isBoosted(app);
      const evidence = weakest(
        doubtfulIf(isScripted && fault.kind !== 'nested', 'a script may send the form itself'),
        doubtfulIf(worksAsGet(app, fault), 'its route takes GET, so it works all the same'),
        isShown,
      );
      return { ...fault, location: place.view.locate(place.offset), evidence };
    },
  );
}
