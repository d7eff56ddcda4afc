import { extname } from 'node:path'
import { attempt, ModweaveError, unlessError } from '../base/errors.js'
import { createContext, standaloneHost, type Host } from '../base/host.js'
import { memo } from '../base/memo.js'
import { show } from '../base/settings.js'
import { runSync } from '../base/task.js'
import {
  Coverage,
  Files,
  inBarrelOrder,
  isClientModule,
  mockedModules,
  notExported,
  reexports,
  Survey,
  takesOnlyNames,
  Tracer,
  type Taken,
  type Trace,
} from '../direct/index.js'
import { isDeclaration, isScript, isSource, isTypeScript } from '../files/languages.js'
import { dirname, display, isAbsolute, isRelative } from '../files/paths.js'
import { isAscii, readText } from '../files/text.js'
import { isEsForNode, isInstalled, splitInstalledPath } from '../resolve/packages.js'
import { Listings } from '../resolve/listings.js'
import { Resolver } from '../resolve/resolver.js'
import { elisionUnder } from '../syntax/elision.js'
import type { Shape } from '../syntax/exports/shape.js'
import { isTypeStatement, movesWhole, type Move, type Source, type Statement } from './model.js'
import { hasDeclarations, Speller, type Spell } from './spelling.js'
import { Variants } from './variants.js'

type Leave = (source: Pick<Source, 'file' | 'text'>, statement: Statement, reason: string) => void

