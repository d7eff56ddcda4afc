import * as core from '#core/synchronous'

/** A place where a file names a module. */
export interface Use {
  specifier: string
  node: { start: number; end: number }
  /** It is an argument of `jest.mock` or the like. */
  isMock: boolean
  /** Set where it takes nothing but these values. */
  names?: string[] | undefined
}

/** @param isKept Whether an imported name, by its local one, counts among `names`. */
export function specifiersIn(
  { program, code }: core.SourceModule,
  isKept: (local: string) => boolean = () => true,
): Use[] {
  const uses = core.importSitesOf(program, code).flatMap((site): Use[] => {
    const { specifier, source, kind, node, typeOnly } = site
    if (specifier === undefined || typeOnly) return []
    const isNamed = kind === 'static' && site.names.length > 0 && !site.names.includes('*')
    const names =
      node.type === 'ImportDeclaration'
        ? core
            .importedBy(node)
            .flatMap(([local, each]) => (isKept(local) && !each.typeOnly ? each.imported : []))
        : site.names
    return [{ specifier, node: source, isMock: false, names: isNamed ? names : undefined }]
  })
  if (!/mock|Actual/i.test(code)) return uses
  core.walk(program, (call) => {
    const node = core.mockedSpecifierIn(call)
    if (node?.type === 'Literal' && typeof node.value === 'string')
      uses.push({ specifier: node.value, node, isMock: true })
  })
  return uses
}

/** The same for a source, without the names that its compiler is likely to drop as types. */
export function specifiersToCompile(
  module: core.SourceModule,
  isEsm: boolean,
  { tsconfigs }: core.Resolver,
): Use[] {
  const dropsUnused =
    core.isTypeScript(module.file) &&
    core.elisionUnder(tsconfigs.of(module.file)?.config.compilerOptions).startsWith('un')
  if (!dropsUnused) return specifiersIn(module)
  const values = core.namesUsedAsValues(module)
  // Some of these are interfaces, and only CommonJS overlooks a name that is not exported.
  const inMetadata = isEsm ? undefined : core.namesInMetadata(module.program)
  return specifiersIn(module, (local) => values.has(local) || Boolean(inMetadata?.has(local)))
}

/**
 * Gives a test of whether a module with just some names can stand for a specifier in a compiler's output.
 * The compiler may have added a name, as for JSX, or dropped one, as that of a `const enum`.
 */
export function takesJust(
  compiled: core.SourceModule,
  uses: readonly Use[],
  isEsm: boolean,
): (specifier: string, names: readonly string[]) => boolean {
  const taken = new Map<string, Set<string>>()
  const add = (specifier: string, name: string): unknown =>
    core.memo(taken, specifier, () => new Set()).add(name)
  for (const { specifier, names = [] } of uses) for (const name of names) add(specifier, name)
  const required = core.requiredNames(compiled)
  for (const [, object, name] of isEsm ? [] : compiled.code.matchAll(MEMBER))
    if (required.has(object!)) add(required.get(object!)!, name!)

  return (specifier, names) => {
    const all = [...(taken.get(specifier) ?? [])]
    return all.every((name) => names.includes(name)) && (!isEsm || all.length === names.length)
  }
}

const MEMBER = /(?<![\w$.])([\w$]+)\.([\w$\x80-\uffff]+)/g
