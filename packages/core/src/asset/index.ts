import { isUtf8 } from 'node:buffer'
import { ModweaveError } from '../base/errors.js'
import type { Host } from '../base/host.js'
import { readBytes } from '../files/disk.js'
import { quote } from '../syntax/codegen.js'
import { mediaTypeOf } from '../files/media-types.js'

export { ASSET_QUERY } from './syntax.js'

/** The module for `file?raw`. Like Vite's, it keeps a byte-order mark and line ends as they are. */
export function rawModule(file: string, host: Pick<Host, 'warn'>): string {
  const bytes = readBytes(file)
  if (!isUtf8(bytes)) {
    host.warn(
      new ModweaveError('ENCODING', {
        reason: 'This file is not UTF-8, so ?raw garbles some of its text.',
        hint: 'Save it as UTF-8, or import it with ?url.',
        place: { file },
      }),
    )
  }
  return `export default ${quote(bytes.toString())}`
}

export function dataUrl(file: string, bytes: Buffer): string {
  return `data:${mediaTypeOf(file) ?? 'application/octet-stream'};base64,${bytes.toString('base64')}`
}

/** As base64 this is well below the 536 million characters that V8 allows in a string. */
export const MAX_EMBEDDED_BYTES = 256_000_000
