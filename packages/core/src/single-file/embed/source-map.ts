import type { MagicString } from 'magic-string'
import { remapping } from '../../syntax/remapping.js'
import { BUILT_URL } from '../marks.js'

const COMMENT = '\n//# sourceMappingURL='

/** Takes the comment off a chunk's end. `url` is nothing where the map is hidden or absent. */
export function splitMapComment(code: string): { code: string; url: string | undefined } {
  const at = code.lastIndexOf(COMMENT)
  const url = at === -1 ? '' : code.slice(at + COMMENT.length).trim()
  if (url === '' || /\s/.test(url)) return { code, url: undefined }
  return { code: code.slice(0, at + 1), url: url.replace(BUILT_URL, '') }
}

export function mapComment(url: string | undefined, map: string | undefined): string {
  if (url === undefined || map === undefined) return ''
  const isInline = url.startsWith('data:')
  return `${COMMENT}${isInline ? `data:application/json;charset=utf-8;base64,${Buffer.from(map).toString('base64')}` : url}\n`
}

/** The chunk's map, after edits to its code. */
export function mapAfter(edits: MagicString, map: string | undefined): string | undefined {
  if (map === undefined || !edits.hasChanged()) return map
  const own = edits.generateMap({ hires: 'boundary', source: 'chunk' }).toString()
  const joined = remapping()([own, map], () => null)
  return JSON.stringify({
    ...JSON.parse(joined.toString()),
    file: (JSON.parse(map) as { file?: string }).file,
  })
}
