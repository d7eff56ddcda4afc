import { memo } from '../base/memo.js'
import { isRelative, resolve } from '../files/paths.js'
import { plainFilesIn } from '../files/scan.js'
import { prefersSources } from './resolver.js'

/**
 * A short cut for a run that resolves the imports of a whole project. Most of them name a file in
 * full, and one listing of its folder is much cheaper than asking a resolver about each.
 */
export class Listings {
  readonly #byFolder = new Map<string, Map<string, string>>()
  /** By the importer's folder and the steps from it, as they are written. */
  readonly #bySteps = new Map<string, Map<string, string>>()

  /** Nothing where the resolver must be asked. */
  fileFor(specifier: string, importer: string): string | undefined {
    const cut = specifier.lastIndexOf('/') + 1
    if (cut === 0 || !isRelative(specifier)) return undefined
    const steps = importer.slice(0, importer.lastIndexOf('/') + 1) + specifier.slice(0, cut)
    const files = memo(this.#bySteps, steps, () => {
      const folder = resolve(steps)
      return memo(this.#byFolder, folder, () => plainFilesIn(folder))
    })
    const name = specifier.slice(cut)
    if (!/\.[cm]?jsx?$/.test(name) || !prefersSources(importer)) return files.get(name)
    return files.get(name.replace(/js(x?)$/, 'ts$1'))
  }
}
