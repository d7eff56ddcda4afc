import { lazy } from './lazy.js'

const crypto = lazy<typeof import('node:crypto')>('node:crypto')

export function sha256(
  parts: readonly (string | Uint8Array)[],
  encoding: 'hex' | 'base64',
): string {
  const hash = crypto().createHash('sha256')
  for (const part of parts) hash.update(part)
  return hash.digest(encoding)
}
