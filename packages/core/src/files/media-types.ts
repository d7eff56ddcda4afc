import { lazy } from '../base/lazy.js'

const mrmime = lazy<typeof import('mrmime')>('mrmime')

const MORE: Record<string, string> = {
  ico: 'image/x-icon',
  cur: 'image/x-icon',
  flac: 'audio/flac',
}

export function mediaTypeOf(name: string): string | undefined {
  const extension = name.slice(name.lastIndexOf('.') + 1).toLowerCase()
  return mrmime().lookup(name) ?? (Object.hasOwn(MORE, extension) ? MORE[extension] : undefined)
}
