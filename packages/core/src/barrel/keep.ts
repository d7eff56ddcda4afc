import type { ModweaveError } from '../base/errors.js'
import type { Context, Host } from '../base/host.js'
import { updateBarrels } from './write.js'

/** The `barrels` option: updates the marked indexes below some folders, now and while watching. */
export function keepBarrelsCurrent(folders: readonly string[], { host }: Context): void {
  let told: string[] = []
  /** Each problem is told once, while it lasts. */
  function tell(errors: readonly ModweaveError[], warn: Host['warn']): void {
    for (const error of errors) if (!told.includes(error.message)) warn(error)
    told = errors.map(({ message }) => message)
  }

  const { errors, warnings, watched } = updateBarrels({}, { searched: folders })
  // The bundler sees an index change as it sees any edit.
  host.keepUpdated('barrels', watched, (_, warn) => {
    const update = updateBarrels({}, { searched: folders })
    tell([...update.errors, ...update.warnings], warn)
    return update.watched
  })
  const fatal = host.isWatching ? undefined : errors[0]
  tell([...errors.filter((error) => error !== fatal), ...warnings], host.warn)
  if (fatal) throw fatal
}
