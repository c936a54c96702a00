/** The path of a URL, without its origin, query and hash. */
export const pathOfUrl = (url: string): string =>
  url.replace(/^[a-z][a-z\d+.-]*:\/\/[^/?#]*|[?#][^]*$/gi, '') || '/';
