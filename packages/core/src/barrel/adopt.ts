import { stronglyConnected } from '../base/cycles.js'
import { attempt, ModweaveError } from '../base/errors.js'
import { memo } from '../base/memo.js'
import { show } from '../base/settings.js'
import { isTypeScript } from '../files/languages.js'
import { contains, dirname, relative } from '../files/paths.js'
import { escapeGlob } from '../files/pattern-syntax.js'
import { readText } from '../files/text.js'
import { identifierFor, planReadableExports, type Member } from '../folder/index.js'
import { isSameBinding, type ExportFollower } from '../syntax/exports/follow.js'
import type { BarrelSettings } from './api.js'
import { cutAtMarkers, markerFor, type IndexFile } from './index-file.js'
import { withMarkers } from './insert-markers.js'
import { linesOf, type Fact, type Line } from './lines.js'
import { BarrelRun } from './run.js'
import { specifierStyle } from './specifiers.js'

/** The settings that are tried, the plainest first. */
const CANDIDATES: BarrelSettings[] = [
  ...([undefined, 'keep'] as const).flatMap((internal) =>
    ([undefined, 'pascal', 'none'] as const).map((defaults) => ({ defaults, internal })),
  ),
  { style: 'star' },
  { style: 'namespace' },
]

/** How one choice of settings would take an index over. */
interface Fit {
  settings: BarrelSettings
  members: Set<Member>
  moved: Map<Line, Member>
}

const isOwn = ({ facts, specifier = '' }: Line): boolean =>
  Boolean(facts) && specifier.startsWith('./')

/** Many an `index.tsx` is no barrel, but a component. */
export const reexportsOwnFolder = (file: string): boolean =>
  linesOf(file, readText(file).text).lines.some(isOwn)

/** Puts markers into hand-written indexes. It reads them as they are on disk. */
export class Adoption {
  readonly #run = new BarrelRun([], true)

  /** The index with markers, once it is proven to export what it did. */
  adopt(file: string, given: BarrelSettings): IndexFile {
    const { follower } = this.#run
    const { text, encoding } = readText(file)
    if (follower.shapeOf(file).format !== 'module') throw notAdopted(file, 'it is not an ES module')
    const { lines } = linesOf(file, text)
    const members = this.#run.membersOf({ file, settings: given })
    if (!lines.some(isOwn)) throw notAdopted(file, 'it re-exports nothing from its own folder')

    const flags = Object.fromEntries(
      Object.entries(given).filter(([, value]) => value !== undefined),
    )
    const fits = CANDIDATES.map((each) =>
      this.#fit(file, lines.filter(isOwn), members, { ...each, ...flags }),
    )
    const best = fits.reduce((a, b) => (b.moved.size > a.moved.size ? b : a))
    const exclude = [...(given.exclude ?? []), ...globsFor(members, best.members, dirname(file))]
    const extension = given.extension ?? extensionOf(file, best.moved)
    const settings = { ...best.settings, extension, exclude }

    const movable = withoutReordering(lines, best.moved, this.#hasCycle(file))
    const marked = withMarkers(text, markerFor(settings), lines, movable)
    const index = { ...cutAtMarkers(file, { text: marked, encoding })!, original: text }
    const run = new BarrelRun([index], true)
    const adopted = { ...index, block: run.revisionOf(index).block }
    const change = changeBetween(file, follower, run.follower)
    if (change) throw notAdopted(file, change)
    return adopted
  }

  #fit(
    index: string,
    lines: readonly Line[],
    all: readonly Member[],
    settings: BarrelSettings,
  ): Fit {
    const { follower } = this.#run
    const byFile = new Map<string | undefined, Line[]>()
    for (const line of lines)
      memo(byFile, follower.targetOf(line.specifier!, index), () => []).push(line)

    const fit: Fit = { settings, members: new Set(), moved: new Map() }
    for (const member of all) {
      const own = byFile.get(member.file) ?? []
      const facts = attempt(() => this.#factsIfPublic(index, member, own, settings))
      if (!facts || facts instanceof ModweaveError) continue
      fit.members.add(member)
      const isGenerated = ({ imported, name }: Fact): boolean => facts.has(`${imported}\0${name}`)
      for (const line of own)
        if (line.facts!.length > 0 && line.facts!.every(isGenerated)) fit.moved.set(line, member)
    }
    return fit
  }

  /** What the generator would write for a module. Nothing unless the index exports all of it already. */
  #factsIfPublic(
    index: string,
    member: Member,
    own: readonly Line[],
    settings: BarrelSettings,
  ): Set<string> | undefined {
    const { follower } = this.#run
    if (follower.shapeOf(member.file).format === 'script') return new Set()
    if (settings.style === 'star' || settings.style === 'namespace') {
      const name =
        settings.style === 'star' ? undefined : identifierFor(member.steps[0]!, member.file)
      const isWritten = own.some(({ facts }) =>
        facts!.some((fact) => fact.imported === '*' && fact.name === name && !fact.isType),
      )
      return isWritten && (name === undefined || member.steps.length === 1)
        ? new Set([`*\0${name}`])
        : undefined
    }

    const { defaults, internal } = settings
    const plan = planReadableExports([member], {
      follower,
      self: index,
      hint: '',
      defaults,
      keepsInternal: internal === 'keep',
    })
    const exports = [...plan.exports].filter(
      ([, { binding }]) => binding.kind === 'value' || isTypeScript(index),
    )
    const isPublic = exports.every(([name, { binding }]) => {
      const exported = follower.bindingOf(index, name)
      return exported?.kind === binding.kind && isSameBinding(exported, binding)
    })
    if (!isPublic || plan.problems.length + plan.packageStars.length > 0) return undefined
    return new Set(exports.map(([name, { imported }]) => `${imported}\0${name}`))
  }

