import { ModweaveError } from '../base/errors.js'
import { isFile, readBytes } from '../files/disk.js'
import type { HookContext } from './host.js'

/**
 * Hands one of our errors to the bundler, so that it shows the code around it.
 *
 * @param code What a `transform` hook was given.
 */
export function report(context: HookContext, error: unknown, code?: string): never {
  if (!(error instanceof ModweaveError)) throw error
  const { file, line, column } = error
  if (file === undefined || line === undefined || column === undefined || !isFile(file))
    return context.error(error)

  // A bundler reads a position as one in the hook's code, which may no longer be the file's text.
  const text = readBytes(file).toString()
  if (code === text) return context.error(error, { line, column: column - 1 })
  const label = `${line}: `
  const frame = `${label}${text.split(/\r\n?|\n/)[line - 1] ?? ''}\n${'^'.padStart(label.length + column)}`
  return context.error(Object.assign(error, { frame }))
}
