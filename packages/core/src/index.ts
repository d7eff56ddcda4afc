import type { BarrelOptions, BarrelResult } from './barrel/write.js'
import type { TypesOptions, TypesResult } from './folder/types.js'

export type { Options } from './plugin/options.js'
export { ModweaveError, type ErrorCode } from './shared/errors.js'
export type { BarrelOptions, BarrelResult, TypesOptions, TypesResult }

/** What `modweave barrel` does. It rejects with the first error, and has then written nothing. */
export async function writeBarrels(options: BarrelOptions = {}): Promise<BarrelResult[]> {
  const { checkBarrelOptions, updateBarrels } = await import('./barrel/write.js')
  const { results, errors } = updateBarrels(checkBarrelOptions(options))
  if (errors[0]) throw errors[0]
  return results
}

/** What `modweave types` does. */
export async function writeTypes(options: TypesOptions = {}): Promise<TypesResult> {
  return (await import('./folder/types.js')).writeTypes(options)
}
