import { pathToFileURL } from 'node:url'
import { afterCompiling, unchangedMap, type Edited } from '#core/synchronous'

const INLINE_MAP = /\n\/\/# sourceMappingURL=data:[^,]*;base64,(\S+)\s*$/

/** The last step's code, with a map through all steps and through that of a compiler which ran before. */
export function withSourceMap(steps: readonly Edited[], source: string, file: string): string {
  const url = pathToFileURL(file).href
  const inline = INLINE_MAP.exec(source)?.[1]
  const earlier = inline ? Buffer.from(inline, 'base64') : unchangedMap(source)
  const { code, map } = steps.reduce<Edited>(
    (before, step) => afterCompiling(step, { map: JSON.parse(String(before.map)) as object }, url),
    { code: source, map: earlier as Edited['map'] },
  )
  const encoded = Buffer.from(String(map)).toString('base64')
  return `${code.replace(INLINE_MAP, '')}\n//# sourceMappingURL=data:application/json;base64,${encoded}\n`
}
