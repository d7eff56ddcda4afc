import { basename } from 'node:path'
import type { Context } from '../base/host.js'
import { memo } from '../base/memo.js'
import type { Task } from '../base/task.js'
import { isScript } from '../files/languages.js'
import { splitQuery } from '../files/paths.js'
import {
  afterCompiling,
  compileCopy,
  Copy,
  isCommonJs,
  mayHaveJsx,
  type Site,
} from '../instance/index.js'
import { HOST, toFunction } from '../linker/to-function.js'
import { quote } from '../syntax/codegen.js'
import type { Edited } from '../syntax/edits.js'
import { walk } from '../syntax/parse.js'
import { SourceModule } from '../syntax/source-module.js'
import { formOfCopy, RuntimeParts, type Form } from './forms.js'

const DEFINE = '__modweave_define'

/** What one specifier of a module leads to. */
interface Lead {
  specifier: string
  form: Form
  keys: string[]
  /** It is neither copied nor replaceable, so a plain import serves every instance. */
  isPlain: boolean
  /** To `require`, it is an ES module. */
  isModule?: boolean
  isSelf?: boolean
}

/**
 * A factory's copy of a module: an ES module that runs nothing, and exports the module's definition.
 *
 * @param onlyCommonJs For a pass before a plugin that would turn CommonJS into something else.
 */
export function* defineCopy(
  source: string,
  id: string,
  context: Context,
  onlyCommonJs: boolean,
): Task<Edited | undefined> {
  const copy = new Copy(id, context)
  const { file, language } = copy
  const isOld = isCommonJs(file)
  if (source.includes(DEFINE) || (onlyCommonJs && !isOld)) return undefined

  // Types cannot stand in a function as they do in a module, and JSX uses imports that it does not name.
  const compiled =
    language !== 'jsx' || (context.host.jsxSettings && mayHaveJsx(source, language))
      ? compileCopy(file, source, language, context.host)
      : undefined
  const module = new SourceModule(file, compiled?.code ?? source, 'jsx')
  const sites = copy.sitesIn(module.code)
  const leads = new Map<string, Lead>()
  for (const site of sites) {
    const lead = yield* leadOf(copy, site, context)
    if (lead) leads.set(`${site.kind} ${site.specifier}`, lead)
  }

  const writer = new DefinitionWriter(module, leads, context.host.defaultInterop === 'flag')
  writer.redirectCalls(sites, isOld)
  const edited = writer.finish(isOld ? writer.asCommonJs() : writer.asEsModule())
  return compiled ? afterCompiling(edited, compiled, file) : edited
}

/** Nothing for an import that leads nowhere. */
function* leadOf(copy: Copy, site: Site, { host }: Context): Task<Lead | undefined> {
  const { target, specifier = site.specifier, isCopied = false } = yield* copy.route(site)
  if (!target) return undefined
  const keys = copy.instance.named
    .filter(({ ids, isReplaceable }) => isReplaceable && ids.includes(target.id))
    .map((each) => each.specifier)
  const [file] = splitQuery(target.id)
  const isRequired = site.kind === 'require'
  return {
    specifier,
    form: isCopied ? formOfCopy(target.id, isRequired ? undefined : copy.file, host) : 1,
    keys,
    isSelf: isCopied && target.id === copy.file,
    isPlain: !isCopied && keys.length === 0,
    isModule: isRequired && !target.external && isScript(file) && !isCommonJs(file),
  }
}

type Wrapper = [head: string, tail: string]

class DefinitionWriter {
  readonly #module: SourceModule
  readonly #leads: ReadonlyMap<string, Lead>
  readonly #runtime: RuntimeParts
  readonly #namespaces = new Map<string, string>()
  readonly #isLikeRollup: boolean
  #kept: string[] = []

  constructor(module: SourceModule, leads: ReadonlyMap<string, Lead>, isLikeRollup: boolean) {
    this.#isLikeRollup = isLikeRollup
    this.#module = module
    this.#leads = leads
    this.#runtime = new RuntimeParts(module)
  }

