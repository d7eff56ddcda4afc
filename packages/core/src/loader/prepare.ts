import { pathToFileURL } from 'node:url'
import type { Node } from 'oxc-parser'
import type { TransformOptions } from 'oxc-transform'
import { ModweaveError } from '../base/errors.js'
import { isTypeScript } from '../files/languages.js'
import { cannotCopy, findInstanceImports } from '../instance/index.js'
import { INSTANCE_SYNTAX } from '../instance/syntax.js'
import { interopModule } from '../linker/commonjs.js'
import { createLinker, type Definition } from '../linker/link.js'
import { HOST, toFunction, type FunctionForm } from '../linker/to-function.js'
import { isImportOrExport } from '../syntax/bindings.js'
import { compile } from '../syntax/compile.js'
import { lexCommonJs } from '../syntax/exports/commonjs.js'
import { isImportMeta, languageFor, parse, walk } from '../syntax/parse.js'
import { SourceModule } from '../syntax/source-module.js'
import { COMMONJS_NAMES, compilesToCommonJs, formatOf } from './format.js'
import { realign } from './realign.js'

const linker = createLinker()

/**
 * What is made of a source before any instance of it exists. `make` takes the values of the
 * globals, and what it gives takes those of `COMMONJS_NAMES`.
 */
export type Prepared = EsSource | CommonJsSource

export interface EsSource extends FunctionForm {
  format: 'module'
  /** How it imports CommonJS: as in Node, as TypeScript that stays an ES module, or as TypeScript that does not. */
  interop: 'node' | 'typescript' | 'commonjs'
  usesCommonJs: boolean
  make(...globals: unknown[]): (...scope: unknown[]) => Definition['body']
}

interface CommonJsSource {
  format: 'commonjs'
  names: string[]
  reexports: string[]
  make(...globals: unknown[]): (...scope: unknown[]) => void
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

  // Only for CommonJS does the compiler take `export =` and `import a = require()`.
  const sourceType = original.program.body.some(
    ({ type }) => type === 'TSExportAssignment' || type === 'TSImportEqualsDeclaration',
  )
    ? 'commonjs'
    : 'unambiguous'
  let module = original
  if (language !== 'js') {
    const { code, map } = compile(file, source, language, { ...transform, sourceType })
    module = new SourceModule(file, realign(file, code, map.mappings), 'js')
  }
  const { kind, provided } = formatOf(module, prefersModule)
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

  if (kind === 'module') {
    const form = toFunction(module)
    const isGiven = (name: string): boolean => provided.includes(name) && !globals.includes(name)
    const scope = COMMONJS_NAMES.map((name) => (isGiven(name) ? name : `__modweave_${name}`))
    const typed = compilesToCommonJs(file, prefersModule) ? 'commonjs' : 'typescript'
    return {
      format: 'module',
      ...form,
      interop: isTypeScript(file) ? typed : 'node',
      usesCommonJs: provided.length > 0,
      make: evaluate(`(${scope.join()})=>${form.head}`, form.tail),
    }
  }

  const { exports: names, reexports } = lexCommonJs(withoutModuleSyntax(module))
  const head = `function(${COMMONJS_NAMES.join()},${HOST}){`
  if (kind === 'commonjs') {
    if (module.code.startsWith('#!')) module.edits.update(0, 2, '//')
    return { format: 'commonjs', names, reexports, make: evaluate(head, '\n}') }
  }
  const form = toFunction(module)
  const make = evaluate<Wrapper>(`${head}return ${form.head}`, `${form.tail}}`)
  return {
    format: 'commonjs',
    names,
    reexports,
    make: (...values) => requiringImports(make(...values), form),
  }
}

type Wrapper = (...scope: unknown[]) => Definition['body']

/** Runs a module's `import` statements as calls of `require`, as TypeScript compiles them. */
function requiringImports(wrapper: Wrapper, { requests, imports }: FunctionForm) {
  return (...scope: unknown[]): void => {
    const require = scope[COMMONJS_NAMES.indexOf('require')] as (specifier: string) => unknown
    const views = requests.map(({ specifier }) => {
      const view = interopModule(specifier, () => require(specifier), true)
      void view.run()
      return view
    })
    const imported = {}
    for (const [local, index, name] of imports) {
      const view = views[index]!
      const get =
        name === undefined
          ? () => linker.namespaceOf(view)
          : (view.bindings.get(name) ?? view.late!(name))
      Object.defineProperty(imported, local, { get })
    }
    const steps = wrapper(...scope)(() => {}, imported, scope.at(-1))
    void steps.next()
    void steps.next()
  }
}

/** The lexer for CommonJS refuses a text that has any. */
function withoutModuleSyntax({ code, program }: SourceModule): string {
  const statements = program.body.filter(isImportOrExport)
  const rest = [0, ...statements.map(({ end }) => end)].map((start, at) =>
    code.slice(start, statements[at]?.start),
  )
  return rest.join(';').replaceAll('import.meta', 'meta')
}
