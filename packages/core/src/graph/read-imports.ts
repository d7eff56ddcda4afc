import type { NewExpression, Node } from 'oxc-parser'
import type { Context } from '../base/host.js'
import { runSync } from '../base/task.js'
import { isRelative } from '../files/paths.js'
import { anchorGlob, findGlobCalls, matchDynamicImport, search } from '../glob/index.js'
import { GLOB_SYNTAX } from '../glob/syntax.js'
import { findInstanceImports } from '../instance/index.js'
import { INSTANCE_SYNTAX } from '../instance/syntax.js'
import { hasTopLevelAwait } from '../syntax/bindings.js'
import { namesInMetadata, namesUsedAsValues, type Elision } from '../syntax/elision.js'
import { requestIn } from '../syntax/exports/from-statements.js'
import { importedBy } from '../syntax/exports/from-syntax.js'
import { readStatements, sourcedClausesIn } from '../syntax/exports/statements.js'
import { importSitesOf } from '../syntax/import-sites.js'
import { stringOf } from '../syntax/literal.js'
import { isImportMeta, isMember, walk } from '../syntax/parse.js'
import type { SourceModule } from '../syntax/source-module.js'
import type { Edge } from './model.js'

/** An import before it is resolved. A glob's has the `target` that it matched. */
export type Written = Omit<Edge, 'id' | 'position'> & {
  start: number
  target?: string
  /** The compiler leaves it out unless one of these names is a value. */
  ifValues?: string[] | undefined
}

/** @param isStrict The quick reader, which overlooks most syntax errors, is not used. */
export function readImports(
  module: SourceModule,
  elision: Elision,
  context: Context,
  isStrict: boolean,
): { written: Written[]; isAsync: boolean } {
  const { code, language } = module
  const needsTree =
    isStrict ||
    elision.startsWith('un') ||
    /Worker\b|\?(?:shared)?worker/.test(code) ||
    (elision === 'statements' && /\{[^}]*\btype\s/.test(code))
  const statements = needsTree ? undefined : readStatements(code, language)
  if (!statements || statements.hasCalls) {
    const isAsync = module.code.includes('await') && hasTopLevelAwait(module.program)
    return { written: readFromTree(module, elision, context, isStrict), isAsync }
  }
  const written: Written[] = []
  for (const clause of sourcedClausesIn(statements)) {
    const { specifier, names, typeOnly, start } = requestIn(clause)
    written.push({ specifier, kind: typeOnly ? 'type' : 'static', names, isLazy: false, start })
  }
  return { written, isAsync: false }
}

function readFromTree(
  module: SourceModule,
  elision: Elision,
  context: Context,
  isStrict: boolean,
): Written[] {
  const { program, code } = module
  const sites = importSitesOf(program, code)
  const values = elision.startsWith('un') ? namesUsedAsValues(module) : undefined
  const inMetadata =
    elision === 'undecorated' && code.includes('@') ? namesInMetadata(program) : undefined
  const inFunctions = sites.some(({ kind }) => kind === 'require')
    ? requiresInFunctions(program)
    : undefined

  const imports = sites.flatMap(({ kind, specifier, source, node, names, typeOnly }): Written[] => {
    if (specifier === undefined) return []
    const locals = values && node.type === 'ImportDeclaration' ? importedBy(node) : []
    const isUnused = locals.length > 0 && !locals.some(([name]) => values!.has(name))
    const decorated = locals.filter(
      ([name, taken]) => isUnused && !taken.typeOnly && inMetadata?.has(name),
    )
    const isMarkedWhole = /^(?:import|export)\s+type\b/.test(
      code.slice(node.start, node.start + 20),
    )
    const isType =
      elision === 'statements' && kind === 'static'
        ? isMarkedWhole
        : typeOnly || (isUnused && decorated.length === 0)
    const isReexport = isStrict && values && node.type === 'ExportNamedDeclaration' && !typeOnly
    const ifValues = isReexport
      ? names
      : decorated.length > 0
        ? decorated.map(([, { imported }]) => imported)
        : undefined
    const isLazy =
      kind === 'dynamic' ||
      Boolean(inFunctions?.has(node)) ||
      /\?(?:shared)?worker\b/.test(specifier)
    return [
      {
        specifier,
        kind: isType ? 'type' : kind,
        names,
        isLazy: isLazy && !isType,
        start: source.start,
        ifValues,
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
    ...(code.includes('Worker') ? readWorkers(module) : []),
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

/** `new Worker(new URL('./worker.js', import.meta.url))`, which starts a program of its own. */
function readWorkers({ program }: SourceModule): Written[] {
  const workers: Written[] = []
  const isNew = (node: Node | undefined, name: RegExp): node is NewExpression =>
    node?.type === 'NewExpression' &&
    node.callee.type === 'Identifier' &&
    name.test(node.callee.name)
  walk(program, (node) => {
    const url = isNew(node, /^(?:Shared)?Worker$/) ? node.arguments[0] : undefined
    const [path, base] = isNew(url, /^URL$/) ? url.arguments : []
    const text = path && base && isMember(base, 'url', isImportMeta) ? stringOf(path) : undefined
    if (text === undefined || /^\w+:|^\//.test(text)) return
    const target = isRelative(text) ? text : `./${text}`
    workers.push({
      specifier: text,
      target,
      kind: 'dynamic',
      names: [],
      isLazy: true,
      start: path!.start,
    })
  })
  return workers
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
