/** The folder of this package's code. This file is at its top, so that holds in the bundle too. */
export const HOME = __dirname;
