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
import { assemble, digest, refuseToReplaceInputs, type Built, type Job } from '#core/single-file'
import { withHost } from '../host.js'
import { buildNested, type InMemory } from '../nested.js'
import { outputFolderOf, readResult } from './read-result.js'

/** The first esbuild that remembers the error of a lazy module. */
const REMEMBERS_ERRORS = '0.28.1'

/** The options of builds in memory whose files modweave writes afterwards. */
export const willBeWritten = new WeakSet<BuildOptions>()

interface Output {
  html: string | undefined
  /** The options as the caller gave them. */
  given: () => BuildOptions
  /** The build is in memory, and modweave writes its files afterwards. */
  isWrittenLater: boolean
  stylesheets: Set<string>
}

/** A plugin cannot change what esbuild writes, so esbuild builds in memory and this writes. */
export function setUpOutput(
  build: PluginBuild,
  pipeline: Pipeline,
  { html, given, isWrittenLater, stylesheets }: Output,
): void {
  build.onStart(() => stylesheets.clear())
  build.onEnd(async (result) => {
    if (result.errors.length > 0) return undefined
    const { write = true, metafile: wantsMetafile, logLevel = 'info' } = given()
    const options = build.initialOptions
    const folder = outputFolderOf(options)
    const builds = readResult(result as InMemory, options)
    const jobs = [...builds].map(([entry, built]) => ({ entry, built }))
    const report = await withHost(build, async (host) => {
      const all = [...builds.values()]
      const assembled = await assemble(jobs, {
        root: pipeline.root,
        html,
        isForNode: options.platform === 'node',
        hasLinker: false,
        rebuild: async (job) => {
          const built = await rebuild(build, job, stylesheets)
          all.push(built)
          return built
        },
        warn: (warning) => host.warn(warning),
      })
      const { files, sizes, inputs } = assembled
      if (write || isWrittenLater)
        refuseToReplaceInputs({ ...assembled, inputs: [...inputs, ...stylesheets] }, folder)
      const { version } = build.esbuild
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
        for (const line of sizes) console.error(line)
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

async function rebuild(
  build: PluginBuild,
  { entry, isScript, lazyExternals }: Job,
  stylesheets: Set<string>,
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
  const result = await buildNested(build, { lazyExternals, stylesheets }, overrides)
  const builds = readResult(result, { ...build.initialOptions, ...overrides })
  return builds.get(entry) ?? [...builds.values()][0]!
}

function outputFile(path: string, content: string | Uint8Array): OutputFile {
  const contents = Buffer.from(content)
  return {
    path,
    contents,
    hash: digest(contents),
    get text() {
      return contents.toString()
    },
  }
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
