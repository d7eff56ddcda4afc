import { attempt, ModweaveError, placeIn } from '../base/errors.js'
import { readText, type Text } from '../files/text.js'
import { parse } from '../syntax/parse.js'
import { formatSettings, parseSettings } from './settings.js'
import type { BarrelSettings } from './api.js'

export const START = '// modweave:barrel'
export const END = '// modweave:end'
const MARKER = /(?<=^\uFEFF?[ \t]*)\/\/[ \t]*modweave:(barrel|end)(?![\w-])(.*)/gm

/** An index file, cut around the block that is ours. Joined in order, the parts are the file. */
export interface IndexFile extends Pick<Text, 'encoding'> {
  file: string
  /** The whole text as it was read. Nothing for an index that is not on disk yet. */
  original: string | undefined
  /** Up to the start marker. */
  before: string
  /** The start marker, without its line end. */
  marker: string
  /** From that line end to the line of the end marker. */
  block: string
  after: string
  settings: BarrelSettings
  /** The settings that the block was written under, where flags replace them. */
  earlier?: BarrelSettings
  /** A sorter has moved the end marker above the start. These parts are the file with that mended. */
  wasSwapped?: boolean
  /** The user asks for this very index, so an empty block gets its `export {}`. Otherwise a linter may have removed that. */
  isAskedFor?: boolean
}

export function markerFor(settings: BarrelSettings): string {
  return START + formatSettings(settings)
}

export function newIndexFile(file: string, settings: BarrelSettings): IndexFile {
  const marker = markerFor(settings)
  return {
    file,
    original: undefined,
    encoding: 'utf8',
    before: '',
    marker,
    block: '\n',
    after: `${END}\n`,
    settings,
  }
}

/** The same index with some settings replaced. Its marker line changes only where they differ. */
export function withSettings(index: IndexFile, overrides: BarrelSettings): IndexFile {
  const given = Object.entries(overrides).filter(([, value]) => value !== undefined)
  const settings: BarrelSettings = { ...index.settings, ...Object.fromEntries(given) }
  const marker = markerFor(settings)
  return marker === markerFor(index.settings)
    ? index
    : { earlier: index.settings, ...index, settings, marker }
}

/** Nothing for an index that has no markers. */
export function readIndexFile(file: string): IndexFile | undefined {
  return cutAtMarkers(file, readText(file))
}

export function cutAtMarkers(file: string, { text, encoding }: Text): IndexFile | undefined {
  const markers = realMarkers(file, text)
  const [start, end, extra] = markers
  if (!start) return undefined
  if (start[1] === 'end' && end?.[1] === 'barrel' && !extra) {
    const mended = cutAtMarkers(file, { text: withEndBelow(text, start, end), encoding })!
    return { ...mended, original: text, wasSwapped: true }
  }

  const refuse = (at: RegExpExecArray, reason: string, hint: string): never => {
    const place = placeIn(file, text, at.index)
    throw new ModweaveError('INVALID_MARKER', { reason, hint, value: at[0], place })
  }
  const second = markers.filter(([, kind]) => kind === 'barrel')[1]
  if (second) refuse(second, 'This is a second start marker.', 'Keep one block in an index.')
  const stray = start[1] === 'end' ? start : extra
  if (stray)
    refuse(stray, 'This end marker has no start.', `Remove it, or put '${START}' above it.`)
  if (!end)
    return refuse(start, 'This start marker has no end.', `Put '${END}' below the generated lines.`)

  const blockStart = start.index + start[0].length
  const blockEnd = Math.max(...['\n', '\r'].map((each) => text.lastIndexOf(each, end.index))) + 1
  return {
    file,
    original: text,
    encoding,
    before: text.slice(0, start.index),
    marker: start[0],
    block: text.slice(blockStart, blockEnd),
    after: text.slice(blockEnd),
    settings: parseSettings(start[2]!, placeIn(file, text, start.index)),
  }
}

/** Puts the end marker below the re-exports that follow the start marker. */
function withEndBelow(text: string, end: RegExpExecArray, start: RegExpExecArray): string {
  const lineEnd = /\r\n?/.exec(text)?.[0] ?? '\n'
  const reexports = /(?:\s*export\s+(?:type\s+)?(?:\{[^}]*\}|\*[^'"]*?)\s*from\s*['"].*)*/y
  reexports.lastIndex = start.index + start[0].length
  reexports.test(text)
  const between = text.slice(end.index + end[0].length, reexports.lastIndex).replace(/^\r?\n?/, '')
  return text.slice(0, end.index) + between + lineEnd + END + text.slice(reexports.lastIndex)
}

/** The file without its block, and every position as it was. */
export function handWritten({ before, marker, block, after }: IndexFile): string {
  return before + marker + block.replaceAll(/[^\r\n]/g, ' ') + after
}

export function notMarked(file: string): ModweaveError {
  return new ModweaveError('NOT_A_BARREL', {
    reason: 'This index is hand-written, so it is left as it is.',
    hint: `To have exports generated into it, run modweave barrel --adopt on its folder, or add these two lines:\n\n${START}\n${END}\n`,
    place: { file },
  })
}

/** A marker inside a string or another comment is not one. */
function realMarkers(file: string, text: string): RegExpExecArray[] {
  if (!text.includes('modweave:')) return []
  const candidates = [...text.matchAll(MARKER)]
  // Without these, nothing can span lines, and a large index need not be parsed for this.
  if (!/`|\/\*|\\\r?\n/.test(text)) return candidates
  const parsed = attempt(() => parse(file, text))
  // The fault may lie inside the block, as after a merge conflict, and writing it anew mends that.
  if (parsed instanceof ModweaveError) return candidates
  const comments = new Set(parsed.comments.map(({ start }) => start))
  return candidates.filter(({ index }) => comments.has(index))
}
