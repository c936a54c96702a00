import type { Table } from '../routes/table/table';
import type { UrlBuilder } from './builder';

/** The building of URLs loads with the first one, so neither startup nor a listing waits for it. */
export function loadBuilder(table: Table, basePath: string): UrlBuilder {
  return new (require('./builder') as typeof import('./builder')).UrlBuilder(table, basePath);
}
