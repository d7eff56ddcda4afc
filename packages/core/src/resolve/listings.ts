import { memo } from '../base/memo.js'
import { isRelative, resolve } from '../files/paths.js'
import { plainFilesIn } from '../files/scan.js'
import { prefersSources } from './resolver.js'

interface Importer {
  folder: string
  bySteps: Map<string, Map<string, string>>
  isSource: boolean
}

/**
 * A short cut for a run that resolves the imports of a whole project. Most of them name a file in
 * full, and one listing of its folder is much cheaper than asking a resolver about each.
 */
export class Listings {
  readonly #byFolder = new Map<string, Map<string, string>>()
  /** By the importer's folder, and then by the steps from it as they are written. */
  readonly #bySteps = new Map<string, Map<string, Map<string, string>>>()
  readonly #importers = new Map<string, Importer>()

  /** Nothing where the resolver must be asked. */
  fileFor(specifier: string, importer: string): string | undefined {
    const cut = specifier.lastIndexOf('/') + 1
    if (cut === 0 || !isRelative(specifier)) return undefined
    const { folder, bySteps, isSource } = memo(this.#importers, importer, () =>
      this.#describe(importer),
    )
    const steps = specifier.slice(0, cut)
    const files = memo(bySteps, steps, () => this.filesIn(resolve(folder, steps)))
    const name = specifier.slice(cut)
    return files.get(isSource && /\.[cm]?jsx?$/.test(name) ? name.replace(/js(x?)$/, 'ts$1') : name)
  }

  #describe(file: string): Importer {
    const folder = file.slice(0, file.lastIndexOf('/') + 1)
    const bySteps = memo(this.#bySteps, folder, () => new Map())
    return { folder, bySteps, isSource: prefersSources(file) }
  }

  /** As `plainFilesIn`. */
  filesIn(folder: string): Map<string, string> {
    return memo(this.#byFolder, folder, () => plainFilesIn(folder))
  }
}
