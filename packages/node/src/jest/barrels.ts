// Works out which imports a stub can take past their barrels.
import * as core from '#core/synchronous'
import type { Importer, Run } from './run.js'

/** A stub that goes past a barrel. */
export interface BarrelStub {
  path: string
  /** Those that it stands for. */
  names: string[]
}

/** A re-export of some names from a barrel, and the same from their own modules. */
interface Bypass {
  statement: string
  rewritten: string
  /** Those modules. */
  paths: string[]
}

/** Nothing where the import must stay. With one name that stays, the barrel loads all the same. */
export function bypassFor(
  specifier: string,
  names: readonly string[],
  importer: Importer,
  run: Run,
): Bypass | undefined {
  const { file, isEsm } = importer
  const statement = `export { ${names.map(core.exportName).join(', ')} } from ${core.quote(specifier)}`
  const rewritten = names.length > 0 && run.rewrite(statement, importer)
  if (!rewritten) return undefined
  const clauses = core.clausesOf(new core.SourceModule(file, rewritten, 'js'))
  const kept = clauses.find(({ source }) => source.value === specifier)
  if (!kept) {
    const paths = clauses.map(({ source }) => core.resolve(core.dirname(file), source.value))
    return { statement, rewritten, paths }
  }

  const staying = kept.taken.map(({ imported }) => imported)
  const barrel = run.resolve(specifier, importer)
  const isType = (name: string): boolean =>
    core.unlessError(core.attempt(() => run.follower.bindingOf(barrel!, name)))?.kind === 'type'
  // In CommonJS a type is `undefined` with or without the barrel.
  if (!isEsm && barrel !== undefined && staying.every(isType))
    return bypassFor(
      specifier,
      names.filter((name) => !staying.includes(name)),
      importer,
      run,
    )
  core.logKept(file, specifier, `${staying[0]} stays`)
  return undefined
}

/**
 * For a specifier in a compiler's output. That may have applied an alias, and written `../lib` for `@/lib`.
 *
 * @param stubs By each specifier of the source.
 */
export function barrelStubFor(
  specifier: string,
  stubs: ReadonlyMap<string, BarrelStub | undefined>,
  importer: Importer,
  run: Run,
): BarrelStub | undefined {
  if (stubs.has(specifier) || !core.isRelative(specifier)) return stubs.get(specifier)
  const barrel = run.resolve(specifier, importer)
  const [only, other] = [...stubs.keys()].filter((each) => run.resolve(each, importer) === barrel)
  return barrel && only && !other ? stubs.get(only) : undefined
}
