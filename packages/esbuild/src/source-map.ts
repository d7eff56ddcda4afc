import { basename } from 'node:path'
import remapping from '@jridgewell/remapping'
import { dirname, isFile, readBytes, resolve, loadEditing, type Edited } from '#core/adapter'

const MAP_COMMENT = /\/\/[#@] sourceMappingURL=(\S+)\s*$/

/**
 * esbuild takes a plugin's source map from a comment, and reads only the last one. So the map of
 * a file that was compiled before is joined with ours.
 */
export async function mapComment(
  steps: readonly Edited[],
  source: string,
  file: string,
): Promise<string> {
  // Without a map of its own, a copy would be listed under its query.
  const moved = steps.flatMap(({ map }) => map ?? [])
  const maps = steps[0]?.map ? moved : [(await loadEditing()).unchangedMap(source), ...moved]
  const sources = [encodeURIComponent(basename(file))]
  const ours = maps
    .map((map) => JSON.stringify({ ...JSON.parse(map.toString()), sources }))
    .reverse()
  const chain = [...ours, ...[earlierMap(source, file) ?? []].flat()]
  const joined = chain.length > 1 ? remapping(chain, () => null).toString() : chain[0]!
  return `\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(joined).toString('base64')}\n`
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
