// What a term is to the framework.
import { isRequestRole, isSentByClient, READS_HEADER } from '../../models/frameworks/members';
import { pathOf, type Term } from './term';

/** The header that `req.get('host')` or `req.headers.host` is, in lower case. */
export function headerOf(term: Term): string | undefined {
  const [callee, first] = term.kind === 'call' ? term.parts : [];
  const [role, holder = '', name, other] = pathOf(callee ?? term);
  if (!isRequestRole(role) || other !== undefined) return undefined;
  if (!callee) return holder === 'headers' || holder === 'header' ? name : undefined;
  const isRead = READS_HEADER.has(holder) && name === undefined && typeof first?.value === 'string';
  return isRead ? String(first.value).toLowerCase() : undefined;
}

export const isClientsInput = (term: Term): boolean =>
  (term.name !== '' && isSentByClient(pathOf(term))) ||
  (term.kind === 'call' && headerOf(term) !== undefined);
