import { chmodSync } from 'node:fs'
import type { BuildFailure, BuildOptions, OutputFile, PluginBuild } from 'esbuild'
import {
  isAtLeast,
  relative,
  resolve,
  unsupportedVersion,
  writeFiles,
  type Pipeline,
} from '#core/adapter'
import {
  assemble,
  checkEntry,
  refuseToReplaceInputs,
  type Built,
  type Job,
  type SingleFileOptions,
} from '#core/single-file'
import { withHost } from '../host.js'
import { buildNested, type InMemory } from '../nested.js'
import { copiedEntryTest } from './copied-entries.js'
import { mayHaveUnseenAwait, orderModules, type WaitingModules } from './order.js'
import {
  outputFile,
  outputFolderOf,
  readResult,
  REMEMBERS_ERRORS,
  restoreNames,
} from './read-result.js'

interface Output {
  settings: SingleFileOptions
  /** The options as the caller gave them. */
  given: () => BuildOptions
  /** The build is in memory, and modweave writes its files afterwards. */
  isWrittenLater: boolean
  stylesheets: Set<string>
  waiting: WaitingModules
}

/** A plugin cannot change what esbuild writes, so esbuild builds in memory and this writes. */
export function setUpOutput(
  build: PluginBuild,
  pipeline: Pipeline,
  { settings, given, isWrittenLater, stylesheets, waiting }: Output,
): void {
  build.onStart(() => {
    stylesheets.clear()
    waiting.clear()
  })
  build.onEnd(async (result) => {
    if (result.errors.length > 0) return undefined
    const { write = true, metafile: wantsMetafile, logLevel = 'info' } = given()
    const options = build.initialOptions
    const folder = outputFolderOf(options)
    const isCopied = copiedEntryTest(given())
    const { version } = build.esbuild
    const report = await withHost(build, async (host) => {
      if (mayHaveUnseenAwait(result, options, waiting)) {
        waiting.clear()
        const afterLoad = (own: PluginBuild) => orderModules(own, waiting)
        const { outputFiles, metafile } = await buildNested(build, { stylesheets, afterLoad }, {})
        Object.assign(result, { outputFiles, metafile })
      }
      const { builds, copies } = readResult(restoreNames(result as InMemory), options, {
        isCopied,
        waiting,
        version,
      })
      const all = [...builds.values()]
      const builder = {
        async buildNested(job: Job): Promise<Built> {
          const twins = [...builds].filter(([, { chunk }]) => chunk?.graph.entry === job.entry)
          const twin = Math.max(
            0,
            twins.findIndex(([name]) => name === job.name),
          )
          const built = await buildJob(build, job, stylesheets, twin)
          all.push(built)
          return built
        },
      }
      const entries: Built[] = []
      for (const [name, built] of builds) {
        const job = { entry: built.chunk?.graph.entry ?? '', name }
        entries.push((await checkEntry(job, built, builder)) ?? built)
      }
      const assembled = await assemble(entries, {
        ...builder,
        root: pipeline.root,
        outputFolder: folder,
        options: settings,
        isForNode: options.platform === 'neutral' ? undefined : options.platform === 'node',
        warn: (warning) => host.warn(warning),
      })
      assembled.files = new Map([...copies, ...assembled.files])
      const { files, sizes, inputs } = assembled
      if (write || isWrittenLater)
        refuseToReplaceInputs({ ...assembled, inputs: [...inputs, ...stylesheets] }, folder)
      if (!isAtLeast(version, REMEMBERS_ERRORS) && all.some(hasLazyModules)) {
        host.warn(
          unsupportedVersion(
            'In a single file, rejecting every import() of a module that threw',
            { name: 'esbuild', version },
            REMEMBERS_ERRORS,
            'Here only the first one rejects. Update esbuild if you import a module again after it has failed.',
          ),
        )
      }
      const outputs = [...files].map(([name, content]) =>
        outputFile(name === '<stdout>' ? name : resolve(folder, name), content),
      )
      result.outputFiles = write ? undefined : outputs
      describeOutputs(result as InMemory, outputs, options)
      if (!wantsMetafile) result.metafile = undefined
      if (write) writeOutputs(outputs)
      if (['info', 'debug', 'verbose'].includes(logLevel))
        for (const { line } of sizes) console.error(line)
      return undefined
    }).catch((error: Partial<BuildFailure>) => {
      if (!error.errors) throw error
      return { errors: error.errors, warnings: [] }
    })
    return report && { errors: report.errors, warnings: report.warnings }
  })
}

function hasLazyModules({ chunk }: Built): boolean {
  const modules = chunk?.graph.modules
  return [...(modules?.values() ?? [])].some(({ lazyImports }) =>
    lazyImports.some((id) => !modules?.get(id)?.isExternal),
  )
}

/** @param twin Which of the outputs of this source is meant, where it has several entry names. */
async function buildJob(
  build: PluginBuild,
  { entry, isScript, plan }: Job,
  stylesheets: Set<string>,
  twin: number,
): Promise<Built> {
  const forScript: BuildOptions = {
    entryPoints: [entry],
    stdin: undefined,
    outfile: undefined,
    outdir: 'script',
    format: 'esm',
    globalName: undefined,
    sourcemap: false,
    banner: {},
    footer: {},
  }
  // Built among the same entries, an entry keeps the name that it had.
  const overrides = isScript ? forScript : {}
  const waiting: WaitingModules = new Map()
  const afterLoad = (own: PluginBuild) => orderModules(own, waiting, plan)
  const result = await buildNested(build, { plan, stylesheets, afterLoad }, overrides)
  const options = { ...build.initialOptions, ...overrides }
  const { builds } = readResult(restoreNames(result), options, {
    waiting,
    version: build.esbuild.version,
  })
  const scripts = [...builds.values()].filter(
    ({ chunk }) => isScript || chunk?.graph.entry === entry,
  )
  return scripts[twin]!
}

function describeOutputs(
  { metafile }: InMemory,
  outputs: readonly OutputFile[],
  { absWorkingDir = '.' }: BuildOptions,
): void {
  const described = outputs.map(({ path, contents }) => {
    const key = relative(resolve(absWorkingDir), path)
    return [
      key,
      { inputs: {}, imports: [], exports: [], ...metafile.outputs[key], bytes: contents.length },
    ] as const
  })
  metafile.outputs = Object.fromEntries(described) as InMemory['metafile']['outputs']
}

export function writeOutputs(outputs: readonly OutputFile[]): void {
  const [first] = outputs
  if (first?.path === '<stdout>') return void process.stdout.write(first.contents)
  writeFiles(new Map(outputs.map(({ path, contents }) => [path, contents])))
  // As esbuild does.
  for (const { path, contents } of outputs)
    if (contents[0] === 0x23 && contents[1] === 0x21) chmodSync(path, 0o755)
}
