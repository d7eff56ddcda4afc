import type { CallExpression, ImportExpression, Node } from 'oxc-parser'
import { ModweaveError } from '../base/errors.js'
import type { Context } from '../base/host.js'
import * as is from '../base/settings.js'
import type { Task } from '../base/task.js'
import { relative } from '../files/paths.js'
import {
  checkCopyable,
  COPY_RULE,
  Registry,
  resolveNamed,
  resolveWritten,
  specifierOfCopy,
  type Written,
} from '../instance/index.js'
import type { FactoryOptions } from '../runtime/index.js'
import { quote } from '../syntax/codegen.js'
import { importedBy } from '../syntax/exports/from-syntax.js'
import { readSettings, stringOf } from '../syntax/literal.js'
import { isMember, walk, withoutTypes } from '../syntax/parse.js'
import { referencesTo } from '../syntax/references.js'
import type { SourceModule } from '../syntax/source-module.js'
import { formOfCopy, RuntimeParts } from './forms.js'
import { RUNTIME_IMPORT, RUNTIME_PACKAGE } from './syntax.js'

const specifiers = is.listOf(is.string, 'an array of specifiers')
const RULES: is.Rules<FactoryOptions<string>> = {
  copy: COPY_RULE,
  share: specifiers,
  replaceable: specifiers,
}

/** Points each `factory` call at the definitions of its modules, and at the runtime that makes instances of them. */
export function* declareFactories(module: SourceModule, context: Context): Task<void> {
  const locals = new Map<string, string>()
  for (const node of module.program.body) {
    if (
      node.type !== 'ImportDeclaration' ||
      node.source.value !== RUNTIME_PACKAGE ||
      node.importKind === 'type'
    )
      continue
    module.replace(node.source, quote(RUNTIME_IMPORT))
    for (const [local, { imported }] of importedBy(node)) locals.set(local, imported)
  }
  if (locals.size === 0) return

  const uses = new Set<Node>(
    referencesTo(module.program, new Set(locals.keys())).map(({ node }) => node),
  )
  const names =
    (imported: string) =>
    (node: Node): boolean =>
      uses.has(node) && node.type === 'Identifier' && locals.get(node.name) === imported
  const calls: CallExpression[] = []
  walk(module.program, (node) => {
    if (
      node.type === 'CallExpression' &&
      (names('factory')(node.callee) || isMember(node.callee, 'factory', names('*')))
    )
      calls.push(node)
  })
  if (calls.length === 0) return

  const runtime = new RuntimeParts(module)
  for (const call of calls) {
    const all = yield* argumentsFor(call, module, runtime, context)
    module.replaceExpression(call, `/* @__PURE__ */ ${runtime.use('instantiate')}(${all})`)
  }
  for (const statement of runtime.imports) module.addImport(statement)
}

function* argumentsFor(
  call: CallExpression,
  module: SourceModule,
  runtime: RuntimeParts,
  context: Context,
): Task<string> {
  const [first, second] = call.arguments
  const loading = first && importIn(first, module)
  const specifier = loading && stringOf(loading.source)
  if (!loading || specifier === undefined) {
    throw new ModweaveError('NOT_LITERAL', {
      reason: 'The first argument of factory is read during the build, so it cannot be computed.',
      hint: "Write it exactly as () => import('./app.js').",
      value: first && module.textOf(first),
      place: module.placeOf(first ?? call),
    })
  }

  const {
    copy = 'package',
    share = [],
    replaceable = [],
  } = second ? readSettings(module, second, RULES, 'factory option') : {}
  const written = (list: readonly string[]): Written[] =>
    list.map((each) => ({ specifier: each, node: second! }))
  const named = [
    ...(yield* resolveNamed(written(share), [], module, context)),
    ...(yield* resolveNamed(written(replaceable), [], module, context)).map((each) => ({
      ...each,
      isReplaceable: true,
    })),
  ]
  const place = module.placeOf(loading.source)
  const target = yield* resolveWritten({ specifier, node: loading.source }, module, context)
  checkCopyable(specifier, target, named, place)

  // Named by its settings, so that two factories with the same ones have their definitions in common.
  const settings = named.map((each) => [
    each.isReplaceable && each.specifier,
    relative(context.root, each.ids[0]!),
  ])
  const name = `factory ${JSON.stringify([copy, settings])}`
  const { key } = context
    .state(Registry)
    .declare({ name, copy, named, isFactory: true }, place, context.root)
  const definition = specifierOfCopy(target.id, key, module.file, context.host, place)
  const form = runtime.use(formOfCopy(target.id, module.file, context.host))
  return `() => import(${quote(definition)}), ${form}, [${replaceable.map(quote).join(', ')}]`
}

function importIn(argument: Node, module: SourceModule): ImportExpression | undefined {
  const loader = withoutTypes(argument)
  if (loader.type !== 'ArrowFunctionExpression' && loader.type !== 'FunctionExpression')
    return undefined
  const [only, more] = loader.body?.type === 'BlockStatement' ? loader.body.body : []
  const result = only?.type === 'ReturnStatement' && !more ? only.argument : loader.body
  let value = result && withoutTypes(result)
  // tsx, where it has compiled the file before us, follows each `import()` with its interop.
  if (value?.type === 'CallExpression' && value.callee.type === 'MemberExpression')
    value = module.textOf(value).includes('"__esModule"') ? value.callee.object : value
  return value?.type === 'ImportExpression' && !value.options ? value : undefined
}
