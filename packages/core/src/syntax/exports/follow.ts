import { extname } from 'node:path'
import { attempt, ModweaveError, placeIn, unlessError } from '../../base/errors.js'
import { memo } from '../../base/memo.js'
import { show } from '../../base/settings.js'
import { isFile } from '../../files/disk.js'
import { isComponent, isDeclaration, isScript, isTypeScript } from '../../files/languages.js'
import { dirname, isAbsolute, isRelative, resolve, selfAndParents } from '../../files/paths.js'
import { readText, withTexts } from '../../files/text.js'
import { isInstalled } from '../../resolve/packages.js'
import { Resolver } from '../../resolve/resolver.js'
import { readShape, shapeOfText, startsWithIgnore } from './read.js'
import type { Kind, Reference, Request, Shape } from './shape.js'

const MAX_DEPTH = 500

/** Where an exported name comes from in the end. */
export interface Binding {
  /** The defining file, or the specifier where that cannot be found. */
  file: string
  /** What it is called there; `*` for the file's namespace. */
  name: string
  kind: Kind
  internal: boolean
  isWeak?: boolean | undefined
  /** The file does not offer the name, as far as we can read. */
  missing?: boolean
}

/** Modules whose text is not on disk, or not yet. */
export interface Overlay {
  /** The module that a path, with or without its extension, stands for. */
  locate(path: string): string | undefined
  shapeOf(file: string): Shape | undefined
}

export interface Offer {
  names: string[]
  /** The stars to packages, which are passed on as they are: only the bundler knows their names. */
  packageStars: Pick<Request, 'specifier' | 'typeOnly'>[]
}

export interface FollowerSettings {
  entersPackages?: boolean
  /** The process ends after this run. */
  isOnce?: boolean
  /** The shapes of files that are known not to have changed. */
  known?: ReadonlyMap<string, Shape> | undefined
}

/** Follows re-exports from file to file, as the specification's ResolveExport does. Good for one run. */
export class ExportFollower {
  /** Every file on disk that an answer was read from. */
  readonly files = new Set<string>()
  /** The folders that an overlay has read for an answer. */
  readonly folders = new Set<string>()
  readonly overlays: Overlay[] = []
  readonly #resolver = new Resolver()
  readonly #shapes: Map<string, Shape>
  readonly #targets = new Map<string, string | undefined>()
  /** For each shape, the stars that offer each name. */
  readonly #starIndexes = new Map<Shape, Map<string, Request[]>>()
  readonly #entersPackages: boolean
  readonly #isOnce: boolean
  #last: { file: string; shape: Shape } | undefined

  constructor({ entersPackages = false, isOnce = false, known }: FollowerSettings = {}) {
    this.#shapes = new Map(known)
    this.#isOnce = isOnce
    this.#entersPackages = entersPackages
  }

