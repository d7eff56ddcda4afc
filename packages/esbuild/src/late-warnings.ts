import type { Message, PartialMessage, PluginBuild } from 'esbuild'
import { withHooks } from './with-hooks.js'

/**
 * esbuild prints the warnings that `onEnd` returns in a context, but not in a plain `build()`. So
 * ours are put into the result and printed here, which is the same in both.
 */
export function withLateWarnings(build: PluginBuild, pluginName: string): PluginBuild {
  const onEnd: PluginBuild['onEnd'] = (callback) =>
    build.onEnd(async (result) => {
      const report = await callback(result)
      if (!report?.warnings?.length || report.errors?.length) return report
      const warnings = report.warnings.map((each) => complete(each, pluginName))
      result.warnings.push(...warnings)
      const { logLevel, color = process.stderr.isTTY } = build.initialOptions
      if (logLevel !== 'silent' && logLevel !== 'error') {
        const texts = await build.esbuild.formatMessages(warnings, { kind: 'warning', color })
        process.stderr.write(texts.join(''))
      }
      return undefined
    })
  return withHooks(build, { onEnd })
}

function complete({ location, ...message }: PartialMessage, pluginName: string): Message {
  const place = location && { namespace: '', length: 0, suggestion: '', ...location }
  return { id: '', pluginName, notes: [], ...message, location: place ?? null } as Message
}
