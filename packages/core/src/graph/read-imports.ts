import type { Node } from 'oxc-parser'
import type { Context } from '../base/host.js'
import { runSync } from '../base/task.js'
import { anchorGlob, findGlobCalls, matchDynamicImport, search } from '../glob/index.js'
import { GLOB_SYNTAX } from '../glob/syntax.js'
import { findInstanceImports } from '../instance/index.js'
import { INSTANCE_SYNTAX } from '../instance/syntax.js'
import { hasTopLevelAwait, nameOf } from '../syntax/bindings.js'
import { requestIn } from '../syntax/exports/from-statements.js'
import { importedBy } from '../syntax/exports/from-syntax.js'
import { readStatements } from '../syntax/exports/statements.js'
import { importSitesOf } from '../syntax/import-sites.js'
import { walk } from '../syntax/parse.js'
import { referencesTo } from '../syntax/references.js'
import type { SourceModule } from '../syntax/source-module.js'
import type { Edge } from './model.js'

/** An import before it is resolved. A glob's has the `target` that it matched. */
export type Written = Omit<Edge, 'id' | 'position'> & { start: number; target?: string }

/** @param dropsUnused TypeScript drops an import whose names are only used as types. */
export function readImports(
  module: SourceModule,
  dropsUnused: boolean,
  context: Context,
): { written: Written[]; isAsync: boolean } {
  const statements = dropsUnused ? undefined : readStatements(module.code, module.language)
  if (!statements || statements.hasCalls) {
    const isAsync = module.code.includes('await') && hasTopLevelAwait(module.program)
    return { written: readFromTree(module, dropsUnused, context), isAsync }
  }
  const written: Written[] = []
  for (const clause of statements.all) {
    if (!('source' in clause) || !clause.source) continue
    const { specifier, names, typeOnly, start } = requestIn(clause, clause.source)
    written.push({ specifier, kind: typeOnly ? 'type' : 'static', names, isLazy: false, start })
  }
  return { written, isAsync: false }
}

function readFromTree(module: SourceModule, dropsUnused: boolean, context: Context): Written[] {
  const { program, code } = module
  const sites = importSitesOf(program, code)
  const values = dropsUnused ? namesUsedAsValues(module) : undefined
  const inFunctions = sites.some(({ kind }) => kind === 'require')
    ? requiresInFunctions(program)
    : undefined

  const imports = sites.flatMap(({ kind, specifier, source, node, names, typeOnly }): Written[] => {
    if (specifier === undefined) return []
    const locals =
      values && node.type === 'ImportDeclaration'
        ? node.specifiers.map(({ local }) => local.name)
        : []
    const isType = typeOnly || (locals.length > 0 && !locals.some((name) => values!.has(name)))
    const isLazy = kind === 'dynamic' || Boolean(inFunctions?.has(node))
    return [
      {
        specifier,
        kind: isType ? 'type' : kind,
        names,
        isLazy: isLazy && !isType,
        start: source.start,
      },
    ]
  })

  for (const { node, specifier, source } of sites) {
    const found =
      specifier === undefined && node.type === 'ImportExpression'
        ? runSync(matchDynamicImport(node, module, context))
        : undefined
    for (const [written, match] of found?.matches ?? []) {
      const target = (match.packageSpecifier ?? match.path) + found!.query
      imports.push({
        specifier: written,
        kind: 'dynamic',
        names: [],
        isLazy: true,
        start: source.start,
        target,
      })
    }
  }

  // A stand-in is imported by the copies, which run before this module.
  for (const { source, replace } of INSTANCE_SYNTAX.test(code) ? findInstanceImports(module) : []) {
    const at = imports.findIndex(({ start }) => start === source.node.start)
    const standIns = replace.map(([, { specifier, node }]) => ({
      ...imports[at]!,
      specifier,
      names: [],
      start: node.start,
    }))
    imports.splice(at, 0, ...standIns)
  }
  const globs = GLOB_SYNTAX.test(code) ? readGlobs(module, context) : []
  return [
    ...globs.filter(({ isLazy }) => !isLazy),
    ...imports,
    ...globs.filter(({ isLazy }) => isLazy),
  ]
}

function readGlobs(module: SourceModule, context: Context): Written[] {
  const imports: Written[] = []
  for (const { node, patterns, options, onlyKeys } of findGlobCalls(module, () => {})) {
    if (onlyKeys) continue
    const anchored = patterns.map(({ text }) =>
      runSync(anchorGlob(text, module.file, options, context)),
    )
    const common = {
      kind: 'glob' as const,
      names: [options.export ?? '*'],
      isLazy: !options.eager,
      start: node.start,
    }
    for (const { text } of patterns.filter((_, at) => !anchored[at]))
      imports.push({ ...common, specifier: text })

    const globs = anchored.filter((glob) => glob !== undefined)
    const specifier = patterns.map(({ text }) => text).join(', ')
    for (const match of search({
      ...options,
      globs,
      importer: module.file,
      conditions: context.host.conditions,
    }).matches) {
      imports.push({
        ...common,
        specifier,
        target: (match.packageSpecifier ?? match.path) + options.query,
      })
    }
  }
  return imports
}

function namesUsedAsValues({ program, file }: SourceModule): Set<string> {
  const imported = new Set(
    program.body.flatMap((node) =>
      node.type === 'ImportDeclaration' ? importedBy(node).map(([local]) => local) : [],
    ),
  )
  const exported = program.body.flatMap((node) =>
    node.type === 'ExportNamedDeclaration' && !node.source && node.exportKind !== 'type'
      ? node.specifiers
          .filter(({ exportKind }) => exportKind !== 'type')
          .map(({ local }) => nameOf(local))
      : [],
  )
  // JSX may call these without naming them.
  const factories = file.endsWith('x') ? ['React', 'h'] : []
  return new Set([
    ...referencesTo(program, imported).map(({ node }) => node.name),
    ...exported,
    ...factories,
  ])
}

function requiresInFunctions(program: Node): Set<Node> {
  const calls = new Set<Node>()
  walk(program, (node) => {
    if (!node.type.includes('Function')) return true
    walk(node, (inner) => {
      if (inner.type === 'CallExpression') calls.add(inner)
    })
    return false
  })
  return calls
}
