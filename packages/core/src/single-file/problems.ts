import { ModweaveError, type Place } from '../base/errors.js'
import { show } from '../base/settings.js'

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

export const OR_LEAVE = 'or name it in singleFile.outside.'

export function missingFile(reference: string, place?: Place): ModweaveError {
  return new ModweaveError('FILE_NOT_FOUND', {
    reason: `${show(reference)} cannot go into the single file, because there is no such file.`,
    hint: `Correct the path, ${OR_LEAVE}`,
    value: reference,
    place,
  })
}

export function needsServer(url: string, place: Place | undefined): ModweaveError {
  return new ModweaveError('NEEDS_SERVER', {
    reason: `${show(url)} is not a file, so the page will ask a server for it.`,
    hint: `From file://, use a full URL, ${OR_LEAVE}`,
    value: url,
    place,
  })
}

export function serviceWorker(url: string, place: Place | undefined): ModweaveError {
  return notEmbeddable(
    url,
    'a service worker must be a file on a server',
    `Leave it out of this build, ${OR_LEAVE}`,
    place,
  )
}

export function tooLargeToGuess(
  path: string,
  size: string,
  place: Place | undefined,
): ModweaveError {
  return new ModweaveError('LARGE_ASSET', {
    reason: `${show(path)} may be asked for at run time, and is left out because it has ${size}.`,
    hint: `Add it to singleFile.embed, ${OR_LEAVE}`,
    value: path,
    place,
  })
}

export function unusedPublicFiles(paths: readonly string[]): ModweaveError {
  const more = paths.length > 10 ? ` and ${paths.length - 10} more` : ''
  return new ModweaveError('PUBLIC_FILE_UNUSED', {
    reason: `These public files are left out, because no page or script names them: ${paths.slice(0, 10).join(', ')}${more}.`,
    hint: 'If a script computes their names, add them to singleFile.embed. Those that singleFile.outside names are written beside the page.',
    value: paths,
  })
}

export function holdsSecrets(path: string, place: Place | undefined): ModweaveError {
  return new ModweaveError('PRIVATE_FILE', {
    reason: `${show(path)} goes inside, where whoever has the output can read it.`,
    hint: `If that is as it should be, add ${show(path)} to singleFile.embed. To read it from the output's folder, add it to singleFile.outside.`,
    value: path,
    place,
  })
}

export function holdsIgnored(paths: readonly string[]): ModweaveError {
  const more = paths.length > 10 ? ` and ${paths.length - 10} more` : ''
  return new ModweaveError('PRIVATE_FILE', {
    reason: `Git ignores these files, and they go inside, where whoever has the output can read them: ${paths.slice(0, 10).join(', ')}${more}.`,
    hint: 'If that is as it should be, add them to singleFile.embed. To keep them out, name them in singleFile.outside.',
    value: paths,
  })
}
