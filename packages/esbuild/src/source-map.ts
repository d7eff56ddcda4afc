import { basename } from 'node:path'
import remapping from '@jridgewell/remapping'
import { dirname, isFile, readBytes, resolve, type Edited } from '#core/adapter'

const MAP_COMMENT = /\/\/[#@] sourceMappingURL=(\S+)\s*$/

/**
 * esbuild takes a plugin's source map from a comment, and reads only the last one. So the map of
 * a file that was compiled before is joined with ours.
 */
export function withInlineMap({ code, map }: Edited, file: string): string {
  const ours = JSON.stringify({
    ...JSON.parse(map.toString()),
    sources: [encodeURIComponent(basename(file))],
  })
  const earlier = earlierMap(map.sourcesContent?.[0] ?? '', file)
  const joined = earlier ? remapping([ours, earlier], () => null).toString() : ours
  const url = `data:application/json;base64,${Buffer.from(joined).toString('base64')}`
  return `${code}\n//# sourceMappingURL=${url}\n`
}

function earlierMap(source: string, file: string): string | undefined {
  const url = MAP_COMMENT.exec(source)?.[1]
  if (url === undefined) return undefined
  const [, inline] = url.split(';base64,')
  if (inline !== undefined) return Buffer.from(inline, 'base64').toString()
  const path = resolve(dirname(file), url)
  // The sources of a map in another folder would be read from the wrong place.
  return isFile(path) && dirname(path) === dirname(file) ? readBytes(path).toString() : undefined
}
