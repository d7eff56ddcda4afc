import { lazy } from '../base/lazy.js'

export const picomatch = lazy<typeof import('picomatch')>('picomatch')

/** Matches whole paths, hidden ones too, in any letter case: as Vite reads `server.fs.deny`. */
export function globMatcher(globs: string[]): (path: string) => boolean {
  return picomatch()(globs, { dot: true, nocase: true })
}
