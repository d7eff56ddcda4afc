import { basename } from 'node:path'
import remapping from '@jridgewell/remapping'
import type { Context } from '../base/host.js'
import type { Task } from '../base/task.js'
import { isScript } from '../files/languages.js'
import { splitQuery } from '../files/paths.js'
import { followerWithFolders } from '../folder/index.js'
import { Copy, isCommonJs, type Site } from '../instance/index.js'
import { HOST, toFunction } from '../linker/to-function.js'
import { tsconfigFor } from '../resolve/tsconfig.js'
import type { Form } from '../runtime/factory/instantiate.js'
import { quote } from '../syntax/codegen.js'
import { compile, transformOptionsFrom } from '../syntax/compile.js'
import { walk } from '../syntax/parse.js'
import { SourceModule, type Edited } from '../syntax/source-module.js'
import { RUNTIME_IMPORT } from './syntax.js'

const DEFINE = '__modweave_define'

export function formOf(copiedId: string): Form {
  return splitQuery(copiedId)[0].endsWith('.json') ? 2 : 0
}

/** What one specifier of a module leads to. */
interface Lead {
  specifier: string
  form: Form
  keys: string[]
  /** It is neither copied nor replaceable, so a plain import serves every instance. */
  isPlain: boolean
  isCommonJs: boolean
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
  const { file } = copy
  const isOld = isCommonJs(file)
  if (source.includes(DEFINE) || (onlyCommonJs && !isOld)) return undefined

  // Types cannot stand in a function as they do in a module. JSX is left to the bundler where the tsconfig does.
  const compilerOptions =
    copy.language === 'jsx' ? undefined : tsconfigFor(file)?.config.compilerOptions
  const jsx = compilerOptions?.jsx?.startsWith('react') ? {} : { jsx: 'preserve' as const }
  const compiled =
    copy.language === 'jsx'
      ? undefined
      : compile(file, source, copy.language, { ...transformOptionsFrom(compilerOptions), ...jsx })
  const module = new SourceModule(file, compiled?.code ?? source, 'jsx')

  const leads = new Map<string, Lead>()
  for (const site of copy.sitesIn(module.code)) {
    const lead = yield* leadOf(copy, site)
    if (lead) leads.set(`${site.kind} ${site.specifier}`, lead)
  }
  redirectLazyImports(module, copy.sitesIn(module.code), leads)

  const imports: string[] = []
  function dependency(
    { specifier, form, keys, isCommonJs: isWhole }: Lead,
    isRequired = false,
  ): string {
    const local = module.newName()
    imports.push(`import * as ${local} from ${quote(specifier)};`)
    const target = form === 0 || (form === 1 && isRequired && isWhole) ? `${local}.default` : local
    return `[${[form, target, ...keys.map(quote)].join(', ')}]`
  }

  const name = quote(basename(file))
  let head: string
  let tail: string
  if (isOld) {
    const required = [...leads].filter(([key]) => key.startsWith('require '))
    const names = followerWithFolders()
      .offerOf(file)
      .names.filter((name) => name !== 'default')
    const deps = required.map(
      ([key, lead]) => `[${quote(key.slice('require '.length))}, ${dependency(lead, true)}]`,
    )
    const helper = module.newName()
    imports.push(`import { commonJs as ${helper} } from ${quote(RUNTIME_IMPORT)};`)
    head = `${helper}(${name}, [${names.map(quote).join(', ')}], new Map([${deps.join(', ')}]), function (exports, require, module, ${HOST}) {`
    tail = '\n})'
    if (module.code.startsWith('#!')) module.edits.update(0, 2, '//')
  } else {
    const leadFor = (specifier: string): Lead =>
      leads.get(`import ${specifier}`) ?? {
        specifier,
        form: 1,
        keys: [],
        isPlain: true,
        isCommonJs: false,
      }
    const form = toFunction(module, (specifier) => leadFor(specifier).isPlain)
    const deps = form.requests.map(({ specifier }) => dependency(leadFor(specifier)))
    const data = (['imports', 'reexports', 'stars'] as const).map(
      (name) => `${name}: ${JSON.stringify(form[name])}`,
    )
    imports.unshift(...form.kept.map((statement) => `${statement};`))
    head = `{ id: ${name}, deps: [${deps.join(', ')}], ${data.join(', ')}, body: ${form.head}`
    tail = `${form.tail} }`
  }

  // A pragma such as `@jsxImportSource` counts only at the top.
  const pragmas = module.comments
    .filter(({ value }) => value.includes('@jsx'))
    .map(({ value }) => `/*${value}*/`)
  module.edits.prepend(
    `${pragmas.join('')}${imports.join('')}export default function ${DEFINE}() { return ${head}`,
  )
  module.edits.append(`${tail} }\n`)
  const edited = module.finish()!
  if (!compiled) return edited
  const joined = remapping([edited.map!.toString(), JSON.stringify(compiled.map)], () => null)
  return {
    code: edited.code,
    map: Object.assign(joined, { mappings: joined.mappings as string, sources: [file] }),
  }
}

/** Nothing for an import that leads nowhere. */
function* leadOf(copy: Copy, site: Site): Task<Lead | undefined> {
  const { target, specifier = site.specifier, isCopied = false } = yield* copy.route(site)
  if (!target) return undefined
  const keys = copy.instance.named
    .filter(({ ids, isReplaceable }) => isReplaceable && ids.includes(target.id))
    .map((each) => each.specifier)
  const [file] = splitQuery(target.id)
  return {
    specifier,
    form: isCopied ? formOf(target.id) : 1,
    keys,
    isSelf: isCopied && target.id === copy.file,
    isPlain: !isCopied && keys.length === 0,
    isCommonJs: site.kind === 'require' && (target.external || !isScript(file) || isCommonJs(file)),
  }
}

function redirectLazyImports(
  module: SourceModule,
  sites: readonly Site[],
  leads: ReadonlyMap<string, Lead>,
): void {
  const byStart = new Map(sites.map((site) => [site.start, leads.get(`import ${site.specifier}`)]))
  walk(module.program, (node) => {
    const lead = node.type === 'ImportExpression' ? byStart.get(node.source.start) : undefined
    if (!lead || lead.isPlain) return
    const rest = [lead.form, ...lead.keys.map(quote)].join(', ')
    // esbuild miscompiles a module's `import()` of itself.
    const loading = lead.isSelf ? `{ default: ${DEFINE} }` : `import(${quote(lead.specifier)})`
    module.replace(node, `${HOST}.import(${loading}, ${rest})`)
  })
}
