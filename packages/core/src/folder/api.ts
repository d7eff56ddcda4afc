// The public types. Users' compilers read this file, so it imports no more than the error class.
import type { ModweaveError } from '../base/errors.js'

export interface TypesOptions {
  /** The project's folder. @default the working directory */
  root?: string
  /** With `outDir`: tsc's `rootDir`, from `root`. */
  rootDir?: string
  /** With `rootDir`: write beside the declarations that tsc puts here, for publishing. */
  outDir?: string
}

export interface TypesResult {
  /** Every declaration that is in use, and every one that was removed. */
  files: { file: string; status: 'written' | 'unchanged' | 'removed' }[]
  warnings: ModweaveError[]
}
