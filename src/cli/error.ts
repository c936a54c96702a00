/** A wrong call, or an app that cannot be loaded. The process exits with 2. */
export class CliError extends Error {}
