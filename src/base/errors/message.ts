/** Errors from another realm fail `instanceof`, so this goes by shape. */
export function messageOf(error: unknown): string {
  return typeof error === 'object' && error !== null && 'message' in error
    ? String(error.message)
    : String(error);
}

/** An error's message for use inside another, which names the package itself. */
export const causeOf = (error: unknown): string => messageOf(error).replace(/^routeproof: /, '');

export const stackOf = (error: unknown): string =>
  typeof error === 'object' && error !== null && 'stack' in error
    ? String(error.stack)
    : messageOf(error);
