import { attempt, unlessError } from '../base/errors.js'
import { memo } from '../base/memo.js'
import { isSource } from '../files/languages.js'
import { contains, dirname, isRelative, resolve, withoutExtension } from '../files/paths.js'
import { isModuleName, mayHoldMembers } from '../folder/index.js'
import type { ExportFollower } from '../syntax/exports/follow.js'
import type { BarrelSettings } from './api.js'
import type { IndexFile } from './index-file.js'
import { isEmptyExport, type Fact, type Line } from './lines.js'

type Style = NonNullable<BarrelSettings['style']>

/** A statement of a block, or the part of one, that the generator cannot have written. */
export interface Foreign {
  line: Line
  /** Set where the rest of the statement is generated. */
  facts?: Fact[] | undefined
}

const letters = (text: string): string =>
  text
    .normalize('NFC')
    .replaceAll(/[^\p{L}\p{N}]/gu, '')
    .toLowerCase()

/**
 * Sorters move hand-written lines between the markers. This tells those from generated lines,
 * which may be out of date, by whether any run could have written them.
 *
 * @param members The files that the barrel exports now.
 */
export function foreignIn(
  lines: readonly Line[],
  { file: index, settings, earlier }: IndexFile,
  members: ReadonlySet<string>,
  follower: ExportFollower,
): Foreign[] {
  const folder = dirname(index)

  /** Nothing for a module that could never be one of the folder's. */
  function moduleOf(specifier: string): { file: string | undefined; stem: string } | undefined {
    const path = resolve(folder, specifier)
    const file = isRelative(specifier) ? follower.targetOf(specifier, index) : undefined
    const isCode = isSource(path)
    const isCandidate = file
      ? isModuleName(file.slice(file.lastIndexOf('/') + 1))
      : isCode || !ASSET.test(path)
    if (
      !specifier.startsWith('./') ||
      !contains(folder, path) ||
      !mayHoldMembers(folder, path) ||
      !isCandidate
    )
      return undefined
    const steps = (isCode ? withoutExtension(path) : path).replace(/\/index$/, '')
    const own = file && withoutExtension(file).replace(/\/index$/, '')
    return { file, stem: letters((own ?? steps).split('/').at(-1)!) }
  }

  function styleOf({ imported, name }: Fact, stem: string): Style | undefined {
    if (name === undefined) return 'star'
    if (imported === '*') return letters(name) === stem ? 'namespace' : undefined
    return (imported === 'default' ? letters(name) === stem : imported === name)
      ? 'named'
      : undefined
  }

  const read = lines.map((line) => {
    const module = line.specifier === undefined ? undefined : moduleOf(line.specifier)
    return { line, module, styles: module && line.facts?.map((fact) => styleOf(fact, module.stem)) }
  })
  // A block in one other style is from before the marker was edited.
  const shown = new Set(read.flatMap(({ styles = [] }) => styles))
  const ours = new Set([settings, earlier ?? settings].map(({ style }) => style ?? 'named'))
  if (shown.size === 1 && !earlier) for (const style of shown) if (style) ours.add(style)

  const taken = new Map<string | undefined, Fact[]>()
  for (const { line, module } of read)
    if (module && line.facts)
      for (const fact of line.facts) memo(taken, module.file, () => []).push(fact)

  /** A module that has been left out since was exported whole. One that is exported in part never was ours. */
  const wholes = new Map<string, boolean>()
  const wasWhole = (file: string): boolean =>
    memo(wholes, file, () => {
      const names = new Set(taken.get(file)!.map(({ imported }) => imported))
      const isListed = (name: string): boolean =>
        names.has(name) ||
        (name === 'default' && settings.defaults === 'none') ||
        Boolean(follower.bindingOf(file, name)?.internal) ||
        (follower.bindingOf(file, name)?.kind === 'type' && !/ts$|tsx$/.test(index))
      return (
        names.has('*') ||
        unlessError(attempt(() => follower.offerOf(file).names.every(isListed))) !== false
      )
    })

  return read.flatMap(({ line, module, styles }): Foreign[] => {
    if (isEmptyExport(line) || (ours.has('namespace') && isOfNestedNamespace(line))) return []
    if (isOfNestedNamespace(line) && shown.size === 0) return []
    if (!module || !line.facts) return [{ line }]
    const { file } = module
    if (file !== undefined && !members.has(file) && !wasWhole(file)) return [{ line }]

    // Of two names for one default export, the generator wrote one.
    const defaults = taken
      .get(file)!
      .filter((fact) => fact.imported === 'default' && styleOf(fact, module.stem))
    const facts = line.facts.filter((fact, at) => {
      const style = styles![at]
      if (!style || !ours.has(style)) return true
      const isCapital = /^\p{Lu}/u.test(fact.name ?? '')
      return (
        defaults.length > 1 &&
        defaults.includes(fact) &&
        isCapital !== (settings.defaults === 'pascal')
      )
    })
    if (facts.length === 0) return []
    return [{ line, facts: facts.length < line.facts.length ? facts : undefined }]
  })
}

const ASSET = /\.(?:json|s?css|less|svg|png|jpe?g|gif|webp|md|txt|wasm|html)$|\?/

/** What `style=namespace` writes for a subfolder without an index. */
function isOfNestedNamespace({ text }: Line): boolean {
  return /^(?:import \* as _\S+\$\S+ from|const _\S+ = \{[^()'"]*\};?$|export \{\s*_(\S+) as \1,?\s*\})/.test(
    text,
  )
}
