import type { UnpluginOptions } from 'unplugin'
import type { Host } from '../base/host.js'
import { isFile } from '../files/disk.js'
import { dirname, resolve } from '../files/paths.js'
import {
  isNativeAddon,
  nativeAddon,
  refuseToReplaceInputs,
  STAND_IN,
  standInModule,
  type Assembly,
  type Built,
  type Job,
  assemble,
} from '../single-file/index.js'
import { NATIVE_ADDON } from '../single-file/syntax.js'
import { builtFrom, replaceBundle, type Bundle, type OutputContext } from './bundle.js'
import type { HookContext } from './host.js'
import { report } from './report.js'

type Matcher = string | RegExp | ((id: string, ...rest: never[]) => unknown)

export interface Input {
  input?: string | string[] | Record<string, string> | undefined
  experimental?: object | undefined
  external?: Matcher | Matcher[] | undefined
}

interface Output {
  format?: string
  dir?: string | undefined
  file?: string | undefined
}

/** A job as a nested build carries it. That build hands back what it made, and outputs nothing. */
export interface NestedJob extends Job {
  format: string
  results: Built[]
  /** The outer build's, since only that one is watching. */
  watchListing: Host['watchListing']
}

/** What one build of a single file needs from its adapter. */
export interface SingleFileBuild extends Omit<Assembly, 'rebuild' | 'warn'> {
  /** Set in a nested build. */
  job: NestedJob | undefined
  /** The output option that makes one chunk. */
  oneChunk: object
  /** Added to the input option of this name. */
  experimental?: object
  /** The bundler prints the size of each file by itself. */
  printsSizes?: boolean
  /** Where relative entries and the names of emitted files' sources start. */
  cwd: string
  hostOf(context: HookContext): Host
  runNested(job: NestedJob, output: object): Promise<unknown>
}

/**
 * One build makes one chunk of one entry, so the build that the user started takes the first
 * entry, and starts a nested one for each other entry and each worker.
 */
export class SingleFileHooks {
  readonly #build: SingleFileBuild
  #entries: Job[] = []
  /** The user's output options, by their format. */
  readonly #outputs = new Map<string, object>()

  constructor(build: SingleFileBuild) {
    this.#build = build
  }

  /** The input options for this build's one entry. */
  firstEntryOnly<Options extends Input>(options: Options): Options {
    const { job } = this.#build
    const { input = [], external } = options
    const entries =
      typeof input === 'string' || Array.isArray(input)
        ? [input].flat().map((entry): Job => ({ entry }))
        : Object.entries(input).map(([name, entry]): Job => ({ name, entry }))
    this.#entries = job ? [job] : nameTwins(entries)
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
    if (!job?.lazyExternals) return own
    // The bundler asks this before any plugin.
    const isExternal = (id: string, ...rest: never[]): boolean =>
      !job.lazyExternals!.includes(id) &&
      !id.includes(STAND_IN) &&
      [external ?? []]
        .flat()
        .some((each) =>
          typeof each === 'function'
            ? each(id, ...rest)
            : typeof each === 'string'
              ? each === id
              : id.search(each) !== -1,
        )
    return { ...own, external: isExternal }
  }

  get plugin(): UnpluginOptions {
    const { job, oneChunk, hasLinker } = this.#build
    const finish = (
      context: OutputContext,
      output: Output,
      bundle: Bundle,
      isWrite: boolean,
    ): Promise<void> =>
      this.#finish(context, output, bundle, isWrite).catch((error: unknown) =>
        report(context, error),
      )

