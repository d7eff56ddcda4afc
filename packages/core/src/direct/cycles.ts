import { stronglyConnected } from '../base/cycles.js'
import { attempt, unlessError } from '../base/errors.js'
import { memo } from '../base/memo.js'
import { isTypeScript } from '../files/languages.js'
import { dirname } from '../files/paths.js'
import { Tsconfigs } from '../resolve/tsconfig.js'
import type { CompilerOptions } from '../syntax/compile.js'
import { elisionUnder, namesInMetadata, namesUsedAsValues } from '../syntax/elision.js'
import { namesUsedOnLoad } from '../syntax/on-load.js'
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
  readonly #options = new Map<string, CompilerOptions>()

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
        const options = this.#optionsFor(file)
        const inMetadata = options.emitDecoratorMetadata
          ? modules.flatMap(({ program }) => [...namesInMetadata(program)])
          : []
        const dropsUnused = isTypeScript(file) && elisionUnder(options).startsWith('un')
        const kept = dropsUnused && new Set([...namesUsedAsValues(modules[0]!), ...inMetadata])
        return {
          isKept: (local: string) => local === ANY || !kept || kept.has(local),
          onLoad: new Set([
            ...modules.flatMap(({ program }) => [...namesUsedOnLoad(program)]),
            ...inMetadata,
          ]),
        }
      })
      return unlessError(uses)
    })
  }

  #optionsFor(file: string): CompilerOptions {
    return memo(
      this.#options,
      dirname(file),
      () => unlessError(attempt(() => this.#tsconfigs.of(file)))?.config.compilerOptions ?? {},
    )
  }
}