  /** Keeps `import()` inside the instance, and the `require` of a module that has none of its own. */
  redirectCalls(sites: readonly Site[], hasOwnRequire: boolean): void {
    const module = this.#module
    const byStart = new Map(
      sites.map(({ start, kind, specifier }) => [start, this.#leads.get(`${kind} ${specifier}`)]),
    )
    walk(module.program, (node) => {
      const isRequire = node.type === 'CallExpression' && !hasOwnRequire
      const source = isRequire ? node.arguments[0] : node.type === 'ImportExpression' && node.source
      const lead = source ? byStart.get(source.start) : undefined
      if (!lead || lead.isPlain) return
      if (isRequire) return module.replace(node, this.#required(lead))
      const rest = [this.#runtime.use(lead.form), ...lead.keys.map(quote)].join(', ')
      // esbuild miscompiles a module's `import()` of itself.
      const loading = lead.isSelf ? `{ default: ${DEFINE} }` : `import(${quote(lead.specifier)})`
      module.replace(node, `${HOST}.import(${loading}, ${rest})`)
    })
  }

  asCommonJs(): Wrapper {
    const { file, code, edits } = this.#module
    const deps = [...this.#leads]
      .filter(([key]) => key.startsWith('require '))
      .map(
        ([key, lead]) =>
          `[${quote(key.slice('require '.length))}, (${HOST}) => ${this.#required(lead)}]`,
      )
    if (code.startsWith('#!')) edits.update(0, 2, '//')
    const define = this.#runtime.use('commonJs')
    const head = `${define}(${quote(basename(file))}, new Map([${deps.join(', ')}]), function (exports, require, module, ${HOST}) {`
    return [head, '\n})']
  }

  asEsModule(): Wrapper {
    const leadFor = (specifier: string): Lead =>
      this.#leads.get(`import ${specifier}`) ?? { specifier, form: 1, keys: [], isPlain: true }
    const form = toFunction(this.#module, (specifier) => leadFor(specifier).isPlain)
    const deps = form.requests.map(({ specifier }) => this.#dependency(leadFor(specifier)))
    const data = (['imports', 'reexports', 'stars'] as const).map(
      (name) => `${name}: ${JSON.stringify(form[name])}`,
    )
    this.#kept = form.kept
    const id = quote(basename(this.#module.file))
    const head = `{ id: ${id}, deps: [${deps.join(', ')}], ${data.join(', ')}, body: ${form.head}`
    return [head, `${form.tail} }`]
  }

  finish([head, tail]: Wrapper): Edited {
    const module = this.#module
    // A pragma such as `@jsxImportSource` counts only at the top.
    const pragmas = module.comments
      .filter(({ value }) => value.includes('@jsx'))
      .map(({ value }) => `/*${value}*/`)
    const imports = [
      ...this.#kept,
      ...[...this.#namespaces].map(([from, local]) => `import * as ${local} from ${quote(from)}`),
      ...this.#runtime.imports,
    ].map((statement) => `${statement};`)
    module.edits.prepend(
      `${pragmas.join('')}${imports.join('')}export default function ${DEFINE}() { return ${head}`,
    )
    module.edits.append(`${tail} }\n`)
    return module.finish()!
  }

  #required(lead: Lead): string {
    const value = `${HOST}.require(${this.#dependency(lead, !lead.isModule)})`
    return lead.isModule
      ? `${this.#runtime.use('required')}(${value}, ${this.#isLikeRollup})`
      : value
  }

  /** @param isWhole What is wanted of a shared module is its `module.exports`. */
  #dependency({ specifier, form, keys }: Lead, isWhole = false): string {
    const local = memo(this.#namespaces, specifier, () => this.#module.newName())
    const exportsOf = `${local}.__esModule && ${local}.default?.__esModule !== true ? ${local} : ${local}.default`
    const target = form === 0 ? `${local}.default` : form === 1 && isWhole ? exportsOf : local
    return `[${[this.#runtime.use(form), target, ...keys.map(quote)].join(', ')}]`
  }
}
