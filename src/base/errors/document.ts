import { printable } from '../text/printable';

/** The OpenAPI document is missing or damaged. An object has no file. */
export class DocumentError extends Error {
  override readonly name = 'DocumentError';

  constructor(file: string | undefined, cause: string) {
    const what = file ?? 'in the openapi option';
    super(printable(`routeproof: the OpenAPI document ${what} cannot be used: ${cause}.`));
  }
}
