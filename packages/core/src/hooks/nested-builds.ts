import type { Host } from '../base/host.js'
import { isFile } from '../files/disk.js'
import { resolve } from '../files/paths.js'
import { findMarks, type Job, type NestedBuilder } from '../single-file/index.js'
import { readNestedBundle, type Bundle, type NestedBuilt, type OutputContext } from './bundle.js'
import type { Input } from './entries.js'
import type { HookContext } from './host.js'
import { jobIn, jobPlugin } from './nested.js'
import { flattenPlugins, withoutEndHooks, type OtherPlugin } from './other-plugins.js'

export interface NestedJob extends Job {
  format: string
  /** The outer build's, since only that one is watching. */
  watchListing: Host['watchListing']
  isForBrowser: boolean | undefined
}

export interface NestedBuild {
  job: NestedJob
  /** The options of its one output. */
  output: object
  /**
   * Makes the plugin to add to the user's. It holds the job, takes the result, and removes the other
   * plugins' end-of-build hooks.
   *
   * @param adapt Replaces that removal, for a bundler that needs some of those hooks.
   */
  plugin(adapt?: (plugins: OtherPlugin[]) => OtherPlugin[]): { name: string }
}

export interface NestingSettings {
  root: string
  /** Where relative entries and the names of emitted files' sources start. */
  cwd: string
  hostOf(context: HookContext): Host
  /** Runs the bundler in memory, with the user's options. */
  runNested(nested: NestedBuild): Promise<unknown>
}

/** The nested builds of one output. */
export class NestedBuilds {
  readonly #settings: NestingSettings
  readonly #output: { plugins?: unknown }
  readonly #format: string
  /** The scripts that were started ahead, by their files. */
  readonly #started = new Map<string, Promise<NestedBuilt>>()

  /** @param output Its options as the user gave them. */
  constructor(settings: NestingSettings, output: { plugins?: unknown }, format: string) {
    this.#settings = settings
    this.#output = output
    this.#format = format
  }

  /** Starts on the workers that a chunk names, so that they are built while it is minified. */
  startScripts(code: string, context: HookContext): void {
    for (const found of findMarks(code)) {
      if (!('mark' in found) || found.mark.kind !== 'script') continue
      const entry = resolve(this.#settings.root, found.mark.file)
      if (this.#started.has(entry)) continue
      const building = this.#build({ entry, isScript: true }, context)
      // A failure is reported where the script is needed.
      building.catch(() => {})
      this.#started.set(entry, building)
    }
  }

  /** So that no build goes on after the user's has ended. */
  async settle(): Promise<void> {
    await Promise.allSettled(this.#started.values())
  }

  builderFor(context: OutputContext): NestedBuilder<NestedBuilt> {
    return {
      buildNested: async (job) => {
        const started = job.isScript && !job.plan ? this.#started.get(job.entry) : undefined
        const built = await (started ?? this.#build(job, context))
        const ids = context.meta.watchMode ? built.inputs : []
        for (const id of ids.filter(isFile)) context.addWatchFile(id)
        return built
      },
    }
  }

  async #build(request: Job, context: HookContext): Promise<NestedBuilt> {
    const { cwd } = this.#settings
    const { watchListing, isForBrowser } = this.#settings.hostOf(context)
    const format = request.isScript ? 'es' : this.#format
    const job: NestedJob = { ...request, format, watchListing, isForBrowser }
    let built: NestedBuilt | undefined
    const generateBundle = {
      order: 'post',
      handler(this: OutputContext, _: unknown, bundle: Bundle) {
        built = readNestedBundle(this, bundle, format, cwd, !request.isScript)
      },
    }
    const plugins = (await flattenPlugins(this.#output.plugins)).map(withoutEndHooks)
    await this.#settings.runNested({
      job,
      output: { ...this.#output, format, plugins },
      plugin: (adapt = (all) => all.map(withoutEndHooks)) => {
        const handler = async (input: Input): Promise<Input> => {
          const all = await flattenPlugins(input.plugins)
          const own = all.filter((each) => jobIn(each))
          return { ...input, plugins: [...adapt(all.filter((each) => !jobIn(each))), ...own] }
        }
        return jobPlugin(job, { options: { order: 'post', handler }, generateBundle })
      },
    })
    return built!
  }
}
