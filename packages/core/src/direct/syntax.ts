export const EXPORTS_IMPORT_SYNTAX = /\/\$exports(?:\.js)?['"]/
export const NAMED_IMPORT_SYNTAX = /\bfrom\s*['"]/
