import type { Environment, ResolvedConfig } from 'vite'
import { contains, globMatcher, realPath, resolve, splitQuery, type Access } from '#core/adapter'

/**
 * Holds `server.fs` for our virtual modules. Vite checks only the files that it reads itself, and
 * it serves whatever a served module imports. So a module that the browser asks for, and that no
 * source imports, is made only from files that the rules allow.
 */
export class ServerRules implements Access {
  readonly #page: string
  readonly #fs: ResolvedConfig['server']['fs']
  readonly #imported = new Set<string>()
  #isDenied: ((path: string) => boolean) | undefined

  constructor({ config }: Environment) {
    this.#fs = config.server.fs
    this.#page = resolve(config.root, 'index.html')
  }

  /** Vite resolves a request as an import of its root page. */
  isRequest(importer: string | undefined): boolean {
    return importer === undefined || resolve(importer) === this.#page
  }

  addImported(id: string): void {
    this.#imported.add(splitQuery(id)[0])
  }

  isImported(id: string): boolean {
    return !this.#fs.strict || this.#imported.has(splitQuery(id)[0])
  }

  allows(id: string, sources: () => Iterable<string>): boolean {
    const { strict, allow, deny } = this.#fs
    if (!strict) return true
    // As in Vite, a pattern without a slash counts in every folder.
    const isDenied = (this.#isDenied ??= globMatcher(
      deny.map((glob) => (glob.includes('/') ? glob : `**/${glob}`)),
    ))
    const isAllowed = (path: string): boolean =>
      !isDenied(path) && allow.some((folder) => contains(folder, path))

    const [path] = splitQuery(id)
    if (this.#imported.has(path)) return !isDenied(path)
    return (
      isAllowed(path) &&
      [...sources()].every((file) => isAllowed(file) && isAllowed(realPath(file)))
    )
  }
}
