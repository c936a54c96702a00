type Grammar = typeof import('path-to-regexp');

/** Loaded on need: only Express 5 paths that are not plain are compiled or written again. */
export const grammarV8 = (): Grammar => require('path-to-regexp') as Grammar;
