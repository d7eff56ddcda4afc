import type { BarrelOptions, BarrelResult } from './barrel/api.js'
import { preloadForPlugAndPlay } from './base/lazy.js'
import type { TypesOptions, TypesResult } from './folder/api.js'

export { ModweaveError, type ErrorCode } from './base/errors.js'
export type { Options } from './weave/options.js'
export type { BarrelOptions, BarrelResult, TypesOptions, TypesResult }

/** What `modweave barrel` does. It rejects with the first error, after which it writes nothing but the indexes that it could adopt. */
export async function writeBarrels(options: BarrelOptions = {}): Promise<BarrelResult[]> {
  await preloadForPlugAndPlay()
  const { checkBarrelOptions, updateBarrels } = await import('./barrel/index.js')
  const { results, errors, refusals } = updateBarrels(checkBarrelOptions(options))
  const [error] = [...errors, ...refusals]
  if (error) throw error
  return results.map(({ file, status }) => ({ file, status }))
}

/** What `modweave types` does. */
export async function writeTypes(options: TypesOptions = {}): Promise<TypesResult> {
  await preloadForPlugAndPlay()
  return (await import('./folder/index.js')).writeTypes(options)
}
