// A link whose holes are ids: `/book/*` is then not meant for `/book/create` or `/book/1/delete`.
import { HOLE } from '../../../base/text/holes';
import type { AuditedApp } from '../../audited-app';
import { fitsMethod } from '../../queries/links/suggestions';

const SAMPLES = ['1', 'a1'.repeat(12), '123e4567-e89b-42d3-a456-426614174000'];

/** The paths that stand for the link, or none where its ids may be something else. */
export function withSampleIds(app: AuditedApp, method: string, link: string): string[] {
  const segments = link.replace(/\/$/, '').split('/');
  if (segments.some((one) => one !== HOLE && one.includes(HOLE))) return [];
  const alike = app.routes.filter((route) => {
    if (!fitsMethod(route, method)) return false;
    const parts = route.path.split('/');
    const fits = (part: string, at: number): boolean => [part, HOLE].includes(segments[at] ?? '');
    return parts.length === segments.length && parts.every(fits);
  });
  const paths = [...new Set(alike.map(({ path }) => path))];
  const hasCapture = paths.some((path) =>
    path.split('/').every((part, at) => segments[at] !== HOLE || part.startsWith(':')),
  );
  // Several routes with words in that place show that the ids are those words.
  return hasCapture || paths.length > 1 ? [] : SAMPLES.map((id) => link.replaceAll(HOLE, id));
}