  shapeOf(file: string): Shape {
    // A plan asks about each file several times in a row.
    if (this.#last?.file === file) return this.#last.shape
    for (const overlay of this.overlays) {
      const shape = overlay.shapeOf(file)
      if (shape) return shape
    }
    return (this.#last = { file, shape: this.#shapeOnDisk(file) }).shape
  }

  #shapeOnDisk(file: string): Shape {
    this.files.add(file)
    return memo(this.#shapes, file, () => readShape(file, this.#isOnce))
  }

  /** Reads many files at once, which is faster than on demand. A file's problem is thrown on demand. */
  readAhead(files: readonly string[]): void {
    const isUnread = (file: string): boolean => isScript(file) && !this.#shapes.has(file)
    // What is kept for later runs is read with its time stamp.
    for (const { file, text } of this.#isOnce ? withTexts(new Set(files), isUnread) : []) {
      const shape = text && unlessError(attempt(() => shapeOfText(file, text)))
      if (shape) this.#shapes.set(file, shape)
    }
  }

  /** As `startsWithIgnore`, from the one reading of a file whose exports will be wanted too. */
  readonly isIgnored = (file: string): boolean => {
    const shape = unlessError(attempt(() => this.#shapeOnDisk(file)))
    return shape ? Boolean(shape.isIgnored) : isFile(file) && startsWithIgnore(file)
  }

  /** Whether a file that was read would now give other answers. Most edits change no export. */
  isOutdated(file: string): boolean {
    const outline = (shape: Shape): string =>
      JSON.stringify([
        shape.format,
        shape.isIgnored,
        [...shape.exports],
        shape.requests
          .filter(({ isStar }) => isStar)
          .map(({ specifier, typeOnly }) => [specifier, typeOnly]),
      ])
    const [before, now] = [this.#shapes.get(file), unlessError(attempt(() => readShape(file)))]
    return !before || !now || outline(before) !== outline(now)
  }

  /** What a later run need not read again, after changes to these files and folders. */
  shapesApartFrom(changes: ReadonlySet<string>): Map<string, Shape> {
    const isInChanged = new Map<string, boolean>()
    const isKept = ([file]: [string, Shape]): boolean => {
      const folder = dirname(file)
      const isMoved = () => [...selfAndParents(folder)].some((each) => changes.has(each))
      return this.files.has(file) && !changes.has(file) && !memo(isInChanged, folder, isMoved)
    }
    return new Map([...this.#shapes].filter(isKept))
  }

  /** The file that an import leads to. */
  targetOf(specifier: string, importer: string): string | undefined {
    const wantsTypes =
      isDeclaration(importer) ||
      (isTypeScript(importer) && !isRelative(specifier) && !isComponent(specifier))
    const key = `${wantsTypes} ${extname(importer)}\0${dirname(importer)}\0${specifier}`
    return memo(this.#targets, key, () => {
      const [first, second] = wantsTypes
        ? (['types', 'import'] as const)
        : (['import', 'types'] as const)
      const overlaid = (paths: string[]): string | undefined =>
        paths.flatMap((path) => this.overlays.flatMap((each) => each.locate(path) ?? []))[0]
      const found =
        (isRelative(specifier) ? overlaid([resolve(dirname(importer), specifier)]) : undefined) ??
        this.#resolver.resolve(specifier, importer, first) ??
        this.#resolver.resolve(specifier, importer, second) ??
        overlaid(this.#resolver.aliasedPaths(specifier, importer))
      return found !== undefined && isAbsolute(found) ? found : undefined
    })
  }

  /** The names that a file exports, itself and through its stars. */
  offerOf(file: string): Offer {
    const { exports, requests } = this.shapeOf(file)
    if (!requests.some(({ isStar }) => isStar))
      return { names: [...exports.keys()], packageStars: [] }

    const names = new Set<string>()
    const packageStars: Offer['packageStars'] = []
    // A Map's iteration takes in what is added on the way.
    const reached = new Map([[file, { typeOnly: false }]])
    for (const [each, { typeOnly }] of reached) {
      const shape = this.shapeOf(each)
      for (const name of shape.exports.keys())
        if (each === file || name !== 'default') names.add(name)
      for (const star of shape.requests.filter(({ isStar }) => isStar)) {
        const next = { typeOnly: typeOnly || star.typeOnly }
        const target = this.#starTarget(star, each)
        if (target === undefined) packageStars.push({ specifier: star.specifier, ...next })
        else if (!reached.has(target)) reached.set(target, next)
      }
    }
    return { names: [...names], packageStars }
  }

  /** Nothing where the file does not export the name, or two of its stars disagree about it. */
  bindingOf(file: string, name: string, trail: readonly string[] = []): Binding | undefined {
    const shape = this.shapeOf(file)
    const own = shape.exports.get(name)
    if (own && 'kind' in own) {
      return {
        file,
        name: own.local ?? name,
        kind: own.kind,
        internal: own.internal,
        isWeak: own.isWeak,
      }
    }

    const step = `${file}\0${name}`
    if (trail.includes(step)) return undefined
    if (trail.length > MAX_DEPTH) throw tooDeep(file, name)
    if (own) {
      const found = this.#follow(own.from, file, [...trail, step])
      return { ...found, internal: found.internal || own.internal }
    }

    const offers = (this.#starIndex(shape, file).get(name) ?? []).flatMap((star) => {
      const found = this.bindingOf(this.#starTarget(star, file)!, name, [...trail, step])
      return found ? [star.typeOnly ? { ...found, kind: 'type' as const } : found] : []
    })
    const best = offers.find(({ kind }) => kind === 'value') ?? offers[0]
    return best && offers.every((offer) => isSameBinding(offer, best)) ? best : undefined
  }

  #follow({ specifier, imported, typeOnly }: Reference, from: string, trail: string[]): Binding {
    const target = this.targetOf(specifier, from)
    const file = target ?? (isRelative(specifier) ? resolve(dirname(from), specifier) : specifier)
    // JavaScript cannot name a type, so there is no need to read a package for it.
    const isOpaque =
      target === undefined || (isPackageImport(specifier, target) && !isTypeScript(from))
    const isWhole = imported === '*' || isOpaque
    const found = isWhole ? undefined : this.bindingOf(file, imported, trail)
    const binding = found ?? {
      file,
      name: imported,
      kind: 'value',
      internal: false,
      missing: !isWhole,
    }
    return typeOnly ? { ...binding, kind: 'type' } : binding
  }

  #starIndex(shape: Shape, file: string): Map<string, Request[]> {
    return memo(this.#starIndexes, shape, () => {
      const index = new Map<string, Request[]>()
      for (const star of shape.requests.filter(({ isStar }) => isStar)) {
        const target = this.#starTarget(star, file)
        for (const name of target === undefined ? [] : this.offerOf(target).names) {
          if (name !== 'default') memo(index, name, () => []).push(star)
        }
      }
      return index
    })
  }

  #starTarget({ specifier, start }: Request, from: string): string | undefined {
    const target = this.targetOf(specifier, from)
    if (target !== undefined) {
      return this.#entersPackages || !isPackageImport(specifier, target) ? target : undefined
    }
    if (!isRelative(specifier)) return undefined
    throw new ModweaveError('UNRESOLVED_IMPORT', {
      reason: `Cannot find ${show(specifier)}, so the names that it exports are unknown.`,
      hint: 'Correct the path, or remove the line.',
      value: specifier,
      place: placeIn(from, readText(from).text, start),
    })
  }
}

export function isSameBinding(a: Binding, b: Binding): boolean {
  return a.file === b.file && a.name === b.name
}

function isPackageImport(specifier: string, target: string): boolean {
  return !isRelative(specifier) && isInstalled(target)
}

function tooDeep(file: string, name: string): ModweaveError {
  return new ModweaveError('LIMIT_EXCEEDED', {
    reason: `${show(name)} is re-exported through more than ${MAX_DEPTH} files.`,
    hint: 'Export it from a file closer to its definition.',
    value: name,
    place: { file },
  })
}
