import type { OnLoadResult } from 'esbuild'

type Paths = Required<Pick<OnLoadResult, 'watchFiles' | 'watchDirs'>>

/**
 * What one build has esbuild watch. esbuild keeps one list for all modules and reads each path that
 * it is given, so a path goes out once, with the next answer.
 */
export class WatchPaths {
  readonly #known = { watchFiles: new Set<string>(), watchDirs: new Set<string>() }
  /** The importers of a folder share its lists. */
  readonly #lists = new WeakSet<readonly string[]>()
  #unsent: Paths = { watchFiles: [], watchDirs: [] }

  add(kind: keyof Paths, paths: readonly string[]): void {
    if (this.#lists.has(paths)) return
    this.#lists.add(paths)
    for (const path of paths) {
      if (!this.#known[kind].has(path)) this.#unsent[kind].push(path)
      this.#known[kind].add(path)
    }
  }

  get hasUnsent(): boolean {
    return this.#unsent.watchFiles.length + this.#unsent.watchDirs.length > 0
  }

  take(): Paths {
    const paths = this.#unsent
    this.#unsent = { watchFiles: [], watchDirs: [] }
    return paths
  }
}
