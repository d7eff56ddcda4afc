import { ModweaveError } from '#core'
import { FACTORY_SYNTAX, INSTANCE_SYNTAX } from '#core/patterns'
import { findInstanceImports, importSitesOf, type SourceModule } from '#core/synchronous'

type Place = { file: string; line?: number; column?: number }

export function unsupported(reason: string, hint: string, place?: Place): ModweaveError {
  return new ModweaveError('UNSUPPORTED_SET_UP', { reason, hint, ...(place && { place }) })
}

/** For a host that would give every instance the same modules. */
export function refuseCopies(module: SourceModule, cause: string, hint: string): void {
  const { code } = module
  const [instance] = INSTANCE_SYNTAX.test(code) ? findInstanceImports(module) : []
  const factory = (FACTORY_SYNTAX.test(code) ? importSitesOf(module.program, code) : []).find(
    ({ specifier, typeOnly }) => specifier === 'modweave/runtime' && !typeOnly,
  )
  const node = instance?.source.node ?? factory?.source
  if (!node) return
  const feature = instance ? 'An instance' : 'factory'
  throw unsupported(`${feature} cannot work, because ${cause}.`, hint, module.placeOf(node))
}
