import type { Placement } from '../table/placements';
import { probe } from '../table/probe';
import { samplesOf } from '../table/samples';
import { handlerSignature } from './handler-signature';
import { type Rule, type Subject, subjectName } from './shared/subject';

const hasLaterMatch = ({ root }: Subject, placement: Placement): boolean =>
  samplesOf(placement).some((path) =>
    probe(root, { method: placement.method, path }).some(
      (hit) => hit.placement.order > placement.order,
    ),
  );

export const unawaitedNext: Rule = function* (subject) {
  if (subject.app.style !== 'koa') return;
  const explained = subject.explainedBy(handlerSignature);
  for (const [fn, placement] of subject.handlers()) {
    const [site] = explained.has(placement) ? [] : subject.trace(fn).dropped;
    if (!site) continue;
    const message = `${subjectName(site.fn, 'The middleware')} drops the promise of next(), so Koa answers before later middleware has finished, and their errors go unhandled. Await or return it.`;
    // With nothing after it, nothing is lost yet.
    const isLast =
      placement.kind === 'route' &&
      fn === placement.handlers.at(-1) &&
      !subject.middleware.some(({ order }) => order > placement.order) &&
      !hasLaterMatch(subject, placement);
    yield { placement, site, message, atMost: isLast ? 'hint' : undefined };
  }
};