  #hasCycle(index: string): boolean {
    const { follower } = this.#run
    const importsOf = (file: string): string[] => {
      const shape = attempt(() => follower.shapeOf(file))
      return (shape instanceof ModweaveError ? [] : shape.requests)
        .flatMap(({ specifier, typeOnly }) =>
          typeOnly ? [] : (follower.targetOf(specifier, file) ?? []),
        )
        .filter((target) => contains(dirname(index), target))
    }
    return stronglyConnected([index], importsOf).some(({ length }) => length > 1)
  }
}

/** Gathering lines moves them ahead of others. They stay behind a bare import, and in a cycle behind any import. */
function withoutReordering(
  lines: readonly Line[],
  moved: ReadonlyMap<Line, Member>,
  hasCycle: boolean,
): Line[] {
  const movable: Line[] = []
  for (const line of lines) {
    const { node, specifier, facts } = line
    const isBare = node.type === 'ImportDeclaration' && node.specifiers.length === 0
    const isType =
      facts?.every((each) => each.isType) ?? ('importKind' in node && node.importKind === 'type')
    if (moved.has(line)) movable.push(line)
    else if (movable.length > 0 && specifier !== undefined && (isBare || (hasCycle && !isType)))
      break
  }
  return movable
}

/** The setting under which the generator spells the most lines as they are. */
function extensionOf(index: string, moved: ReadonlyMap<Line, Member>): BarrelSettings['extension'] {
  const scores = ([undefined, 'none', 'js', 'ts'] as const).map((extension) => {
    const specifierOf = specifierStyle(index, { extension })
    return {
      extension,
      score: [...moved].filter(([line, member]) => line.specifier === specifierOf(member)).length,
    }
  })
  return scores.reduce((a, b) => (b.score > a.score ? b : a)).extension
}

/** A glob for each module that is left out, or for the highest folder that has no others. */
function globsFor(all: readonly Member[], kept: ReadonlySet<Member>, folder: string): string[] {
  const pathsTo = ({ file }: Member): string[] =>
    relative(folder, file)
      .split('/')
      .map((_, at, steps) => steps.slice(0, at + 1).join('/'))
  const inUse = new Set([...kept].flatMap(pathsTo))
  const paths = all
    .filter((each) => !kept.has(each))
    .map((each) => pathsTo(each).find((path) => !inUse.has(path))!)
  return [...new Set(paths)].map(escapeGlob)
}

/** Completes "because …". Nothing where every name is the same value or type as before. */
function changeBetween(
  index: string,
  before: ExportFollower,
  after: ExportFollower,
): string | undefined {
  const [old, now] = [before.offerOf(index), after.offerOf(index)]
  for (const name of new Set([...old.names, ...now.names])) {
    const [a, b] = [before.bindingOf(index, name), after.bindingOf(index, name)]
    if (!a || !b ? a !== b : a.kind !== b.kind || !isSameBinding(a, b))
      return `${show(name)} would ${a ? (b ? 'change' : 'be lost') : 'become public'}`
  }
  const [stars, newStars] = [old, now].map(({ packageStars }) =>
    [...new Set(packageStars.map((each) => JSON.stringify(each)))].sort().join(),
  )
  return stars === newStars ? undefined : 'it would pass on other packages'
}

function notAdopted(file: string, cause: string): ModweaveError {
  return new ModweaveError('NOT_A_BARREL', {
    reason: `This index is left as it is, because ${cause}.`,
    hint: 'Keep it hand-written, or add the markers yourself and review the result.',
    place: { file },
  })
}
