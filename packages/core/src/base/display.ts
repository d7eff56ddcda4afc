import { isAbsolute, relative, sep } from 'node:path'

/** A path for a message: short where it lies below the working directory. */
export function display(path: string): string {
  if (!isAbsolute(path)) return path
  const step = relative(process.cwd(), path).replaceAll(sep, '/')
  return /^\.\.(?:\/|$)/.test(step) || isAbsolute(step) ? path : step || '.'
}
