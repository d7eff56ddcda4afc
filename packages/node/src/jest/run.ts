import * as core from '#core/synchronous'
import { jestHost, resolversFor, type Resolvers } from './host.js'
import type { TransformContext } from './types.js'

/** A file, and whether Jest runs it as an ES module. */
export interface Importer {
  file: string
  isEsm: boolean
}

/** What has been read of a project since it last changed. */
export class Run {
  readonly start = Date.now()
  readonly resolvers: Resolvers
  readonly follower = new core.ExportFollower()
  /** When each folder and file that a stub was made from was last changed. */
  readonly #versions = new Map<string, number | undefined>()
  /** What a barrel leads to differs between Jest's modes, and one project may use both. */
  readonly #pipelines = new Map<boolean, core.Pipeline>()
  readonly #options: core.Options
  readonly #config: TransformContext['config']

  constructor(options: core.Options, config: TransformContext['config']) {
    this.#options = options
    this.#config = config
    this.resolvers = resolversFor(config)
  }

  get isStale(): boolean {
    return [...this.#versions].some(([path, time]) => versionOf(path) !== time)
  }

  watch(paths: readonly string[]): void {
    for (const path of paths)
      if (!this.#versions.has(path)) this.#versions.set(path, versionOf(path))
  }

  pipelineFor({ isEsm }: Importer): core.Pipeline {
    const make = (): core.Pipeline =>
      new core.Pipeline(this.#options, { root: this.#config.rootDir })
    return core.memo(this.#pipelines, isEsm, make)
  }

  hostFor({ file, isEsm }: Importer): core.Host {
    return {
      ...jestHost(file, this.#config, this.resolvers, isEsm),
      watchListing: ({ folders, files = [] }) => this.watch([...folders, ...files]),
    }
  }

  rewrite(code: string, importer: Importer): string | undefined {
    const task = this.pipelineFor(importer).rewrite(code, importer.file, this.hostFor(importer))
    return core.runSync(task)?.code
  }

  resolve(specifier: string, importer: Importer): string | undefined {
    const resolved = this.hostFor(importer).resolve(specifier, importer.file)
    return (resolved as Awaited<typeof resolved>)?.id
  }
}

export const versionOf = (path: string): number | undefined => core.stat(path)?.mtimeMs
