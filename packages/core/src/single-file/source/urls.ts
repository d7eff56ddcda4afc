import type { CallExpression, NewExpression, Node } from 'oxc-parser'
import { tryResolve } from '../../base/host.js'
import type { Task } from '../../base/task.js'
import { isFile } from '../../files/disk.js'
import { dirname, isRelative, relativeSpecifier, slash, splitQuery } from '../../files/paths.js'
import { Resolver } from '../../resolve/resolver.js'
import { keyOf, stringOf } from '../../syntax/literal.js'
import { withoutTypes } from '../../syntax/parse.js'
import { HELPERS } from '../embed/helpers.js'
import { isLocalUrl, type LinkUse, type ScriptRole } from '../marks.js'
import { missingFile, notEmbeddable, OR_LEAVE } from '../problems.js'
import type { Location } from './path-steps.js'
import type { Marker } from './marker.js'

/** Marks the URL that a call fetches, or starts a worker from. */
export function* markUrlArguments(
  marker: Marker,
  call: CallExpression | NewExpression,
): Task<void> {
  const { module, locations } = marker
  const [first, second] = call.arguments
  const { name = '', from } = locations.calleeOf(call.callee)
  if (
    !first ||
    !/Worker$|^(?:addModule|register|importScripts|fetch)$/.test(name) ||
    marker.isHandled(first)
  )
    return

  if (call.type === 'NewExpression' && (name === 'Worker' || name === 'SharedWorker')) {
    if (from !== undefined && from !== 'worker_threads') {
      // A package's own Worker may take anything, such as the name of a queue.
      if (/^[^./]*$/.test(stringOf(first) ?? '.')) return
      if (marker.context.host.conditions.includes('node')) return reportScriptBeside(marker, first)
    }
    const role = from === 'worker_threads' ? 'thread' : 'worker'
    if ((yield* markScript(marker, first, role)) && second && role === 'worker')
      module.edits
        .prependRight(second.start, `${HELPERS.classic.name}(`)
        .appendLeft(second.end, ')')
  } else if (name === 'addModule' && /worklet\b/i.test(module.textOf(call.callee))) {
    yield* markScript(marker, first, 'worklet')
  } else if (name === 'register' && module.textOf(call.callee).includes('serviceWorker')) {
    markLink(marker, first, 'service-worker')
  } else if (name === 'register' && from === 'module') {
    markHooks(marker, first, second)
  } else if (name === 'importScripts') {
    for (const each of call.arguments) markLink(marker, each, 'importScripts')
  } else if (
    name === 'fetch' &&
    isGlobal(call.callee) &&
    !/\bmethod\b/.test(second ? module.textOf(second) : '')
  ) {
    const location = locations.of(first)
    if (!location || location.form === 'path') return void markLink(marker, first, 'fetch')
    const file = yield* fileAt(marker, first, location)
    if (file !== undefined) marker.replace(first, { kind: 'file', file, isFetched: true })
  }
}

/** In Node, a package may look for `'./worker'` beside its caller, which it finds from the stack. */
function reportScriptBeside(marker: Marker, argument: Node): void {
  const { module, context } = marker
  const specifier = stringOf(argument) ?? ''
  const file = isRelative(specifier) && context.state(Resolver).fileFor(specifier, module.file)
  if (!file) return
  const cause = 'its package looks for it beside the calling file, which is now the output'
  const hint = `Add the project's name to singleFile.embed, or put it at that path from the output's folder and name it in singleFile.outside.`
  marker.report(argument, notEmbeddable(marker.fromRoot(file), cause, hint))
}

/** As in `register('./hooks.js', import.meta.url)`, whose module Node loads in a thread of its own. */
function markHooks(marker: Marker, specifier: Node, parent: Node | undefined): void {
  const { module, locations, context } = marker
  const properties = parent?.type === 'ObjectExpression' ? parent.properties : []
  const option = properties.find((each) => each.type === 'Property' && keyOf(each) === 'parentURL')
  const base = option?.type === 'Property' ? option.value : parent
  const written = stringOf(specifier)
  if (written === undefined || locations.of(base)?.path !== module.file) return
  const file = context.state(Resolver).fileFor(written, module.file)
  if (file !== undefined && !marker.isLeftOutside(file))
    marker.replace(specifier, { kind: 'file', file: marker.fromRoot(file), mayBePath: true })
}

export function markLink(marker: Marker, argument: Node, use: LinkUse): boolean {
  const url = stringOf(argument)
  if (url === undefined || !isLocalUrl(url)) return false
  marker.replace(argument, { kind: 'link', url, use })
  return true
}

function* markScript(marker: Marker, argument: Node, role: ScriptRole): Task<boolean> {
  const { module, locations } = marker
  const location = locations.of(argument)
  if (!location) return role !== 'thread' && markLink(marker, argument, role)
  // In Node, a path is one of many that the program may hand to a thread.
  if (location.form === 'path' && role !== 'thread') return false
  if (location.path === module.file) {
    if (role === 'thread') return false
    const hint = `Move the worker's code to a file of its own, ${OR_LEAVE}`
    marker.report(
      argument,
      notEmbeddable(module.excerpt(argument), 'the module would have to hold itself', hint),
    )
    marker.handled.add(argument)
    return false
  }
  const file = yield* fileAt(marker, argument, location)
  if (file !== undefined) marker.replace(argument, { kind: 'script', file, role })
  return file !== undefined
}

/** The path from the root of the file that a URL names. Where there is none, that is reported. */
export function* fileAt(marker: Marker, node: Node, { path }: Location): Task<string | undefined> {
  const { module, locations, context } = marker
  // `./worker.js` may mean `worker.ts`, and `@/logo.png` an alias.
  const value = locations.valueOf(node)
  const url = value.type === 'MemberExpression' ? locations.valueOf(value.object) : value
  const written =
    (url.type === 'NewExpression' && stringOf(url.arguments[0]!)) ||
    relativeSpecifier(dirname(module.file), path)
  const resolved = isFile(path) ? path : (yield* tryResolve(context.host, written, module.file))?.id
  const [file] = splitQuery(slash(resolved ?? ''))
  if (isFile(file)) {
    context.host.watchFile(file)
    return marker.fromRoot(file)
  }
  marker.report(node, missingFile(written))
  marker.handled.add(node)
  return undefined
}

function isGlobal(wrapped: Node): boolean {
  const callee = withoutTypes(wrapped)
  const owner = callee.type === 'MemberExpression' ? callee.object : undefined
  return !owner || (owner.type === 'Identifier' && /^(?:window|self|globalThis)$/.test(owner.name))
}
