import { documentOf, type Drift, driftFrom } from './openapi-drift/drift';
import type { Problem, Rule } from '../rule';

function placeOf(drift: Drift): Problem {
  switch (drift.kind) {
    case 'no operation':
      return { placement: drift.route, evidence: drift.evidence };
    case 'no route': {
      const { operation, path, evidence } = drift;
      const route = { method: operation.method, path };
      return { route, location: operation.locate('method'), evidence };
    }
    case 'other name':
      return { placement: drift.route, param: drift.own, location: drift.operation.locate('path') };
    case 'other base':
      return { location: drift.operation.locate('path') };
  }
}

export const rule: Rule<Problem & { drift: Drift }> = {
  name: 'openapi-drift',
  level: 'warning',
  description: 'The `openapi` document and the routes under its base path disagree.',
  yieldsTo: ['invalid-path', 'doubled-prefix'],
  absent: ({ drift }) => (drift.kind === 'no route' ? 'part' : undefined),

  *check(app) {
    const document = documentOf(app);
    for (const drift of document ? driftFrom(app, document) : [])
      yield { ...placeOf(drift), drift };
  },

  explain({ drift }) {
    switch (drift.kind) {
      case 'no operation':
        return `The OpenAPI document lacks this route, so its readers and generated clients do not know of it. Describe it under ${drift.template}, or list it in the ignore option.`;
      case 'no route':
        return 'The OpenAPI document has this operation and no route serves it, so a client that calls it fails. Add the route, or correct the document.';
      case 'other name':
        return `This route captures ${drift.own}, which the OpenAPI document calls ${drift.stated} in ${drift.operation.template}. Tools that join the two by name miss the value. Use one name in both.`;
      case 'other base':
        return `The OpenAPI document puts its operations under ${drift.stated || '/'}, and the app serves them under ${drift.own || '/'}. Correct the document's base path, or set the basePath option to what a proxy strips.`;
    }
  },

  related: ({ drift, location }, words) =>
    drift.kind === 'other name' && location
      ? [words.pointAt(drift.route, "the route's handler")]
      : [],
};
