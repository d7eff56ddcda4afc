export type { Options } from './plugin/options.js'
export { ModweaveError, type ErrorCode } from './shared/errors.js'
