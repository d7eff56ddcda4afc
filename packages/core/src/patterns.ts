// What tells a file with our syntax from one without, and loads nothing else. It is not a public interface.
export { ASSET_QUERY } from './asset/syntax.js'
export { anyOf } from './base/patterns.js'
export { EXPORTS_IMPORT_SYNTAX } from './direct/syntax.js'
export { FACTORY_SYNTAX, RUNTIME_SPECIFIER } from './factory/syntax.js'
export { FOLDER_IMPORT_SYNTAX, FOLDER_MODULE } from './folder/syntax.js'
export { GLOB_SYNTAX } from './glob/syntax.js'
export { COPY, FACTORY_COPY, INSTANCE_SYNTAX } from './instance/syntax.js'
