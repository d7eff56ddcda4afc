import type { ImportExpression, Node } from 'oxc-parser'
import { attemptTask, ModweaveError, withPlace } from '../base/errors.js'
import type { Context } from '../base/host.js'
import type { Task } from '../base/task.js'
import { isRelative, splitQuery } from '../files/paths.js'
import { escapeGlob } from '../files/pattern-syntax.js'
import variableImport from '../runtime/variable-import.js?minified'
import { hoisted } from '../syntax/codegen.js'
import { stringOf } from '../syntax/literal.js'
import { walk, withoutTypes } from '../syntax/parse.js'
import type { SourceModule } from '../syntax/source-module.js'
import { anchorGlob } from './anchor.js'
import { DEFAULT_OPTIONS } from './options.js'
import { renderImports } from './render.js'
import { search, type Match } from './search.js'

/** Stands for a variable in a path. No file's name can hold it. */
const VARIABLE = '\0'

/** Bundles each `import()` of a path with variables, by looking the path up in a glob. */
export function* expandDynamicImports(module: SourceModule, context: Context): Task<void> {
  const imports: ImportExpression[] = []
  walk(module.program, (node) => {
    if (node.type === 'ImportExpression') imports.push(node)
  })

  let lookUp: string | undefined
  for (const node of imports) {
    const table = yield* attemptTask(tableFor(node, module, context))
    if (table instanceof ModweaveError) throw withPlace(table, module.placeOf(node))
    if (table === undefined) {
      leaveToRunTime(node, module)
      continue
    }
    lookUp ??= declareLookUp(module)
    // The path stays where it is, parentheses and all, and is computed when it was before.
    module.replace({ start: node.start, end: node.start + 'import'.length }, `${lookUp}(${table})`)
  }
}

/** esbuild would bundle a relative path with variables by rules of its own, so its shape is hidden. */
function leaveToRunTime({ source }: ImportExpression, { edits }: SourceModule): void {
  const shape = pathTemplateOf(source)
  if (!isRelative(shape) || !shape.includes(VARIABLE)) return
  edits.prependRight(source.start, '[').appendLeft(source.end, "].join('')")
}

function declareLookUp(module: SourceModule): string {
  const name = module.newName()
  module.edits.append(`\n${hoisted(name, variableImport)}\n`)
  return name
}

function* tableFor(
  node: ImportExpression,
  module: SourceModule,
  context: Context,
): Task<string | undefined> {
  const found = yield* matchDynamicImport(node, module, context)
  if (!found) return undefined
  const importOptions = node.options ? module.textOf(node.options) : undefined
  return renderImports(
    found.matches,
    { ...DEFAULT_OPTIONS, query: found.query },
    module,
    context.host,
    importOptions,
  )
}

/** The files that an `import()` with variables can mean, by the specifier that means each. */
export function* matchDynamicImport(
  node: ImportExpression,
  module: SourceModule,
  context: Context,
): Task<{ matches: Map<string, Match>; query: string } | undefined> {
  if (module.isIgnored(node)) return undefined
  const { host } = context
  const [path, query] = splitQuery(pathTemplateOf(node.source))
  const [fixed = ''] = path.split(VARIABLE)
  const prefix = fixed.slice(0, fixed.lastIndexOf('/') + 1)
  // A path from `/` or a URL means something to the server, and nothing to the bundler.
  if (fixed === path || prefix === '' || /^(?:\/|[a-z][\w+.-]*:)/i.test(prefix)) return undefined

  // An alias or a package's name must reach the resolver as it is written.
  const start = /^(?:@[^/]+\/)?[^/]*\//.exec(prefix)![0]
  const pattern = start + escapeGlob(path.slice(start.length)).replaceAll(/\0+/g, '*')
  const glob = yield* anchorGlob(pattern, module.file, DEFAULT_OPTIONS, context)
  if (!glob) return undefined

  if (!/\.\w+$/.test(path) || query.includes(VARIABLE)) {
    host.warn(
      new ModweaveError('DYNAMIC_IMPORT_SKIPPED', {
        reason: `${module.excerpt(node)} is not bundled, because its extension or query is not fixed.`,
        hint: 'End the path with an extension, or mark it with /* @vite-ignore */.',
        value: module.textOf(node.source),
        place: module.placeOf(node),
      }),
    )
    return undefined
  }

  const { matches, listing } = search({
    ...DEFAULT_OPTIONS,
    globs: [glob],
    importer: module.file,
    conditions: host.conditions,
  })
  host.watchListing(listing)
  if (matches.length === 0) return undefined

  const depth = path.slice(prefix.length).split('/').length
  const keyed = matches.map(
    (match) => [prefix + match.path.split('/').slice(-depth).join('/') + query, match] as const,
  )
  return { matches: new Map(keyed), query }
}

/** The path's text, with a mark for each part that is computed. */
function pathTemplateOf(wrapped: Node): string {
  const node = withoutTypes(wrapped)
  if (node.type === 'TemplateLiteral') {
    return node.quasis.map(({ value }) => value.cooked).join(VARIABLE)
  }
  if (node.type === 'BinaryExpression' && node.operator === '+') {
    return pathTemplateOf(node.left) + pathTemplateOf(node.right)
  }
  return stringOf(node) ?? VARIABLE
}
