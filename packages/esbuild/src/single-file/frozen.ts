import { rmSync } from 'node:fs'
import type { BuildFailure, Plugin, PluginBuild } from 'esbuild'
import { dirname, isFile, ModweaveError, readBytes, resolve, writeFiles } from '#core/adapter'
import { withHost } from '../host.js'
import { buildNested, type InMemory } from '../nested.js'
import { writeOutputs } from './output.js'
import { fileOfInput } from './read-result.js'

const EMPTY = 'modweave-empty'

/**
 * Frozen options cannot be overridden, so a second build, from a copy of them, makes the single
 * files. The caller's build gets empty entries, and its result is replaced with the second one's.
 */
export function setUpForFrozenOptions(build: PluginBuild): void {
  const options = build.initialOptions
  const { write = true, outdir, outfile, absWorkingDir = '.' } = options
  if (write && outdir === undefined && outfile === undefined) {
    throw new ModweaveError('INVALID_OPTION', {
      reason: 'A single file cannot go to standard output while the build options are frozen.',
      hint: 'Pass esbuild a copy, as in build({ ...options }), or set outfile.',
      value: 'outfile',
    })
  }
  let made: InMemory | undefined
  let watchFiles: string[] = []
  /** What lay on disk where esbuild writes the empty entries. */
  let displaced: [path: string, bytes: Buffer | undefined][] = []

  build.onStart(async () => {
    try {
      made = await buildNested(build, { forFrozen: { willBeWritten: write } }, {})
    } catch (error) {
      const { errors, warnings = [] } = error as Partial<BuildFailure>
      if (!errors) throw error
      const faulty = errors.flatMap(({ location }) => location?.file ?? [])
      watchFiles = [...watchFiles, ...faulty.map((file) => resolve(absWorkingDir, file))]
      return { errors, warnings }
    }
    watchFiles = Object.keys(made.metafile.inputs)
      .map((input) => fileOfInput(input, absWorkingDir))
      .filter(isFile)
    const trial = {
      ...options,
      write: false as const,
      logLevel: 'silent' as const,
      plugins: [emptyEntries(() => [])],
    }
    const empty = write ? (await build.esbuild.build(trial)).outputFiles : []
    displaced = empty.map(({ path }) => [path, isFile(path) ? readBytes(path) : undefined])
    return { warnings: made.warnings }
  })
  void emptyEntries(() => watchFiles).setup(build)

  build.onEnd(async (result) => {
    if (result.errors.length > 0 || !made) return undefined
    const { outputFiles, metafile, mangleCache } = made
    result.outputFiles = write ? undefined : outputFiles
    result.metafile = options.metafile ? metafile : undefined
    result.mangleCache = mangleCache
    const report = await withHost(build, () => {
      for (const [path, bytes] of displaced) {
        if (bytes) writeFiles(new Map([[path, bytes]]))
        else rmSync(path, { force: true })
      }
      if (write) writeOutputs(outputFiles)
      return undefined
    })
    return report && { errors: report.errors }
  })
}

function emptyEntries(filesToWatch: () => string[]): Plugin {
  return {
    name: EMPTY,
    setup(build) {
      build.onResolve({ filter: /./ }, ({ kind, path }) => {
        const watchFiles = filesToWatch()
        const watched = { watchFiles, watchDirs: [...new Set(watchFiles.map(dirname))] }
        return kind === 'entry-point'
          ? { namespace: EMPTY, path, ...watched }
          : { external: true, ...watched }
      })
      build.onLoad({ filter: /./, namespace: EMPTY }, ({ path }) => ({
        contents: '',
        loader: path.endsWith('.css') ? 'css' : 'js',
      }))
    },
  }
}
