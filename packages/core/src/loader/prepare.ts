import { pathToFileURL } from 'node:url'
import type { Node } from 'oxc-parser'
import type { TransformOptions } from 'oxc-transform'
import { ModweaveError } from '../base/errors.js'
import { cannotCopy, findInstanceImports } from '../instance/index.js'
import { INSTANCE_SYNTAX } from '../instance/syntax.js'
import type { Definition } from '../linker/link.js'
import { HOST, toFunction, type FunctionForm } from '../linker/to-function.js'
import { hasTopLevelAwait } from '../syntax/bindings.js'
import { compile } from '../syntax/compile.js'
import { lexCommonJs } from '../syntax/exports/commonjs.js'
import { isImportMeta, languageFor, parse, walk } from '../syntax/parse.js'
import { SourceModule } from '../syntax/source-module.js'
import { realign } from './realign.js'

/** What is made of a source before any instance of it exists. `make` takes the values of the globals. */
export type Prepared =
  | ({ format: 'module'; make(...globals: unknown[]): Definition['body'] } & FunctionForm)
  | {
      format: 'commonjs'
      make(...globals: unknown[]): (...parameters: unknown[]) => void
      names: string[]
      reexports: string[]
    }

export interface Input {
  file: string
  source: string
  globals: readonly string[]
  /** Its package, or its extension, says that a file without imports and exports is an ES module. */
  prefersModule: boolean
  transform: TransformOptions | undefined
}

/** How many files stay prepared. Each keeps only its latest text, so edits add nothing. */
const KEPT_FILES = 2000
const cache = new Map<string, { key: string; source: string; prepared: Prepared }>()

export function prepare(input: Input): Prepared {
  const { file, source, ...settings } = input
  const key = JSON.stringify(settings)
  const known = cache.get(file)
  const entry =
    known?.key === key && known.source === source
      ? known
      : { key, source, prepared: prepareAnew(input) }
  cache.delete(file)
  cache.set(file, entry)
  if (cache.size > KEPT_FILES) cache.delete(cache.keys().next().value!)
  return entry.prepared
}

function prepareAnew({ file, source, globals, prefersModule, transform }: Input): Prepared {
  const language = languageFor(file, source)
  const original = new SourceModule(file, source, language)
  const [instance] = INSTANCE_SYNTAX.test(source) ? findInstanceImports(original) : []
  if (instance) {
    const hint = 'Call load for it again, or bundle this file.'
    throw cannotCopy(
      instance.source.specifier,
      'only the bundler plugins read instance attributes',
      hint,
      original.placeOf(instance.source.node),
    )
  }

  const { body } = original.program
  const isCommonJsByTypeScript = body.some(({ type }) => type === 'TSExportAssignment')
  let hasMeta = false
  if (source.includes('meta'))
    walk(original.program, (node) => void (hasMeta ||= isImportMeta(node)))
  const hasModuleSyntax =
    hasMeta ||
    body.some(({ type }) => /^(?:Import|Export)/.test(type)) ||
    hasTopLevelAwait(original.program)
  const isModule = !isCommonJsByTypeScript && (hasModuleSyntax || prefersModule)

  const sourceType = isModule ? 'module' : 'commonjs'
  let module = original
  if (language !== 'js') {
    const { code, map } = compile(file, source, language, { ...transform, sourceType })
    module = new SourceModule(file, realign(file, code, map.mappings), 'js')
  }
  walk(module.program, (node) => {
    if (isImportMeta(node)) module.edits.update(node.start, node.end, `${HOST}.meta`)
    if (node.type === 'ImportExpression')
      module.edits.update(node.start, node.start + 'import'.length, `${HOST}.import`)
  })

  function evaluate<Made>(head: string, tail: string): (...values: unknown[]) => Made {
    const text = `(function(${globals.join()}){return ${head}${module.edits.toString()}${tail}})`
    try {
      // `new Function` would shift the lines, and `node:vm` keeps every source that it compiles.
      // oxlint-disable-next-line no-eval
      return (0, eval)(`${text}\n//# sourceURL=${pathToFileURL(file).href}`) as (
        ...values: unknown[]
      ) => Made
    } catch (cause) {
      if (!(cause instanceof SyntaxError)) throw cause
      // The engine gives no position. The parser does, where it finds the fault too.
      parse(file, source, language, true)
      let decorator: Node | undefined
      walk(original.program, (node) => {
        if (node.type === 'Decorator' || node.type === 'AccessorProperty') decorator ??= node
      })
      throw new ModweaveError('SYNTAX_ERROR', {
        reason: decorator
          ? 'Node runs neither standard decorators nor accessor fields.'
          : `${cause.message}.`,
        hint: decorator
          ? 'Use experimentalDecorators, or compile the file first.'
          : 'Write it in a way that this version of Node runs.',
        place: decorator ? original.placeOf(decorator) : { file },
        cause,
      })
    }
  }

  if (isModule) {
    const form = toFunction(module)
    return { format: 'module', ...form, make: evaluate(form.head, form.tail) }
  }
  if (module.code.startsWith('#!')) module.edits.update(0, 2, '//')
  const { exports, reexports } = lexCommonJs(module.code)
  const head = `function(exports,require,module,__filename,__dirname,${HOST}){`
  return { format: 'commonjs', names: exports, reexports, make: evaluate(head, '\n}') }
}
