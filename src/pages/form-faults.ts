// What keeps a browser from sending a form as its markup means it.
import { HOLE, type Spelling } from '../base/text/holes';
import {
  type Form,
  has,
  hooksOf,
  isSubmitButton,
  overridesInQuery,
  scriptingOf,
  textOf,
} from './forms';
import type { Tag } from './markup';

export type Fault =
  /** Browsers know GET and POST, and take anything else for GET. */
  | { kind: 'method'; method: string }
  | { kind: 'upload'; field: string; lacks: 'method' | 'enctype' }
  /** A GET form's fields replace the query, and method-override heeds only POST. */
  | { kind: 'override' }
  | { kind: 'nested' };

export type FormFault = Fault & {
  start: number;
  action: Spelling[];
  /** An attribute shows that a script has a hand in the form. */
  isScripted: boolean;
  hooks: string[];
};

function uploadFault({ tag, controls, hasRivals }: Form, method: string): [Fault, Tag] | undefined {
  // A field with no name is never sent: it is there for a script to read.
  const input = controls.find(
    (one) =>
      textOf(one, 'type')?.toLowerCase() === 'file' && has(one, 'name') && !has(one, 'disabled'),
  );
  if (!input || hasRivals || controls.some((one) => has(one, 'formenctype'))) return undefined;
  const enctype = textOf(tag, 'enctype')?.toLowerCase();
  const isMultipart = enctype === 'multipart/form-data' || enctype === HOLE;
  if (isMultipart && method !== 'GET') return undefined;
  const field = textOf(input, 'name')?.replace(HOLE, '') ?? '';
  return [{ kind: 'upload', field, lacks: isMultipart ? 'method' : 'enctype' }, input];
}

function faultOf(form: Form): [Fault, Tag?] | undefined {
  const { tag, controls } = form;
  const method = textOf(tag, 'method')?.toUpperCase() || 'GET';
  if (form.isNested) return [{ kind: 'nested' }];
  if (method === 'DIALOG' || controls.some((one) => has(one, 'formmethod'))) return undefined;
  if (method !== 'GET' && method !== 'POST' && method !== HOLE) return [{ kind: 'method', method }];
  if (method === 'GET' && overridesInQuery(tag)) return [{ kind: 'override' }];
  return uploadFault(form, method);
}

export function faultsIn(forms: readonly Form[]): FormFault[] {
  return forms.flatMap((form) => {
    const { tag, controls } = form;
    const action = tag.attributes.flatMap((one) => (one.name === 'action' ? one.value() : []));
    const [fault, field] = faultOf(form) ?? [];
    if (!fault) return [];
    const involved = [tag, ...controls.filter(isSubmitButton), ...(field ? [field] : [])];
    // A form with nowhere to go and no way to be sent only groups fields for a script.
    const isInert =
      !has(tag, /^(action|method)$/) || (action.length === 0 && !controls.some(isSubmitButton));
    const isScripted = isInert || involved.some((one) => scriptingOf(one) !== undefined);
    return {
      ...fault,
      start: tag.start,
      action,
      isScripted,
      hooks: ['form', ...involved.flatMap(hooksOf)],
    };
  });
}
