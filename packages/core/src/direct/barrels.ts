import type { Host } from '../base/host.js'
import type { Task } from '../base/task.js'
import { isScript } from '../files/languages.js'
import { dirname, display } from '../files/paths.js'
import { isInstalled, splitInstalledPath } from '../resolve/packages.js'
import { isDeclaredEffectful, listsScripts } from '../resolve/side-effects.js'
import type { Shape } from '../syntax/exports/shape.js'
import type { Coverage } from './coverage.js'
import { reexports, type Files } from './files.js'
import { mockerOf, type Mocked } from './mocks.js'

/** Why an import stays as it is written. */
export type Reason = string

/** A module that imports may go past. */
export interface Barrel {
  shape: Shape
  /** It starts with `'use client'`. */
  isClient: boolean
  /** The other packages that it loads, and that say they have effects. */
  effects: string[]
}

export interface Surroundings {
  host: Host
  files: Files
  coverage: Coverage
  mocked: Mocked
  onlyTypes: boolean
  /** Gives nothing for an import that is external, or no plain file. */
  resolve(specifier: string, importer: string): Task<string | undefined>
  consult(file: string): void
}

/** Why a file cannot be skipped, or else what going past it takes. */
export function* examine(file: string, around: Surroundings): Task<Barrel | Reason> {
  const { host, files, coverage } = around
  if (!coverage.covers(file))
    return 'neither its sideEffects field nor the direct option says that it is free of effects'
  const mocker = around.onlyTypes ? undefined : mockerOf(file, around.mocked)
  if (mocker) return `${display(file)} may be mocked, spied on or replaced in ${display(mocker)}`
  around.consult(file)
  if (!isScript(file)) return 'it is not a script'
  const plain = files.shapeOf(file)
  const isCompiled = plain?.format === 'commonjs' && host.mocksModules
  const shape = isCompiled ? files.compiledShapeOf(file) : plain
  if (!shape && isCompiled) return 'it is CommonJS, and does more than a compiled barrel does'
  if (!shape || (shape.format !== 'module' && !isCompiled)) return 'it is not an ES module'
  if (!reexports(shape)) return 'it has code of its own, and no re-exports'
  if (around.onlyTypes) return { shape, isClient: false, effects: [] }

  const own = shape.hasOwnCode
    ? files.ownCodeOf(file, coverage.testFor(file)(file))
    : { isInert: true, directives: [] }
  if (!own.isInert) return 'it has code of its own that may have effects, or import attributes'
  const directive = own.directives.find((each) => each !== 'use strict' && each !== 'use client')
  if (directive) return `it has the directive '${directive}'`

  const effects = yield* effectsBehind(file, shape, around)
  if (typeof effects === 'string') return effects
  const borrowed = isInstalled(file) ? undefined : yield* effectFromOutside(file, around)
  if (borrowed) return borrowed
  return { shape, isClient: own.directives.includes('use client'), effects }
}

/**
 * The other packages with effects that a package's barrel loads, or why its modules may not be
 * skipped. The word for a barrel does not cover what it takes from outside its folder or package.
 */
