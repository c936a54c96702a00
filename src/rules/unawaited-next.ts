import { handlerSignature } from './handler-signature';
import { type Rule, subjectName } from './shared/subject';

export const unawaitedNext: Rule = function* (subject) {
  if (subject.app.style !== 'koa') return;
  const explained = subject.explainedBy(handlerSignature);
  for (const [fn, step] of subject.handlers()) {
    const [site] = explained.has(step) ? [] : subject.trace(fn).dropped;
    if (!site) continue;
    const message = `${subjectName(site.fn, 'The middleware')} drops the promise of next(), so Koa answers before later middleware has finished, and their errors go unhandled. Await or return it.`;
    yield { step, site, message };
  }
};
