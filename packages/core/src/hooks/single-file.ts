import type { UnpluginOptions } from 'unplugin'
import { ModweaveError } from '../base/errors.js'
import { dirname, resolve } from '../files/paths.js'
import {
  addonModule,
  refuseToReplaceInputs,
  type Assembly,
  type Chunk,
  type Job,
  assemble,
  buildEntry,
  checkEntry,
} from '../single-file/index.js'
import { absentPackageHooks } from './absent-packages.js'
import {
  addEntry,
  describeChunk,
  entryChunkOf,
  readBundle,
  replaceBundle,
  replaceChunk,
  type Bundle,
  type NestedBuilt,
  type OutputContext,
} from './bundle.js'
import { entriesOf, externalFor, type Input } from './entries.js'
import { NO_MAP, type HookContext } from './host.js'
import { NestedBuilds, type NestedJob, type NestingSettings } from './nested-builds.js'
import { orderHooks } from './order.js'
import { beforeOutputHooks, flattenPlugins } from './other-plugins.js'
import { report } from './report.js'

interface Output {
  format?: string
  dir?: string | undefined
  file?: string | undefined
  plugins?: unknown
  sourcemapPathTransform?: ((source: string, map: string) => string) | undefined
}

/** One of a build's outputs, from `outputOptions` to `writeBundle`. */
interface OutputState {
  nested: NestedBuilds
  /** The entries after the first. */
  others: NestedBuilt[]
  /** The first entry's. */
  chunk?: Chunk | undefined
}

/** What one build of a single file needs from its adapter. */
export interface SingleFileBuild extends Omit<Assembly, 'buildNested' | 'warn'>, NestingSettings {
  /** Set in a nested build. */
  job: NestedJob | undefined
  /** Lazy modules run by our linker, and not by the bundler's own wrappers. */
  hasLinker: boolean
  /** The output option that makes one chunk. */
  oneChunk: object
  /** Added to the input option of this name. */
  experimental?: object
  /** The bundler prints the size of each file by itself. */
  printsSizes?: boolean
  /** No nested build shares a plugin's state with another build, so several may run at once. */
  nestsInParallel?: boolean
}

/**
 * One build makes one chunk of one entry, so the build that the user started takes the first
 * entry, and starts a nested one for each other entry and each worker. The other entries join the
 * bundle before any plugin's `generateBundle`, and all become single files after those hooks.
 */
export class SingleFileHooks {
  readonly #build: SingleFileBuild
  #entries: Job[] = []
  /** By `sourcemapPathTransform`: a function keeps its identity when the options are normalized. */
  readonly #outputs = new WeakMap<object, OutputState>()

  constructor(build: SingleFileBuild) {
    this.#build = build
  }

