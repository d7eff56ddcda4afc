import { ModweaveError, type Place } from '../base/errors.js'
import { show } from '../base/settings.js'
import { isFile } from '../files/disk.js'
import { dirname, isAbsolute, isRelative, resolve } from '../files/paths.js'
import { NATIVE_ADDON } from './syntax.js'

/** @param cause Completes "because …". */
export function notEmbeddable(
  reference: string,
  cause: string,
  hint: string,
  place?: Place,
): ModweaveError {
  return new ModweaveError('NOT_EMBEDDABLE', {
    reason: `${show(reference)} cannot go into a single file, because ${cause}.`,
    hint,
    value: reference,
    place,
  })
}

export function missingFile(reference: string, place?: Place): ModweaveError {
  return new ModweaveError('FILE_NOT_FOUND', {
    reason: `${show(reference)} is to go into the single file, but there is no such file.`,
    hint: 'Correct the path. In code, /* @vite-ignore */ before a path leaves it for run time.',
    value: reference,
    place,
  })
}

export function isNativeAddon(specifier: string, importer = ''): boolean {
  if (!NATIVE_ADDON.test(specifier)) return false
  // `./server.node` may be short for `server.node.js`, and `react-dom/server.node` is a package's export.
  if (!isRelative(specifier)) return !specifier.endsWith('.node') || isAbsolute(specifier)
  return !['js', 'ts'].some((each) => isFile(resolve(dirname(importer), `${specifier}.${each}`)))
}

export function nativeAddon(specifier: string, importer: string | undefined): ModweaveError {
  return notEmbeddable(
    specifier,
    'Node loads a native addon only from a file of its own',
    'Mark its package as external and install it beside the output, or use a WebAssembly build.',
    importer === undefined ? undefined : { file: importer },
  )
}
