import { chmodSync } from 'node:fs'
import type { BuildFailure, BuildOptions, OutputFile, PluginBuild } from 'esbuild'
import { relative, resolve, writeFiles, type Weaver } from '#core/adapter'
import { assemble, digest, type Built, type Job } from '#core/single-file'
import { withHost } from '../host.js'
import { buildNested, type InMemory } from '../nested.js'
import { outputFolderOf, readResult } from './read-result.js'

/** A plugin cannot change what esbuild writes, so esbuild builds in memory and this writes. */
export function setUpOutput(build: PluginBuild, weaver: Weaver, html: string | undefined): void {
  const options = build.initialOptions
  const { write = true, metafile: wantsMetafile, logLevel = 'info' } = options
  const folder = outputFolderOf(options)

  build.onEnd(async (result) => {
    if (result.errors.length > 0) return undefined
    const builds = readResult(result as InMemory, options)
    const jobs = [...builds].map(([entry, built]) => ({ entry, built }))
    const report = await withHost(build, async (host) => {
      const { files, sizes } = await assemble(jobs, {
        root: weaver.root,
        html,
        isForNode: options.platform === 'node',
        hasLinker: false,
        rebuild: (job) => rebuild(build, job),
        warn: (warning) => host.warn(warning),
      })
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

async function rebuild(
  build: PluginBuild,
  { entry, isScript, lazyExternals }: Job,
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
  const result = await buildNested(build, { lazyExternals }, overrides)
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

function writeOutputs(outputs: readonly OutputFile[]): void {
  const [first] = outputs
  if (first?.path === '<stdout>') return void process.stdout.write(first.contents)
  writeFiles(new Map(outputs.map(({ path, contents }) => [path, contents])))
  // As esbuild does.
  for (const { path, contents } of outputs)
    if (contents[0] === 0x23 && contents[1] === 0x21) chmodSync(path, 0o755)
}