    const hooks = {
      resolveId: {
        order: 'pre',
        filter: job?.lazyExternals ? {} : { id: NATIVE_ADDON },
        handler(this: unknown, specifier: string, importer: string | undefined, options: object) {
          if (isNativeAddon(specifier, importer))
            (this as OutputContext).error(nativeAddon(specifier, importer))
          if (specifier.startsWith(`${STAND_IN}real:`))
            return { id: specifier.slice(`${STAND_IN}real:`.length), external: true }
          if (specifier.startsWith(STAND_IN)) return `\0${specifier}`
          if (!job?.lazyExternals?.includes(specifier)) return undefined
          if ('kind' in options && options.kind !== 'import-statement')
            return { id: specifier, external: true }
          return `\0${STAND_IN}main:${specifier}`
        },
      },
      load: {
        order: 'pre',
        // In Rollup 5, no id filter lets a virtual module through.
        filter: job?.lazyExternals ? {} : { id: /\.node$/ },
        handler(this: unknown, id: string) {
          if (!id.includes(STAND_IN)) {
            if (id.endsWith('.node')) (this as OutputContext).error(nativeAddon(id, undefined))
            return undefined
          }
          const code = standInModule(id, job!.format, hasLinker)
          return hasLinker ? { code, syntheticNamedExports: 'names' } : { code }
        },
      },
      outputOptions: {
        order: 'post',
        handler: (output: { format?: string }) => {
          this.#outputs.set(formatOf(output), output)
          const forScript = job?.isScript && {
            format: 'es',
            sourcemap: false,
            banner: undefined,
            file: undefined,
          }
          return {
            ...output,
            manualChunks: undefined,
            preserveModules: false,
            ...oneChunk,
            ...forScript,
          }
        },
      },
      generateBundle: {
        order: 'post',
        handler(this: unknown, output: Output, bundle: Bundle, isWrite: boolean) {
          return finish(this as OutputContext, output, bundle, isWrite)
        },
      },
    }
    return { name: 'modweave:single-file', ...hooks }
  }

  async #finish(
    context: OutputContext,
    output: Output,
    bundle: Bundle,
    isWrite: boolean,
  ): Promise<void> {
    const format = formatOf(output)
    const build = this.#build
    const built = builtFrom(context, bundle, format, build.cwd)
    if (build.job) {
      build.job.results.push(built)
      return
    }

    const host = build.hostOf(context)
    const [first = { entry: '' }, ...others] = this.#entries
    const result = await assemble([{ ...first, built }, ...others], {
      ...build,
      warn: (warning) => host.warn(warning),
      rebuild: async (request) => {
        const job: NestedJob = {
          ...request,
          format: request.isScript ? 'es' : format,
          results: [],
          watchListing: (listing) => host.watchListing(listing),
        }
        await build.runNested(job, this.#outputs.get(format) ?? {})
        const own = job.results.find(({ chunk }) => chunk?.format === job.format) ?? job.results[0]!
        const ids = context.meta.watchMode ? [...(own.chunk?.graph.modules.keys() ?? [])] : []
        for (const id of ids.filter(isFile)) context.addWatchFile(id)
        return own
      },
    })
    for (const file of context.meta.watchMode ? result.sources : []) context.addWatchFile(file)
    if (isWrite) refuseToReplaceInputs(result, resolve(build.cwd, folderOf(output)))
    replaceBundle(context, bundle, result)
    if (!build.printsSizes) for (const line of result.sizes) context.info(line)
  }
}

/** With neither option, Rolldown writes to `dist`, and Rollup refuses to write. */
function folderOf({ dir, file }: Output): string {
  return file ? dirname(file) : (dir ?? 'dist')
}

function formatOf({ format = 'es' }: { format?: string }): string {
  return { esm: 'es', module: 'es', commonjs: 'cjs' }[format] ?? format
}

/** Entries of one name would overwrite each other, since each is built alone. The bundler would number them. */
function nameTwins(entries: Job[]): Job[] {
  const counts = new Map<string, number>()
  return entries.map((job) => {
    const name = job.name ?? /([^\\/]*?)(?:\.\w+)?$/.exec(job.entry)![1]!
    const count = (counts.get(name) ?? 0) + 1
    counts.set(name, count)
    return count > 1 ? { ...job, name: name + count } : job
  })
}
