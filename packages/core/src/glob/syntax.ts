/** Text that every file with a glob has. TypeScript may write `(import.meta as any).glob`. */
export const GLOB_SYNTAX = /meta(?:[\s!)]*|\s+as\s(?:[^()]|\([^()]*\))*\)\s*)\.\s*glob\b/

/** Text that every file has which may `import()` a path with variables. */
export const DYNAMIC_IMPORT_SYNTAX = /\bimport\s*\(\s*(?:[`(/]|'[^'\n]*'\s*\+|"[^"\n]*"\s*\+)/
