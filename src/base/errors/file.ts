/** One of the user's own files cannot be used. The message names the file, the cause and the fix. */
export class FileError extends Error {}
