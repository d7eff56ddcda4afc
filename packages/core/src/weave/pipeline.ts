import type { ModweaveError } from '../base/errors.js'
import { stateIn, type Host } from '../base/host.js'
import { wait, type Task } from '../base/task.js'
import { realPath } from '../files/disk.js'
import { resolve } from '../files/paths.js'
import { tsconfigFolderOf } from '../resolve/tsconfig.js'
import type { Edited } from '../syntax/edits.js'
import { capabilitiesFor } from './capabilities.js'
import type { BuildContext, Capability, Rewrite, Stage, Transform } from './capability.js'
import { FileFilter, type Area } from './filter.js'
import type { Options } from './options.js'
import {
  rewriteModule,
  rewriteScripts,
  type RewriteSettings,
  type RewrittenScript,
} from './rewrite.js'

export interface PipelineSettings {
  /** The bundler's root. */
  root: string
  preservesSymlinks?: boolean | undefined
  /** Vite's scan must see the original imports, so instances are not rewritten. */
  isDependencyScan?: boolean
}

/**
 * modweave within one build or dev server, whichever bundler runs it. Each method gives a task,
 * which waits only where the host does, or for the first import of a feature's code.
 */
export class Pipeline {
  readonly root: string
  readonly filter: FileFilter
  readonly capabilities: readonly Capability[]
  readonly #rewrites: Rewrite[]
  readonly #transforms: Transform[]
  readonly #writesTypes: boolean
  readonly #warned = new Set<string>()
  readonly #states = new Map<object, object>()
  readonly state = stateIn(this.#states)

  constructor(
    options: Options,
    { root: bundlerRoot, preservesSymlinks, isDependencyScan }: PipelineSettings,
  ) {
    const root = resolve(bundlerRoot, options.root ?? '.')
    this.root = preservesSymlinks ? root : realPath(root)
    this.filter = new FileFilter(options, this.root)
    this.capabilities = capabilitiesFor(options)
    this.#rewrites = this.capabilities
      .flatMap(({ rewrite }) => rewrite ?? [])
      .filter(({ makesCopies }) => !(isDependencyScan && makesCopies))
    this.#transforms = this.capabilities.flatMap(({ transforms = [] }) => transforms)
    this.#writesTypes = options.types ?? tsconfigFolderOf(this.root) !== undefined
  }

  /** Where the files that can be rewritten may lie. */
  get areas(): readonly Area[] {
    const readsAll = this.#rewrites.some(({ readsPackages }) => readsPackages)
    return readsAll ? [{ regExp: /./ }] : this.filter.areas
  }

  /** In watch mode, this also forgets the build before. */
  *start(host: Host): Task<void> {
    this.#warned.clear()
    this.#states.clear()
    for (const capability of this.capabilities)
      if (capability.start) yield* capability.start(this.#context(host))
  }

  *finish(host: Host): Task<void> {
    for (const capability of this.capabilities)
      if (capability.finish) yield* capability.finish(this.#context(host))
  }

  /** The id of the virtual module that an import names, if it names one. */
  *resolve(specifier: string, importer: string | undefined, host: Host): Task<string | undefined> {
    for (const { virtualModules } of this.capabilities) {
      if (virtualModules?.specifier.test(specifier))
        return yield* virtualModules.resolve(specifier, importer, this.#context(host))
    }
    return undefined
  }

  *load(id: string, host: Host): Task<string | undefined> {
    for (const { virtualModules } of this.capabilities) {
      if (virtualModules?.id.test(id)) return yield* virtualModules.load(id, this.#context(host))
    }
    return undefined
  }

  rewrite(
    code: string,
    id: string,
    host: Host,
    settings: RewriteSettings = {},
  ): Task<Edited | undefined> {
    return rewriteModule(code, id, this.#rewrites, this.#context(host), settings)
  }

  /** For a component or a page that no plugin compiles for us. */
  rewriteScripts(markup: string, file: string, host: Host): Task<RewrittenScript[]> {
    return rewriteScripts(markup, file, this.#rewrites, this.#context(host))
  }

  *transform(stage: Stage, code: string, id: string, host: Host): Task<Edited | undefined> {
    const known = yield* wait(this.recall(stage, code, id))
    if (known) return known.edited
    const transform = this.#transformFor(stage, id)
    return transform && (yield* transform.apply(code, id, this.#context(host)))
  }

  /** The result of `transform`, where that is known already and so needs no host. */
  recall(stage: Stage, code: string, id: string): ReturnType<NonNullable<Transform['recall']>> {
    return this.#transformFor(stage, id)?.recall?.(code, id, this.state)
  }

  /** The transforms of one stage pick different modules, so at most one applies. */
  #transformFor(wanted: Stage, id: string): Transform | undefined {
    return this.#transforms.find(
      ({ stage, filter }) =>
        stage === wanted && filter.id.include.test(id) && !filter.id.exclude.test(id),
    )
  }

  #context(host: Host): BuildContext {
    const warn = (warning: ModweaveError): void => {
      // A module can pass through twice, and its positions may differ the second time.
      const key = [warning.code, warning.file, warning.value].join('\0')
      if (!this.#warned.has(key)) host.warn(warning)
      this.#warned.add(key)
    }
    const { root, state, filter } = this
    const writesTypes = this.#writesTypes
    return { root: host.root ?? root, host: { ...host, warn }, state, filter, writesTypes }
  }
}
