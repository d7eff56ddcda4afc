import { basename } from 'node:path'
import type { BuildOptions, OnResolveResult, PluginBuild } from 'esbuild'
import { runAsync, type Host, type Pipeline } from '#core/adapter'
import { forgetDisk, withHost } from './host.js'
import { escapeRegExp } from './native-filter.js'
import { entriesOf } from './options.js'

export function setUpLifeCycle(build: PluginBuild, pipeline: Pipeline): void {
  let watched: OnResolveResult | undefined
  build.onStart(async () => {
    forgetDisk(build)
    const start = (host: Host) => runAsync(pipeline.start(host)).then(() => undefined)
    const report = await withHost(build, start, true)
    watched = report && { watchFiles: report.watchFiles, watchDirs: report.watchDirs }
    return report && { errors: report.errors, warnings: report.warnings }
  })
  // `onStart` cannot name paths to watch. An answer without a path can, and leaves the entry to others.
  if (pipeline.capabilities.some((capability) => 'start' in capability)) {
    build.onResolve({ filter: entryFilter(build.initialOptions) }, () => {
      const answer = watched
      watched = undefined
      return answer
    })
  }

  build.onEnd(async ({ errors }) => {
    if (errors.length > 0) return undefined
    const report = await withHost(build, (host) =>
      runAsync(pipeline.finish(host)).then(() => undefined),
    )
    return report && { warnings: report.warnings }
  })
}

/** Matches the entries and little else, since each call from esbuild takes time. */
function entryFilter(options: BuildOptions): RegExp {
  const paths = entriesOf(options)
  const isPlain = paths.length > 0 && !paths.some((path) => path.includes('*'))
  return isPlain
    ? new RegExp(paths.map((path) => `${escapeRegExp(basename(path))}$`).join('|'))
    : /./
}
