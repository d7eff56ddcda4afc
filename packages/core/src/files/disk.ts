import { lstatSync, readFileSync, realpathSync, statSync, type Stats } from 'node:fs'
import { ModweaveError, systemCode } from '../base/errors.js'
import { display, selfAndParents, slash } from './paths.js'

/** Follows links. A broken link and a link to itself are as good as absent. */
export function stat(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false })
  } catch {
    return undefined
  }
}

export const isFile = (path: string): boolean => stat(path)?.isFile() ?? false
export const isFolder = (path: string): boolean => stat(path)?.isDirectory() ?? false

/** A file, and not a link to one. */
export function isPlainFile(path: string): boolean {
  try {
    return lstatSync(path, { throwIfNoEntry: false })?.isFile() ?? false
  } catch {
    return false
  }
}

/** Bundlers name modules by their real paths, so every path that is compared with one must be real. */
export function realPath(path: string): string {
  return stat(path) ? slash(realpathSync.native(path)) : path
}

export function nearestExistingFolder(path: string): string {
  return [...selfAndParents(path)].find(isFolder) ?? path
}

export function readBytes(file: string): Buffer {
  try {
    return readFileSync(file)
  } catch (error) {
    throw readFailed(file, error)
  }
}

export function folderNotFound(folder: string): ModweaveError {
  return new ModweaveError('FOLDER_NOT_FOUND', {
    reason: `There is no folder ${display(folder)}.`,
    hint: 'Correct the path, or create the folder.',
    value: folder,
  })
}

export function readFailed(path: string, cause: unknown): ModweaveError {
  return new ModweaveError('READ_FAILED', {
    reason: `Cannot read ${display(path)} (${systemCode(cause)}).`,
    hint: 'Check that it exists and that you may read it.',
    value: path,
    cause,
  })
}
