import { stronglyConnected } from '../base/cycles.js'
import { attempt, ModweaveError, unlessError } from '../base/errors.js'
import { memo } from '../base/memo.js'
import { isTypeScript } from '../files/languages.js'
import { dirname } from '../files/paths.js'
import { Tsconfigs } from '../resolve/tsconfig.js'
import { elisionUnder, namesInMetadata, namesUsedAsValues } from '../syntax/elision.js'
import { namesUsedOnLoad } from '../syntax/on-load.js'
import type { SourceModule } from '../syntax/source-module.js'
import type { Files } from './files.js'
import { ANY, type Link } from './links.js'

export interface Cycle {
  files: string[]
  /** One of them uses another while it loads, so it matters where the cycle is entered. */
  needsOrder: boolean
}

/** Takes a closer look at modules that lead to each other. It parses each of them once. */
export class Cycles {
  readonly #files: Files
  readonly #uses = new Map<
    string,
    { isKept(local: string): boolean; onLoad: Set<string> } | undefined
  >()
  readonly #tsconfigs = new Tsconfigs({ skipsMissingBases: true })
  readonly #elisions = new Map<string, ReturnType<typeof elisionUnder>>()

  constructor(files: Files) {
    this.#files = files
  }

  /** The cycles that are left in a group once the compiler has dropped the imports of types. */
  in(group: readonly string[], linksOf: (file: string) => readonly Link[]): Cycle[] {
    const inside = new Set(group)
    const isKept = (file: string, { local }: Link): boolean =>
      local === undefined || (this.#usesIn(file)?.isKept(local) ?? true)
    const links = new Map(
      group.map((file) => [
        file,
        linksOf(file).filter((link) => inside.has(link.target) && isKept(file, link)),
      ]),
    )
    return stronglyConnected(group, (file) => links.get(file)!.map(({ target }) => target))
      .filter(({ length }) => length > 1)
      .map((files) => {
        const members = new Set(files)
        const needsOrder = files.some((file) =>
          links.get(file)!.some(({ target, local }) => {
            const onLoad = this.#usesIn(file)?.onLoad
            return (
              members.has(target) &&
              (!onLoad || (local !== undefined && (local === ANY || onLoad.has(local))))
            )
          }),
        )
        return { files, needsOrder }
      })
  }

  #usesIn(file: string) {
    return memo(this.#uses, file, () => {
      const uses = attempt(() => {
        const modules = this.#files.modulesOf(file)
        const values = isTypeScript(file) ? this.#valuesIn(modules[0]!) : undefined
        return {
          isKept: (local: string) => local === ANY || (values?.has(local) ?? true),
          onLoad: new Set(modules.flatMap(({ program }) => [...namesUsedOnLoad(program)])),
        }
      })
      return uses instanceof ModweaveError ? undefined : uses
    })
  }

  /** Nothing where the compiler keeps every import. */
  #valuesIn(module: SourceModule): Set<string> | undefined {
    const elision = memo(this.#elisions, dirname(module.file), () =>
      elisionUnder(
        unlessError(attempt(() => this.#tsconfigs.of(module.file)))?.config.compilerOptions,
      ),
    )
    if (!elision.startsWith('un')) return undefined
    const values = namesUsedAsValues(module)
    for (const name of elision === 'undecorated' ? namesInMetadata(module.program) : [])
      values.add(name)
    return values
  }
}
