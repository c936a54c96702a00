// Which changes to `req.query` are lost, where each read of it gives a new object?
import type { AnyNode } from 'acorn';
import { nodesAround } from '../../../analysis/nodes';
import type { Access, Site, Summary } from '../../../analysis/summary';
import type { KnownPackage } from '../../../models/packages/behaviour';
import type { Placement } from '../../../routes/table/placements';
import type { AuditedApp } from '../../audited-app';
import { type Evidence, presumed, weakest } from '../../evidence';
import { allSteps, type Step, stepsBefore } from '../../queries/chain/steps';
import { nothingCures, patchesOf, replacersOf } from './patches';

export interface LostWrite {
  is: 'lost-write';
  placement: Placement;
  at: Site;
  /** Empty where it is not known, or is any. */
  key: string;
  by?: KnownPackage;
  evidence: Evidence;
}

type Write = Pick<LostWrite, 'at' | 'key' | 'by'>;

const QUERY = 'request.query';

const isQuery = (node: AnyNode | undefined): boolean =>
  node?.type === 'MemberExpression' &&
  node.property.type === 'Identifier' &&
  node.property.name === 'query';

/** `req.query.page = 1` and `Object.assign(req.query, ...)` change an object that no variable has. */
function isDirect(at: Site): boolean {
  const nodes = nodesAround(at);
  const call = nodes.at(-3);
  const isCallee = call?.type === 'CallExpression' && call.callee === nodes.at(-2);
  return isQuery(isCallee ? call.arguments[0] : nodes.at(-2));
}

const isDeletion = ({ args: [value] }: Access): boolean =>
  value?.exact === true && value.values[0] === undefined;

const reads = ({ accesses }: Summary, key: string): boolean =>
  accesses.some(
    (one) => one.on === QUERY && one.how === 'get' && one.sure && (!key || one.key === key),
  );

function firstLostAt(app: AuditedApp, step: Step): Write | undefined {
  const isReadLater = (key: string): boolean =>
    allSteps(app).some(
      (later) => reads(later.summary, key) && stepsBefore(app, later)?.includes(step),
    );
  for (const { known: by, site: at, sure } of step.summary.packages) {
    if (!sure || !by.writesQuery) continue;
    const key = by.writesQuery === 'whole' ? '' : by.writesQuery.find(isReadLater);
    if (key !== undefined) return { at, key, by };
  }
  // A copy that is changed may be for the handler's own use, as one is that it deletes from.
  const write = step.summary.accesses.find(
    (one) =>
      one.on === QUERY &&
      one.how === 'set' &&
      one.sure &&
      (isDirect(one.site) || (!isDeletion(one) && isReadLater(one.key))),
  );
  return write && { at: write.site, key: write.key };
}

export function* lostQueryWritesIn(app: AuditedApp): Generator<LostWrite> {
  if (!app.framework.reparsesQuery || patchesOf(app).unlocks('request', 'query')) return;
  if (replacersOf(app, 'request', 'query').length > 0) return;
  const reported = new Set<unknown>();
  for (const step of allSteps(app)) {
    const write = reported.has(step.fn) ? undefined : firstLostAt(app, step);
    // One middleware that keeps the query mends every use of a package.
    if (!write || reported.has(write.by?.name)) continue;
    reported.add(write.by?.name ?? step.fn);
    const access = { on: 'request', key: 'query', site: write.at };
    const uncured = nothingCures(app, step, { cure: 'defining' }, access);
    const { placement } = step;
    if (uncured)
      yield { is: 'lost-write', placement, ...write, evidence: weakest(uncured, presumed()) };
  }
}
