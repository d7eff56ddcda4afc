import { attempt, ModweaveError } from '../base/errors.js'
import { createContext, standaloneHost, type Context, type Host } from '../base/host.js'
import { contains, relative } from '../files/paths.js'
import { FolderCache } from './cache.js'
import { mirrorOf, type Mirror } from './mirror.js'
import { declare, findImports, syncTypes } from './types.js'
import { hasFolderImports, SKIPPED_FOLDERS } from './usage.js'

/** The `types` option within one build or dev server. A failure is only a warning. */
export class TypeKeeper {
  /** The folder modules that the bundler has come across. */
  readonly #loaded = new Set<string>()
  readonly #followed = new Set<string>()
  #mirror: Mirror | undefined

  /** Declares a folder module that the bundler has come across. */
  add(id: string, context: Context): void {
    if (!context.writesTypes || this.#loaded.has(id)) return
    this.#loaded.add(id)
    this.#write(context.root, context.host.warn, (mirror, alone) => declare(mirror, [id], alone))
    this.#follow(id, context)
  }

  /** Declares the imports that the bundler does not see, such as `import type`, and removes what is stale. */
  sweep(context: Context): void {
    const { root, host } = context
    let importers = new Set<string>()
    let signature: string | undefined

    const run = (warn: Host['warn']): void =>
      this.#write(root, warn, (mirror, alone) => {
        const imports = findImports(mirror, alone)
        const ids = [...new Set(imports.map(({ id }) => id))]
        importers = new Set(imports.map(({ importer }) => importer))
        if (signature === ids.join()) return
        syncTypes(mirror, [...this.#loaded, ...ids], alone)
        signature = ids.join()
        if (host.isServing) for (const id of ids) this.#follow(id, context)
      })
    run(host.warn)
    if (!host.isServing) return

    // A dev server has no next build, and never loads a page that nobody visits.
    const source = this.#mirror?.source ?? root
    const sources = {
      folders: [],
      concerns: (path: string) =>
        contains(source, path) &&
        !relative(source, path)
          .split('/')
          .some((name) => SKIPPED_FOLDERS.has(name)),
    }
    host.keepUpdated('folder imports', sources, (changes, warn) => {
      if ([...changes].some((path) => importers.has(path) || hasFolderImports(path))) run(warn)
      return sources
    })
  }

  /** Writes a module's declaration again when its folder changes. */
  #follow(id: string, { root, host, state }: Context): void {
    const cache = state(FolderCache)
    let module = cache.get(id)
    if (!module || this.#followed.has(id)) return
    this.#followed.add(id)
    const { watched } = module
    host.keepUpdated(`types of ${id}`, watched, (changes, warn) => {
      const before = module
      module = cache.refresh(id, changes)
      // For `$all` and `$lazy`, it also matters whether each file is a module or a plain script.
      if (module !== before || module?.kind !== 'exports')
        this.#write(root, warn, (mirror, alone) => declare(mirror, [id], alone))
      return module?.watched ?? watched
    })
  }

  /** The bundler's resolver may be gone by now, and TypeScript does not know its aliases anyway. */
  #write(
    root: string,
    warn: Host['warn'],
    work: (mirror: Mirror, alone: Context) => unknown,
  ): void {
    const alone = createContext(root, standaloneHost(warn))
    const outcome = attempt(() => work((this.#mirror ??= mirrorOf(root)), alone))
    if (outcome instanceof ModweaveError) warn(outcome)
  }
}
