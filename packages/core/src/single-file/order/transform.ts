import type { ImportExpression, Node } from 'oxc-parser'
import { attempt } from '../../base/errors.js'
import { wait, type MaybePromise, type Task } from '../../base/task.js'
import type { Language } from '../../files/languages.js'
import { hasTopLevelAwait, isImportOrExport } from '../../syntax/bindings.js'
import { quote } from '../../syntax/codegen.js'
import type { Edited } from '../../syntax/edits.js'
import { shapeFromSyntax } from '../../syntax/exports/from-syntax.js'
import { stringOf } from '../../syntax/literal.js'
import { awaitsAtTopLevel } from '../../syntax/outline.js'
import { walk } from '../../syntax/parse.js'
import { SourceModule } from '../../syntax/source-module.js'
import type { Waiting } from '../lazy/graph.js'
import { generatedId } from './generated.js'
import { liftCode } from './lift.js'
import type { OrderPlan } from './plan.js'
import { namesTakenFrom } from './taken-names.js'

/** The variable that gets the promise of an entry that waits. Embedding declares it, and awaits it. */
export const STARTED = '__modweave_started__'

const ORDER = '__modweave_order'

export interface OrderInput {
  /** As in the module graph. */
  id: string
  code: string
  language: Language
  /** Set in a second build. */
  plan: OrderPlan | undefined
  /** The output is an ES module, and the bundler may see the await. */
  keepsAwait: boolean
  withMap: boolean
  resolve: (specifier: string) => MaybePromise<string | undefined>
}

/** Whether a second build edits this module. */
export function isPlanned(id: string, { graph, waiting, stepsTo }: OrderPlan): boolean {
  const needsCare = (target: string): boolean => waiting.has(target) || stepsTo.has(target)
  return waiting.has(id) || (graph.modules.get(id)?.lazyImports.some(needsCare) ?? false)
}

/**
 * Hides a module's top-level await from the bundler. A first build finds the modules that have one.
 * Where more than the entry waits, a second build hands those and their importers to our runtime.
 */
export function* orderModule(
  input: OrderInput,
): Task<{ edited?: Edited | undefined; waiting?: Waiting }> {
  const { id, code, language, plan, keepsAwait, withMap } = input
  const open = (focus?: RegExp): SourceModule => new SourceModule(id, `${code}\n`, language, focus)
  if (!plan || !isPlanned(id, plan)) {
    // What does not parse is the bundler's to report.
    if (attempt(() => awaitsAtTopLevel(id, code, language)) !== true) return {}
    if (keepsAwait) return { waiting: { awaits: true, isLifted: false, hasLateExports: false } }
    const module = open(/$^/)
    const late = liftCode(module, `${STARTED} = (async () => {`, '})()')
    const hasLateExports = exportsAnyOf(module, late, new Set())
    return {
      edited: module.finish(withMap),
      waiting: { awaits: true, isLifted: true, hasLateExports },
    }
  }

  // The uses of a dynamic import may lie in any function.
  const module = open(plan.graph.modules.get(id)!.lazyImports.length > 0 ? undefined : /$^/)
  const index = plan.waiting.get(id)
  const usesRuntime = (yield* wrapDynamicImports(module, plan, input)) || index !== undefined
  const runtime = quote(generatedId('runtime'))
  const isCommonJs =
    plan.graph.modules.get(id)!.isCommonJs && !module.program.body.some(isImportOrExport)
  if (usesRuntime)
    module.addImport(
      isCommonJs
        ? `var ${ORDER} = require(${runtime}).order`
        : `import { order as ${ORDER} } from ${runtime}`,
    )
  if (index === undefined) return { edited: module.finish(withMap) }

  const sources = yield* checkWaitingImports(module, plan, input)
  const awaits = hasTopLevelAwait(module.program)
  const call = `${ORDER}.run(${index}, ${awaits ? 'async ' : ''}() => {`
  const late = liftCode(module, id === plan.graph.entry ? `${STARTED} = ${call}` : call, '})')
  const hasLateExports = id === plan.graph.entry && exportsAnyOf(module, late, sources)
  return { edited: module.finish(withMap), waiting: { awaits, isLifted: true, hasLateExports } }
}

/** Tells whether any of them needs the runtime. */
function* wrapDynamicImports(
  module: SourceModule,
  plan: OrderPlan,
  { resolve }: OrderInput,
): Task<boolean> {
  const imports: ImportExpression[] = []
  const parents = new Map<Node, Node | undefined>()
  walk(module.program, (node, parent) => {
    if (node.type === 'ImportExpression') imports.push(node)
    if (/^(?:Import|Await|Member)Expression$/.test(node.type)) parents.set(node, parent)
  })

  let usesRuntime = false
  for (const node of imports) {
    const specifier = stringOf(node.source)
    const target = (specifier === undefined ? undefined : yield* wait(resolve(specifier))) ?? ''
    const index = plan.waiting.get(target)
    const steps = plan.stepsTo.get(target) ?? []
    if (index === undefined && steps.length === 0) continue

    // The bundler drops the exports that it sees are not taken, and would no longer see that.
    const getters = namesTakenFrom(node, parents)?.map(
      (name) => `get ${name}() { return m.${name} }`,
    )
    if (getters) module.edits.appendLeft(node.end, `.then((m) => ({ ${getters.join(', ')} }))`)
    if (index !== undefined) {
      module.edits
        .prependRight(node.start, `${ORDER}.load(${index}, () => `)
        .appendLeft(node.end, ')')
      usesRuntime = true
    }
    for (const step of steps.toReversed()) {
      const load = `import(${quote(generatedId('step', step))}).then((step) => step.default())`
      module.edits.prependRight(node.start, `${load}.then(() => `).appendLeft(node.end, ')')
    }
  }
  return usesRuntime
}

/**
 * Where an imported module has failed, Node runs none of the imports after it. So a module that
 * throws its error is imported next.
 *
 * @returns The specifiers of the imports that wait.
 */
function* checkWaitingImports(
  module: SourceModule,
  plan: OrderPlan,
  { id, resolve }: OrderInput,
): Task<Set<string>> {
  const imported = new Set(plan.graph.modules.get(id)!.imports)
  const requests = module.program.body.flatMap((node) =>
    'source' in node && node.source ? { specifier: node.source.value, end: node.end } : [],
  )
  const sources = new Set<string>()
  for (const [at, { specifier, end }] of requests.entries()) {
    const target = (yield* wait(resolve(specifier))) ?? ''
    const index = plan.waiting.get(target)
    if (index === undefined || !imported.has(target)) continue
    sources.add(specifier)
    // At the start, nothing has had the time to fail after an await.
    if (plan.lazy.has(id) && at < requests.length - 1)
      module.edits.appendLeft(
        end,
        `;import ${quote(generatedId('check', `${index}-${plan.waiting.get(id)}`))};`,
      )
  }
  return sources
}

function exportsAnyOf(
  module: SourceModule,
  names: ReadonlySet<string>,
  sources: ReadonlySet<string>,
): boolean {
  const { exports, requests } = shapeFromSyntax(module, module.code, false)
  return (
    requests.some(({ isStar, specifier }) => isStar && sources.has(specifier)) ||
    [...exports.values()].some((each) =>
      'from' in each
        ? !each.from.typeOnly && sources.has(each.from.specifier)
        : each.kind === 'value' && names.has(each.local ?? 'default'),
    )
  )
}