function* effectsBehind(
  file: string,
  shape: Shape,
  around: Surroundings,
  seen = new Set([file]),
): Task<string[] | Reason> {
  const { files, coverage } = around
  const effects: string[] = []
  const isTrusted = coverage.isTrusted(file)
  const isFree = coverage.testFor(file)
  const folder = dirname(file)
  const checksEach = !isTrusted && listsScripts(folder)
  const home = splitInstalledPath(file)?.[0]
  const isInner = seen.size > 1

  for (const { specifier, names, typeOnly } of shape.requests) {
    if (typeOnly) continue
    if (names.length === 0 && !isInner) {
      if (yield* isNeedless(specifier, file, around)) continue
      return `it has a bare import of ${specifier}, which may have effects`
    }
    const isBelow = specifier.startsWith('./') && !specifier.includes('/../')
    if (isBelow && !checksEach) {
      if (isTrusted || isFree(folder + specifier.slice(1))) continue
      return `its package lists ${specifier} as having effects`
    }

    const target = yield* fileBehind(specifier, file, around)
    if (target === undefined || coverage.isTrusted(target) || seen.has(target)) continue
    // The stylesheet of a part that is not used is meant to be skipped.
    if (isInner && !isScript(target)) continue
    if (isInstalled(target) && splitInstalledPath(target)?.[0] !== home) {
      if (!isDeclaredEffectful(target)) continue
      // Only a file that the bundler takes as it is can be imported in the barrel's place.
      if (target !== (yield* around.resolve(specifier, file)) || !isInstalled(file))
        return `it loads ${specifier}, which has effects`
      effects.push(target)
    } else if (!coverage.covers(target)) {
      if (isDeclaredEffectful(target)) return `its package lists ${specifier} as having effects`
      if (isScript(target) && !(yield* isNeedless(specifier, file, around)))
        return `it loads ${display(target)}, which is not trusted and may have effects`
    } else if (checksEach) {
      around.consult(target)
      const inner = files.shapeOf(target)
      if (!inner || !reexports(inner)) continue
      const below = yield* effectsBehind(target, inner, around, seen.add(target))
      if (typeof below === 'string') return below
    }
  }
  return effects
}

/** Also where the bundler keeps it external. */
function* fileBehind(
  specifier: string,
  importer: string,
  around: Surroundings,
): Task<string | undefined> {
  return (
    around.files.guess(specifier, importer) ??
    (yield* around.resolve(specifier, importer)) ??
    around.files.packageFile(specifier, importer)
  )
}

/** The import of a script for its effects, and not of a stylesheet. */
const BARE_IMPORT = /\bimport\s*['"](?![^'"]*\.(?:css|s[ac]ss|less|styl)['"])/
const REEXPORT = /\bexport\s*(?:\*|\{[^}]*\}\s*from\b)/

/**
 * Why the modules behind one of the project's barrels may not be skipped: one has a bare import, as of a
 * polyfill, that leaves what is known to be free of effects.
 */
function* effectFromOutside(barrel: string, around: Surroundings): Task<Reason | undefined> {
  const { files, coverage } = around
  const reached = new Set([barrel])
  for (const file of reached) {
    const text = files.textOf(file) ?? ''
    const passesOn = file === barrel || REEXPORT.test(text)
    const requests = passesOn || BARE_IMPORT.test(text) ? files.shapeOf(file)?.requests : undefined
    for (const { specifier, names, typeOnly } of requests ?? []) {
      if (typeOnly || (names.length > 0 && !passesOn)) continue
      const target = yield* fileBehind(specifier, file, around)
      if (target === undefined || !isScript(target)) continue
      if (names.length > 0) {
        if (!isInstalled(target)) reached.add(target)
      } else if (!coverage.covers(target) && !(yield* isNeedless(specifier, file, around))) {
        return `${display(file)} has a bare import of ${specifier}, which is not trusted and may have effects`
      }
    }
  }
  return undefined
}

/** A bare import is there for its effects, so trust in its folder is not enough to drop it. */
function* isNeedless(
  specifier: string,
  importer: string,
  around: Surroundings,
  seen = new Set<string>(),
): Task<boolean> {
  const { files, coverage } = around
  const target = files.guess(specifier, importer) ?? (yield* around.resolve(specifier, importer))
  if (target === undefined || !isScript(target)) return false
  if (seen.has(target)) return true
  around.consult(target)
  const shape = files.shapeOf(target)
  const isDeclaredFree = coverage.testFor(target)(target)
  if (
    !shape ||
    (!isDeclaredFree && (shape.format === 'commonjs' || !files.ownCodeOf(target, false).isInert))
  )
    return false
  for (const { specifier: next, names, typeOnly } of shape.requests) {
    const counts = !typeOnly && (names.length === 0 || !isDeclaredFree)
    if (counts && !(yield* isNeedless(next, target, around, seen.add(target)))) return false
  }
  return true
}