/** What an instance or a factory shares or replaces is told by its specifier, as a mock is. */
const NAMED_BY_INSTANCE =
  /\breplace:([^'"]+)|\b(?:share|replaceable)['"]?\s*:\s*(\[[^\]]*\]|'[^']*'|"[^"]*")/g

/** A file without these words has no comment for a tool, and augments no module. */
const NOTES = /ignore|expect-error|lint-disable|declare module/

/** Files with the same folder and extension resolve and spell alike. Both maps are by specifier. */
interface Kind {
  targets: Map<string, string | undefined>
  routes: Map<string, Route | string | undefined>
}

interface Importer {
  source: Source
  routes: Kind['routes']
  isClient: boolean
  /** Worked out at the file's first import of a barrel. */
  hasNotes?: boolean
}

/** An import of a barrel, as all importers of one kind write it. */
interface Route {
  shape: Shape
  isOfPackage: boolean
  spell: Spell
}

const NO_MOVES: readonly Move[] = []
const NO_CALLS: ReadonlyMap<string, string> = new Map()
export const OWN_NAME = 'it names its own package, which may be what keeps two entry points apart'
const DEPENDS_ON_PLATFORM = 'it leads to different files on different platforms'

/** Reads sources, and finds where each name that they take from a barrel could come from. */
export class Reader {
  readonly #resolver = new Resolver()
  readonly #listings = new Listings()
  readonly files = new Files(this.#listings)
  readonly #kinds = new Map<string, Kind>()
  readonly #speller = new Speller(this.#resolver, this.#listings)
  readonly #variants = new Variants(this.#resolver, this.#listings)
  readonly #tracer: Tracer
  readonly #typeTracer: Tracer
  readonly #leave: Leave

  /** @param sources With the set-up files of tests. */
  constructor(root: string, trust: readonly string[], sources: readonly string[], leave: Leave) {
    this.#leave = leave
    const host: Host = {
      ...standaloneHost(() => {}),
      resolve: (specifier, importer) => {
        const id =
          this.#speller.resolve(specifier, importer) ?? this.#declarationsFor(specifier, importer)
        return id === undefined ? undefined : { id, external: !isAbsolute(id) }
      },
    }
    const mocked = new Map(
      runSync(
        mockedModules(createContext(root, host), {
          scripts: sources.filter(isScript),
          textOf: (file) => this.files.textOf(file),
        }),
      ),
    )
    for (const file of sources) {
      const text = this.files.textOf(file) ?? ''
      for (const [, one, several] of /\binstance\b|\bfactory\b/.test(text)
        ? text.matchAll(NAMED_BY_INSTANCE)
        : [])
        for (const specifier of (one ?? several!).match(/[^'",[\]\s]+/g) ?? [])
          mocked.set(this.#speller.resolve(specifier, file) ?? '', file)
    }
    const coverage = new Coverage(trust, root)
    const settings = { files: this.files, coverage, mocked, cycles: undefined, withTypes: true }
    this.#tracer = new Tracer(host, new Survey(settings))
    this.#typeTracer = new Tracer(host, new Survey({ ...settings, onlyTypes: true }))
  }

  /** Whether a module of the project is trusted, or declared, to be free of effects. Packages count as that. */
  readonly isFree = (file: string): boolean =>
    !isSource(file) || isInstalled(file) || this.#tracer.coverage.covers(file)

  get warnings(): ModweaveError[] {
    return [
      ...this.#resolver.tsconfigs.skipped,
      ...this.#tracer.coverage.unmatched.map(trustsNothing),
    ]
  }

  read(file: string): Source {
    const { text, encoding } = this.files.read(file) ?? readText(file)
    const { targets } = this.#kindOf(file)
    const scripts = this.files.clausesOf(file).map((clauses) =>
      clauses.map(({ keyword, start, end, source, taken, hasAttributes }): Statement => {
        const target =
          memo(targets, source.value, () => this.#speller.resolve(source.value, file)) ??
          (taken.some(({ typeOnly }) => typeOnly)
            ? this.#declarationsFor(source.value, file)
            : undefined)
        return {
          keyword,
          start,
          end,
          source,
          taken,
          hasAttributes,
          target,
          moves: NO_MOVES,
          isPinned: false,
          hasInlineTypes: false,
        }
      }),
    )
    const calls = {
      require: this.#calledIn(file, 'require'),
      import: this.#calledIn(file, 'import'),
    }
    return { file, text, encoding, scripts, calls }
  }

  /** Gives each statement its moves. */
  plan(source: Source): void {
    const { file, text } = source
    // What an index re-exports is its public face, and its author's to arrange.
    const keepsExports = /\/index\.\w+$/.test(file)
    const importer = {
      source,
      routes: this.#kindOf(file).routes,
      isClient: isClientModule(text),
    }
    for (const statements of source.scripts)
      for (const statement of statements)
        if (!(keepsExports && statement.keyword === 'export') && takesOnlyNames(statement))
          this.#plan(statement, importer)
  }

  /** `./types` may name only a `types.d.ts`. */
  #declarationsFor(specifier: string, importer: string): string | undefined {
    return isRelative(specifier) ? this.#speller.resolve(specifier, importer, 'types') : undefined
  }

  #kindOf(file: string): Kind {
    return memo(this.#kinds, dirname(file) + '\0' + extname(file), () => ({
      targets: new Map(),
      routes: new Map(),
    }))
  }

  #calledIn(file: string, callee: 'require' | 'import'): ReadonlyMap<string, string> {
    const specifiers = this.files.calledIn(file, callee)
    if (specifiers.length === 0) return NO_CALLS
    return new Map(
      specifiers.flatMap((each) => {
        const target = unlessError(attempt(() => this.#speller.resolve(each, file)))
        return target === undefined ? [] : [[each, target]]
      }),
    )
  }

  /** Nothing where the import is of no barrel, and a reason where it must stay. */
  #routeOf({ source, target }: Statement, importer: string): Route | string | undefined {
    if (target === undefined || !isScript(target) || isDeclaration(target)) return undefined
    const isOfPackage = isInstalled(target)
    const shape =
      !isOfPackage || this.#tracer.coverage.covers(target) ? this.files.shapeOf(target) : undefined
    if (!shape || !reexports(shape)) return undefined
    if (this.#variants.has(source.value, importer, target)) return DEPENDS_ON_PLATFORM
    const written = { specifier: source.value, importer, barrel: target }
    if (this.#speller.namesOwnPackage(written)) return OWN_NAME
    return { shape, isOfPackage, spell: this.#speller.for(written) }
  }

  #plan(statement: Statement, importer: Importer): void {
    const { source, routes, isClient } = importer
    const { file, text } = source
    const specifier = statement.source.value
    const route = memo(routes, specifier, () => this.#routeOf(statement, file))
    if (route === undefined) return
    if (typeof route === 'string') return this.#leave(source, statement, route)
    const hasNotes = (importer.hasNotes ??= NOTES.test(text))
    if (hasNotes && augments(text, specifier))
      return this.#leave(source, statement, 'this file augments it with declare module')

    const target = statement.target!
    const isTypes = isTypeStatement(statement, text)
    const tracer = isTypes ? this.#typeTracer : this.#tracer
    statement.hasInlineTypes =
      !isTypes &&
      statement.taken.every(({ typeOnly }) => typeOnly) &&
      elisionUnder(this.#resolver.tsconfigs.of(file)?.config.compilerOptions) !== 'statements'
    const reasons = new Set<string>()
    const moves: Move[] = []
    const unspelled: string[] = []
    for (const each of statement.taken) {
      const own = route.shape.exports.get(each.imported)
      // A package's types are in its declarations, which are no barrel of ours to read.
      if ((own && 'kind' in own) || (each.typeOnly && route.isOfPackage)) continue
      // Any file may become a server component, so a client boundary always counts.
      const trace = runSync(tracer.trace(target, each.imported, !isClient && !each.typeOnly))
      const move = typeof trace === 'string' ? trace : this.#moveFor(each, trace, route, source)
      // A barrel that passes on a package's names is there to be imported.
      const isPassedOn = typeof trace !== 'string' && !route.isOfPackage && isInstalled(trace.file)
      if (move === undefined && isPassedOn) continue
      if (move === undefined) unspelled.push(each.imported)
      else if (typeof move !== 'string') moves.push(move)
      else if (move === notExported(each.imported) && hasDeclarations(target))
        reasons.add(`${each.imported} can only be in its declarations`)
      else reasons.add(move)
    }
    if (unspelled.length > 0) reasons.add(noSpecifierFor(unspelled, route))
    statement.moves = moves.toSorted((a, b) => inBarrelOrder(a.trace, b.trace))
    const tool = hasNotes && moves.length > 0 ? toolAddressedAt(text, statement) : undefined
    statement.isPinned = tool !== undefined
    // The error that TypeScript is to overlook may go with the specifier.
    if (tool === 'TypeScript' || (tool && !movesWhole(statement))) {
      reasons.add(`a comment for ${tool} is about this very line`)
      statement.moves = []
    }
    for (const reason of reasons)
      this.#leave(source, statement, reason.replace('the direct option', '--trust'))
  }

  /** A relative import of a script, to learn from whether the project writes extensions. */
  #relativeModel(importer: string, barrel: string): string | undefined {
    const isModel = (specifier: string, from: string): boolean =>
      isRelative(specifier) && isScript(this.#speller.resolve(specifier, from) ?? '')
    return [importer, barrel].flatMap(
      (file) => this.files.specifiersIn(file).find((each) => isModel(each, file)) ?? [],
    )[0]
  }

  /** The last module on the way that a person could import. Nothing where there is none. */
  #moveFor(taken: Taken, trace: Trace, route: Route, source: Source): Move | string | undefined {
    const { file: importer, encoding } = source
    const { through } = trace
    let typeOnly = taken.typeOnly
    /** How many barrels can be passed before one that chooses by platform. */
    let depth = through.length
    for (let at = through.length - 1; at >= 0; at--) {
      const step = through[at]!
      if (step.effects?.length) return `it loads ${display(step.effects[0]!)}, which has effects`
      if (this.#variants.has(step.specifier, step.file, (through[at + 1] ?? trace).file)) depth = at
      typeOnly ||= Boolean(step.typeOnly)
    }
    if (trace.file === importer) return `${taken.imported} comes from this very file`
    if (depth === 0) return `for ${taken.imported}, ${DEPENDS_ON_PLATFORM}`

    const relativeModel = () => this.#relativeModel(importer, through[0]!.file)
    const toNamesake = (): Move | undefined =>
      route.isOfPackage ? this.#moveToNamesake(taken, trace, route, importer) : undefined
    for (let at = depth; at > 0; at--) {
      const { file, name } = through[at] ?? trace
      // To an ES module in Node, the default export of compiled CommonJS is all of its exports.
      const differs = name === 'default' || name === '*'
      if (differs && isTypeScript(file) && isEsForNode(importer) && !isEsForNode(file)) continue
      const specifier = route.spell(file, name, relativeModel)
      if (specifier === undefined) continue
      const isAmbiguous =
        !route.isOfPackage &&
        this.#variants.hasNamesake(file) &&
        endingOf(specifier) !== endingOf(through[at - 1]!.specifier)
      if (isAmbiguous)
        return `'${specifier}' could mean another file than ${display(file)}, whose name a second script has`
      if (encoding === 'latin1' && !isAscii(specifier + name))
        return 'its encoding cannot hold the new specifier'
      // With `"./*": "./*"`, every file has a subpath, beside those that are meant to be used.
      const meant = isScript(specifier) ? toNamesake() : undefined
      return meant && !isScript(meant.specifier)
        ? meant
        : { taken, file, name, specifier, typeOnly, trace }
    }
    return toNamesake()
  }

  /**
   * A package may offer the same name from the same private module beside its barrel: as `kit/useButton`,
   * or by the index of that module's folder.
   */
  #moveToNamesake(taken: Taken, trace: Trace, route: Route, importer: string): Move | undefined {
    const { imported: name, typeOnly } = taken
    const barrel = trace.through[0]!.file
    const candidates = [
      this.#speller.resolve(`${splitInstalledPath(barrel)![0]}/${name}`, importer),
      this.#speller.resolve(`./index${extname(trace.file)}`, trace.file),
    ]
    for (const file of candidates) {
      if (file === undefined || file === barrel) continue
      const other = runSync(this.#tracer.trace(file, name, true))
      const isSame =
        typeof other !== 'string' &&
        other.file === trace.file &&
        other.name === trace.name &&
        !other.through.some(({ effects }) => effects?.length)
      const specifier = isSame ? route.spell(file, name, () => undefined) : undefined
      if (specifier !== undefined) return { taken, file, name, specifier, typeOnly, trace }
    }
    return undefined
  }
}

const endingOf = (specifier: string): string => (isScript(specifier) ? extname(specifier) : '')

function trustsNothing(entry: string): ModweaveError {
  return new ModweaveError('UNUSED_SETTING', {
    reason: `--trust ${show(entry)} names no folder, file or package, so it trusts nothing.`,
    hint: 'Give a path from the working directory, and no alias or glob. Repeat the flag for each.',
    value: entry,
  })
}

function noSpecifierFor(names: readonly string[], { isOfPackage }: Route): string {
  const list = names.join(', ')
  return isOfPackage
    ? `its package has no public subpath for ${list} that Node, bundlers and your TypeScript all find`
    : `what defines ${list} is in another package or format, in a project that no alias leads into, or has no types`
}

/** Without an import of it, the module would no longer be in TypeScript's program. */
function augments(text: string, specifier: string): boolean {
  return [...text.matchAll(/declare module ['"](.*?)['"]/g)].some(([, each]) => each === specifier)
}

/** Whom a comment on a statement's line, or on the line above, tells to overlook it. */
function toolAddressedAt(text: string, { start, end }: Statement): string | undefined {
  const above = /.*[\r\n]+[ \t]*$/.exec(text.slice(Math.max(0, start - 200), start))?.[0] ?? ''
  const behind = /.*/.exec(text.slice(end, end + 200))![0]
  if (/@ts-(?:ignore|expect-error)/.test(above)) return 'TypeScript'
  const isAddressed =
    /\w-ignore\b|lint-disable-next-line/.test(above) || behind.includes('lint-disable-line')
  return isAddressed ? 'a linter or a formatter' : undefined
}
