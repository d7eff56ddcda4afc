import { createContext, standaloneHost, type Host } from '../base/host.js'
import { runSync } from '../base/task.js'
import {
  Coverage,
  Files,
  inBarrelOrder,
  isClientModule,
  mockedModules,
  reexports,
  Survey,
  takesOnlyNames,
  Tracer,
  type Taken,
  type Trace,
} from '../direct/index.js'
import { isScript } from '../files/languages.js'
import { display, isAbsolute } from '../files/paths.js'
import { isAscii, readText } from '../files/text.js'
import { isInstalled } from '../resolve/packages.js'
import { Resolver } from '../resolve/resolver.js'
import type { Move, Source, Statement } from './model.js'
import { Speller } from './spelling.js'

type Leave = (source: Pick<Source, 'file' | 'text'>, statement: Statement, reason: string) => void

/** What an instance or a factory shares or replaces is told by its specifier, as a mock is. */
const NAMED_BY_INSTANCE =
  /\breplace:([^'"]+)|\b(?:share|replaceable)['"]?\s*:\s*(\[[^\]]*\]|'[^']*'|"[^"]*")/g

/** Reads sources, and finds where each name that they take from a barrel could come from. */
export class Reader {
  readonly files = new Files(true)
  readonly #speller = new Speller(new Resolver())
  readonly #tracer: Tracer
  readonly #leave: Leave

  constructor(root: string, trust: readonly string[], sources: readonly string[], leave: Leave) {
    this.#leave = leave
    const host: Host = {
      ...standaloneHost(() => {}),
      resolve: (specifier, importer) => {
        const id = this.#speller.resolve(specifier, importer)
        return id === undefined ? undefined : { id, external: !isAbsolute(id) }
      },
    }
    const mocked = new Set(
      runSync(mockedModules(createContext(root, host), (file) => this.files.textOf(file))),
    )
    for (const file of sources) {
      const text = this.files.textOf(file) ?? ''
      for (const [, one, several] of /\binstance\b|\bfactory\b/.test(text)
        ? text.matchAll(NAMED_BY_INSTANCE)
        : [])
        for (const specifier of (one ?? several!).match(/[^'",[\]\s]+/g) ?? [])
          mocked.add(this.#speller.resolve(specifier, file) ?? '')
    }
    const coverage = new Coverage(trust, root)
    const survey = new Survey({
      files: this.files,
      coverage,
      mocked,
      cycles: undefined,
      withTypes: true,
    })
    this.#tracer = new Tracer(host, survey)
  }

  /** @param isChosen Its imports are to move. Other files are read only for the cycles that they are in. */
  read(file: string, isChosen: boolean): Source {
    const { text, encoding } = this.files.read(file) ?? readText(file)
    const source: Source = { file, text, encoding, scripts: [] }
    const isClient = isClientModule(text)
    for (const module of this.files.modulesOf(file)) {
      const statements = this.files
        .clausesOf(module)
        .map(({ keyword, start, end, source, taken, hasAttributes }): Statement => {
          const target = this.#speller.resolve(source.value, file)
          return { keyword, start, end, source, taken, hasAttributes, target, moves: [] }
        })
      for (const statement of isChosen ? statements : []) this.#plan(statement, source, isClient)
      source.scripts.push(statements)
    }
    return source
  }

  #plan(statement: Statement, source: Source, isClient: boolean): void {
    const { target, keyword, taken, start } = statement
    const { file, text } = source
    // What an index re-exports is its public face, and its author's to arrange.
    const isOwnLine = keyword === 'export' && /\/index\.\w+$/.test(file)
    if (target === undefined || !isScript(target) || isOwnLine || !takesOnlyNames(statement)) return
    const shape =
      !isInstalled(target) || this.#tracer.coverage.covers(target)
        ? this.files.shapeOf(target)
        : undefined
    if (!shape || !reexports(shape)) return

    const reasons = new Set<string>()
    const moves: [Move, Trace][] = []
    for (const each of taken) {
      const own = shape.exports.get(each.imported)
      // A package's types are in its declarations, which are no barrel of ours to read.
      if ((own && 'kind' in own) || (each.typeOnly && isInstalled(target))) continue
      // Any file may become a server component, so a client boundary always counts.
      const trace = runSync(this.#tracer.trace(target, each.imported, !isClient && !each.typeOnly))
      const move = typeof trace === 'string' ? trace : this.#moveFor(each, trace, statement, source)
      if (typeof move === 'string') reasons.add(move)
      else moves.push([move, trace as Trace])
    }
    if (moves.length > 0 && isSuppressed(text, start))
      reasons.add('a comment for TypeScript is about this very line')
    else statement.moves = moves.sort(([, a], [, b]) => inBarrelOrder(a, b)).map(([move]) => move)
    for (const reason of reasons)
      this.#leave(source, statement, reason.replace('the direct option', '--trust'))
  }

  /** The last module on the way that a person could import. */
  #moveFor(
    taken: Taken,
    trace: Trace,
    { source, target }: Statement,
    { file: importer, encoding }: Source,
  ): Move | string {
    const effect = trace.through.find(({ effects }) => effects?.length)?.effects?.[0]
    if (effect !== undefined) return `it loads ${display(effect)}, which has effects`
    if (trace.file === importer) return `${taken.imported} comes from this very file`
    for (let at = trace.through.length; at > 0; at--) {
      const { file, name } = trace.through[at] ?? trace
      const specifier = this.#speller.spell(file, name, {
        specifier: source.value,
        importer,
        barrel: target!,
      })
      if (specifier === undefined) continue
      if (encoding === 'latin1' && !isAscii(specifier + name))
        return 'its encoding cannot hold the new specifier'
      return { taken, file, name, specifier }
    }
    return `its package has no public subpath for ${taken.imported}`
  }
}

/** Whether the line above an offset tells TypeScript to overlook an error. */
function isSuppressed(text: string, start: number): boolean {
  const above = text.slice(Math.max(0, start - 200), start)
  return /@ts-(?:ignore|expect-error).*[\r\n]+[ \t]*$/.test(above)
}
