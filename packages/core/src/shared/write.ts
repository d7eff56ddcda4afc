import * as fs from 'node:fs'
import { basename } from 'node:path'
import { ModweaveError, systemCode } from './errors.js'
import { realPath, stat } from './files.js'
import { child, dirname, display } from './paths.js'

/**
 * Writes each file whole or not at all. Every file is complete beside its target before the first
 * is moved into place, so a full disk or a read-only folder changes none of them.
 */
export function writeFiles(files: ReadonlyMap<string, string | Uint8Array>): void {
  const staged = new Map<string, string>()
  let current = ''
  try {
    for (const [file, content] of files) {
      // Through a link, and not over it.
      current = realPath(file)
      const mode = stat(current)?.mode
      if (mode === undefined) fs.mkdirSync(dirname(current), { recursive: true })
      else fs.accessSync(current, fs.constants.W_OK)
      const temporary = child(dirname(current), `.${basename(current)}.${process.pid}.tmp`)
      staged.set(temporary, current)
      fs.writeFileSync(temporary, content, { flush: true })
      if (mode !== undefined) fs.chmodSync(temporary, mode)
    }
    for (const [temporary, target] of staged) fs.renameSync(temporary, (current = target))
  } catch (cause) {
    for (const temporary of staged.keys()) if (stat(temporary)) fs.rmSync(temporary)
    throw new ModweaveError('WRITE_FAILED', {
      reason: `Cannot write ${display(current)} (${systemCode(cause)}).`,
      hint: 'Check the permissions and the free space. The file is as it was.',
      value: current,
      cause,
    })
  }
}
