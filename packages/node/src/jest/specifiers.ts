import { importSitesOf, mockedSpecifierIn, walk, type SourceModule } from '#core/synchronous'

/** A place where a file names a module. */
export interface Use {
  specifier: string
  node: { start: number; end: number }
  /** It is an argument of `jest.mock` or the like. */
  isMock: boolean
  /** Set where it takes nothing but these values. */
  names?: string[] | undefined
}

export function specifiersIn({ program, code }: SourceModule): Use[] {
  const uses = importSitesOf(program, code).flatMap(
    ({ specifier, source, kind, names, typeOnly }): Use[] => {
      if (specifier === undefined || typeOnly) return []
      const isNamed = kind === 'static' && names.length > 0 && !names.includes('*')
      return [{ specifier, node: source, isMock: false, names: isNamed ? names : undefined }]
    },
  )
  if (!/mock|Actual/i.test(code)) return uses
  walk(program, (call) => {
    const node = mockedSpecifierIn(call)
    if (node?.type === 'Literal' && typeof node.value === 'string')
      uses.push({ specifier: node.value, node, isMock: true })
  })
  return uses
}
