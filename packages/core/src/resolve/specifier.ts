import { ModweaveError } from '../base/errors.js'
import type { Host, ImportRequest } from '../base/host.js'
import { show } from '../base/settings.js'
import { display } from '../files/paths.js'

/** Lets through a specifier that the bundler will read as it is meant. */
export function addressable(request: ImportRequest, host: Host): string {
  const { specifier, file } = request
  // Node reads the bytes of a name that is not UTF-8 as U+FFFD, which then names nothing.
  const cause = specifier.includes('\uFFFD')
    ? 'its name is not UTF-8'
    : host.whyUnaddressable(request)
  if (cause === undefined) return specifier
  throw new ModweaveError('UNADDRESSABLE_FILE', {
    reason: `The bundler cannot import ${display(file)}, because ${cause}.`,
    hint: 'Rename it, or leave it out.',
    value: file,
  })
}

/** For `whyUnaddressable`: names a character that the bundler takes for something else. */
export function findReserved(specifier: string, reserved: RegExp): string | undefined {
  const [found] = reserved.exec(specifier) ?? []
  return found && `its path holds ${show(found)}`
}