  /** The input options for this build's one entry. */
  async firstEntryOnly<Options extends Input>(options: Options): Promise<Options> {
    const { job } = this.#build
    this.#entries = job ? [job] : entriesOf(options)
    const [first] = this.#entries
    if (!first) return options

    const experimental = this.#build.experimental && {
      experimental: { ...options.experimental, ...this.#build.experimental },
    }
    const own = {
      ...options,
      ...experimental,
      input: first.name === undefined ? first.entry : { [first.name]: first.entry },
    }
    if (this.#entries.length > 1) {
      const plugins = (await flattenPlugins(options.plugins)).map((plugin) =>
        beforeOutputHooks(plugin, this.#showOtherEntries.bind(this)),
      )
      return { ...own, plugins }
    }
    return job?.plan ? { ...own, external: externalFor(job.plan, options) } : own
  }

  get plugins(): UnpluginOptions[] {
    const { job, oneChunk, hasLinker } = this.#build
    const generateBundle = (
      order: 'pre' | 'post',
      step: (context: OutputContext, output: Output, bundle: Bundle, isWrite: boolean) => unknown,
    ) => ({
      order,
      async handler(this: OutputContext, output: Output, bundle: Bundle, isWrite: boolean) {
        try {
          await step(this, output, bundle, isWrite)
        } catch (error) {
          report(this, error)
        }
      },
    })

    // The `outputOptions` hooks of one output run synchronously, one after the other.
    let given: Output = {}
    const entries = {
      name: 'modweave:other-entries',
      outputOptions: { order: 'pre', handler: (output: Output) => void (given = { ...output }) },
      generateBundle: generateBundle('pre', this.#addOtherEntries.bind(this)),
    }
    // Rolldown shows an emitted file only to the next plugin.
    const descriptions = {
      name: 'modweave:describe-entries',
      generateBundle: generateBundle('pre', this.#showOtherEntries.bind(this)),
    }
    // Rolldown tells the output's format before it builds, and Rollup afterwards.
    const formats = new Set<string>()
    const order = orderHooks({
      plan: job?.plan,
      hasLinker,
      keepsAwait: () => !hasLinker && formats.size === 1 && formats.has('es'),
      withMap: (context) => !this.#build.hostOf(context).skipsSourceMaps,
    })
    const hooks = {
      load: {
        order: 'post',
        filter: { id: /\.node$/ },
        handler: (id: string) => ({
          code: addonModule(id, this.#build.root, !hasLinker),
          map: NO_MAP,
          ...(hasLinker ? { syntheticNamedExports: true } : { moduleType: 'js' }),
        }),
      },
      outputOptions: {
        order: 'post',
        handler: (output: Output) => {
          const sourcemapPathTransform = (source: string, map: string): string =>
            output.sourcemapPathTransform?.(source, map) ?? source
          const nested = new NestedBuilds(this.#build, given, formatOf(output))
          this.#outputs.set(sourcemapPathTransform, { nested, others: [] })
          formats.add(job?.isScript ? 'es' : formatOf(output))
          const forScript = job?.isScript && {
            format: 'es',
            sourcemap: false,
            banner: undefined,
            file: undefined,
          }
          return {
            ...output,
            sourcemapPathTransform,
            manualChunks: undefined,
            preserveModules: false,
            ...oneChunk,
            ...forScript,
          }
        },
      },
      generateBundle: generateBundle('post', this.#finish.bind(this)),
    }
    const ahead = this.#build.nestsInParallel && !job ? [this.#scriptsAhead()] : []
    const absent = absentPackageHooks(this.#build)
    return [
      entries,
      descriptions,
      order,
      absent,
      ...ahead,
      { name: 'modweave:single-file', ...hooks },
    ]
  }

  #scriptsAhead(): UnpluginOptions {
    const nestedOf = (output: Output): NestedBuilds => this.#stateOf(output).nested
    const renderChunk = {
      order: 'pre',
      filter: { code: /kind\\?":\\?"script/ },
      handler(this: HookContext, code: string, _: unknown, output: Output) {
        // A watch mode needs the files to watch while a hook is still running.
        if (!this.meta.watchMode) nestedOf(output).startScripts(code, this)
      },
    }
    const hooks = { renderChunk }
    return { name: 'modweave:scripts-ahead', ...hooks }
  }

  #stateOf({ sourcemapPathTransform }: Output): OutputState {
    const state = sourcemapPathTransform && this.#outputs.get(sourcemapPathTransform)
    if (state) return state
    throw new ModweaveError('PLUGIN_ORDER', {
      reason:
        "Another plugin replaced the output option 'sourcemapPathTransform' after modweave, which tells outputs apart by it.",
      hint: "Remove order: 'post' from that plugin's outputOptions hook.",
      value: 'sourcemapPathTransform',
    })
  }

  async #addOtherEntries(context: OutputContext, output: Output, bundle: Bundle): Promise<void> {
    const { cwd } = this.#build
    const state = this.#stateOf(output)
    const builder = state.nested.builderFor(context)
    const [first = { entry: '' }, ...others] = this.#entries
    const own = { chunk: entryChunkOf(context, bundle, formatOf(output)) }
    const rebuilt = await checkEntry(first, own, builder)
    state.chunk = rebuilt?.chunk ?? own.chunk
    if (rebuilt) replaceChunk(bundle, own.chunk!.fileName, rebuilt)
    // One after the other, since the user's plugins take part in each and may keep state.
    for (const job of others) {
      const built = await buildEntry(job, builder)
      state.others.push(built)
      addEntry(context, built, cwd)
    }
  }

  /** Describes the other entries' chunks, and gives a context whose `getModuleInfo` knows their modules. */
  #showOtherEntries(context: OutputContext, output: Output, bundle: Bundle): OutputContext {
    const { others } = this.#stateOf(output)
    for (const built of others) describeChunk(bundle, built)
    const getModuleInfo: OutputContext['getModuleInfo'] = (id) =>
      context.getModuleInfo(id) ??
      others.find(({ moduleInfos }) => moduleInfos.has(id))?.moduleInfos.get(id) ??
      null
    return new Proxy(context, {
      get(target, key) {
        const value: unknown = key === 'getModuleInfo' ? getModuleInfo : Reflect.get(target, key)
        return typeof value === 'function' ? (value.bind(target) as unknown) : value
      },
    })
  }

  async #finish(
    context: OutputContext,
    output: Output,
    bundle: Bundle,
    isWrite: boolean,
  ): Promise<void> {
    const build = this.#build
    const { nested, others, chunk } = this.#stateOf(output)
    const first = readBundle(context, bundle, formatOf(output), build.cwd, others, chunk)
    const host = build.hostOf(context)
    const result = await assemble([first, ...others], {
      ...build,
      ...nested.builderFor(context),
      outputFolder: resolve(build.cwd, folderOf(output)),
      warn: (warning) => host.warn(warning),
    }).finally(() => nested.settle())
    if (context.meta.watchMode) {
      for (const file of result.sources) context.addWatchFile(file)
      const listing = result.searches.listing()
      if (listing) host.watchListing(listing)
    }
    if (isWrite) refuseToReplaceInputs(result, resolve(build.cwd, folderOf(output)))
    replaceBundle(context, bundle, result)
    for (const { line, isPlain } of result.sizes)
      if (!(isPlain && build.printsSizes)) context.info(line)
  }
}

/** With neither option, Rolldown writes to `dist`, and Rollup refuses to write. */
function folderOf({ dir, file }: Output): string {
  return file ? dirname(file) : (dir ?? 'dist')
}

function formatOf({ format = 'es' }: { format?: string }): string {
  return { esm: 'es', module: 'es', commonjs: 'cjs' }[format] ?? format
}
