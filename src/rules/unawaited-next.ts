import { probe } from '../table/probe';
import { samplesOf } from '../table/samples';
import type { Step } from '../table/steps';
import { handlerSignature } from './handler-signature';
import { type Rule, type Subject, subjectName } from './shared/subject';

const hasLaterMatch = ({ root }: Subject, step: Step): boolean =>
  samplesOf(step).some((path) =>
    probe(root, { method: step.method, path }).some((hit) => hit.step.order > step.order),
  );

export const unawaitedNext: Rule = function* (subject) {
  if (subject.app.style !== 'koa') return;
  const explained = subject.explainedBy(handlerSignature);
  for (const [fn, step] of subject.handlers()) {
    const [site] = explained.has(step) ? [] : subject.trace(fn).dropped;
    if (!site) continue;
    const message = `${subjectName(site.fn, 'The middleware')} drops the promise of next(), so Koa answers before later middleware has finished, and their errors go unhandled. Await or return it.`;
    // With nothing after it, nothing is lost yet.
    const isLast =
      step.kind === 'route' &&
      fn === step.handlers.at(-1) &&
      !subject.middleware.some(({ order }) => order > step.order) &&
      !hasLaterMatch(subject, step);
    yield { step, site, message, atMost: isLast ? 'hint' : undefined };
  }
};
