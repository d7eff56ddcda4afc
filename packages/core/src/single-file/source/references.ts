import type { CallExpression, NewExpression, Node } from 'oxc-parser'
import { ModweaveError } from '../../base/errors.js'
import { tryResolve, type Context } from '../../base/host.js'
import type { Task } from '../../base/task.js'
import { isFile, stat } from '../../files/disk.js'
import {
  contains,
  dirname,
  isRelative,
  relative,
  relativeSpecifier,
  resolve,
  slash,
  splitQuery,
} from '../../files/paths.js'
import { splitInstalledPath } from '../../resolve/packages.js'
import { stringOf } from '../../syntax/literal.js'
import { isImportMeta, isMember, walk, withoutTypes } from '../../syntax/parse.js'
import type { SourceModule } from '../../syntax/source-module.js'
import { HELPERS } from '../embed/helpers.js'
import { isLocalUrl, mark, type LinkUse, type Mark, type ScriptRole } from '../marks.js'
import { missingFile, notEmbeddable } from '../problems.js'
import { StaticPaths, type StaticPath } from './static-path.js'

const NEEDS_A_PATH = /^(?:fs|fs\/promises|child_process)$/

/** Marks the files that a module reaches by URL or by path, which bundlers do not follow. */
export function* markReferences(module: SourceModule, context: Context): Task<void> {
  followPathVariables(module)
  yield* new References(module, context).markAll()
}

/** In a large file, brings into the tree the functions that use a variable with a path in it. */
function followPathVariables(module: SourceModule): void {
  const known = new Set<string>()
  for (let count = -1; known.size > count;) {
    count = known.size
    const paths = new StaticPaths(module)
    walk(module.program, (node) => {
      if (node.type !== 'VariableDeclarator' || node.id.type !== 'Identifier' || !node.init) return
      const isRequire =
        node.init.type === 'CallExpression' &&
        paths.calleeOf(node.init.callee).name === 'createRequire'
      if (isRequire || paths.of(node.init)) known.add(node.id.name.replaceAll('$', '\\$'))
    })
    if (known.size > count)
      module.widenFocus(new RegExp(`(?<![\\w$])(?:${[...known].join('|')})(?![\\w$])`))
  }
}

class References {
  readonly #module: SourceModule
  readonly #context: Context
  readonly #paths: StaticPaths
  /** Nodes that an outer one has dealt with. */
  readonly #handled = new Set<Node>()
  readonly #lookUps: (() => Task<void>)[] = []

  constructor(module: SourceModule, context: Context) {
    this.#module = module
    this.#context = context
    this.#paths = new StaticPaths(module)
  }

  *markAll(): Task<void> {
    walk(this.#module.program, (node, parent) => {
      if (
        this.#handled.has(node) ||
        this.#module.wasEdited(node) ||
        (node.type.startsWith('TSType') && node.type !== 'TSTypeAssertion')
      )
        return false
      if (node.type === 'CallExpression' || node.type === 'NewExpression') {
        const [first] = node.arguments
        // The mark is about this call only, and not about a callback that holds one.
        const isCallback = first?.type.includes('Function')
        if (
          first &&
          !isCallback &&
          this.#module.isIgnored({ start: node.callee.end - 1, end: first.end })
        ) {
          if (stringOf(first) !== undefined && this.#paths.calleeOf(node.callee).name !== 'URL')
            this.#markLink(first, 'ignored')
          return false
        }
        this.#visitCall(node)
      }
      const found = parent && isValue(node, parent) ? this.#paths.of(node) : undefined
      if (found && parent) this.#visitPath(node, parent, found)
      return !found
    })
    for (const lookUp of this.#lookUps) yield* lookUp()
  }

  #visitCall(call: CallExpression | NewExpression): void {
    const [first, second] = call.arguments
    if (!first) return
    const { name, from } = this.#paths.calleeOf(call.callee)
    const { edits } = this.#module
    const found = this.#paths.of(first)
    const refuse = (cause: string, hint: string): void =>
      this.#report(
        first,
        notEmbeddable(stringOf(first) ?? this.#module.excerpt(first), cause, hint),
      )

    if (
      (name === 'readFile' || name === 'readFileSync') &&
      found &&
      found.path !== this.#module.file
    ) {
      edits.overwrite(call.callee.start, call.callee.end, HELPERS[name].name)
      this.#replace(first, found, (file) => ({ kind: 'file', file }))
    } else if (call.type === 'NewExpression' && (name === 'Worker' || name === 'SharedWorker')) {
      const role = from === 'worker_threads' ? 'thread' : 'worker'
      if (this.#markScript(first, role) && second && role === 'worker') {
        edits.prependRight(second.start, `${HELPERS.classic.name}(`).appendLeft(second.end, ')')
      }
    } else if (name === 'addModule' && /worklet\b/i.test(this.#module.textOf(call.callee))) {
      this.#markScript(first, 'worklet')
    } else if (name === 'register' && this.#module.textOf(call.callee).includes('serviceWorker')) {
      this.#markLink(first, 'service-worker')
    } else if (name === 'importScripts') {
      for (const each of call.arguments) this.#markLink(each, 'importScripts')
    } else if (
      name === 'fetch' &&
      isGlobal(call.callee) &&
      !/\bmethod\b/.test(second ? this.#module.textOf(second) : '')
    ) {
      if (found?.fragment === undefined) this.#markLink(first, 'fetch')
      else this.#replace(first, found, (file) => ({ kind: 'file', file, isFetched: true }))
    } else if (
      name === 'URL' &&
      second &&
      isMember(second, 'url', isImportMeta) &&
      stringOf(first) === undefined
    ) {
      const isTemplate = withoutTypes(first).type === 'TemplateLiteral'
      if (
        /^['"`]\.\.?\//.test(this.#module.textOf(first)) &&
        !(isTemplate && this.#context.host.expandsUrlTemplates)
      ) {
        refuse(
          'its path is only known at run time',
          "Pick it from import.meta.glob(…, { query: '?url', import: 'default', eager: true }).",
        )
      }
    } else if (
      (name === 'join' || name === 'resolve') &&
      second &&
      this.#isOwnFolder(first) &&
      !this.#paths.of(call)
    ) {
      this.#report(
        call,
        new ModweaveError('PATH_NOT_FOLLOWED', {
          reason: `${this.#module.excerpt(call)} is only known at run time, so no file that it names is inside.`,
          hint: `It will be looked for beside the output. ${this.#wayToLeave()}`,
          value: this.#module.textOf(call),
          place: this.#module.placeOf(call),
        }),
      )
    } else if (this.#isCreatedRequire(call.callee) && isRelative(stringOf(first) ?? '')) {
      const path = resolve(dirname(this.#module.file), stringOf(first)!)
      if (!path.endsWith('.json'))
        refuse('bundlers do not follow createRequire', 'Import the file instead.')
      edits.overwrite(call.callee.start, call.callee.end, HELPERS.readJson.name)
      this.#replace(first, { path }, (file) => ({ kind: 'file', file }))
    }
  }

  /** A whole path expression that no call above it has claimed. */
  #visitPath(node: Node, parent: Node, found: StaticPath): void {
    // The module's own location, and the folders above it, are how programs find their bearings.
    if (contains(found.path, this.#module.file)) return
    const isCall = parent.type === 'CallExpression'
    const needsPath = isCall && NEEDS_A_PATH.test(this.#paths.calleeOf(parent.callee).from ?? '')
    if (found.fragment !== undefined && !needsPath && !stat(found.path)?.isDirectory()) {
      if (withoutTypes(node).type === 'Identifier') return
      const { fragment } = found
      this.#replace(node, found, (file) => ({ kind: 'file', file, fragment }), 'new URL')
      return
    }
    // A constant is judged where it is used. A path to nothing may be one that the program writes.
    if (parent.type === 'VariableDeclarator' || !stat(found.path)) return
    this.#report(
      node,
      notEmbeddable(
        relativeSpecifier(dirname(this.#module.file), found.path),
        'it is used as a path on disk',
        `Read it with readFile or readFileSync, or import it with ?raw. ${this.#wayToLeave()}`,
      ),
    )
  }

  #markScript(argument: Node, role: ScriptRole): boolean {
    const value = this.#paths.valueOf(argument)
    const found = this.#paths.of(value.type === 'MemberExpression' ? value.object : argument)
    if (!found) return role !== 'thread' && this.#markLink(argument, role)
    if (found.path === this.#module.file) {
      this.#report(
        argument,
        notEmbeddable(
          this.#module.excerpt(argument),
          'the module would have to hold itself',
          "Move the worker's code to a file of its own.",
        ),
      )
      return false
    }
    this.#replace(argument, found, (file) => ({ kind: 'script', file, role }))
    return true
  }

  #markLink(argument: Node, use: LinkUse): boolean {
    const url = stringOf(argument)
    if (url === undefined || !isLocalUrl(url)) return false
    this.#put(argument, { kind: 'link', url, use })
    return true
  }

  #replace(node: Node, { path }: StaticPath, markOf: (file: string) => Mark, wrapper = ''): void {
    this.#handled.add(node)
    this.#lookUps.push(() => this.#lookUp(node, path, markOf, wrapper))
  }

  *#lookUp(node: Node, path: string, markOf: (file: string) => Mark, wrapper: string): Task<void> {
    const { host, root } = this.#context
    const importer = this.#module.file
    // `./worker.js` may mean `worker.ts`, and `@/logo.png` an alias.
    const value = this.#paths.valueOf(node)
    const written =
      (value.type === 'NewExpression' && stringOf(value.arguments[0]!)) ||
      relativeSpecifier(dirname(importer), path)
    const resolved = isFile(path) ? path : (yield* tryResolve(host, written, importer))?.id
    const [file] = splitQuery(slash(resolved ?? ''))
    if (!isFile(file)) return this.#report(node, missingFile(written))
    host.watchFile(file)
    this.#put(node, markOf(relative(root, file)), wrapper)
  }

  #put(node: Node, value: Mark, wrapper = ''): void {
    this.#handled.add(node)
    const at = this.#module.placeOf(node)
    const code = mark({ ...value, place: { ...at, file: relative(this.#context.root, at.file) } })
    this.#module.replace(node, wrapper ? `${wrapper}(${code})` : code)
  }

  #report(node: Node, { code, reason, hint, value }: ModweaveError): void {
    const at = this.#module.placeOf(node)
    const place = { ...at, file: relative(this.#context.root, at.file) }
    this.#module.edits
      .prependRight(
        node.start,
        `(${mark({ kind: 'problem', code, reason, hint, value: String(value), place })} || `,
      )
      .appendLeft(node.end, ')')
  }

  #isOwnFolder(node: Node): boolean {
    return (
      Boolean(this.#paths.of(node)) || (node.type === 'Identifier' && node.name === '__dirname')
    )
  }

  #wayToLeave(): string {
    const name = splitInstalledPath(this.#module.file)?.[0]
    return name === undefined
      ? 'If that is meant, put /* @vite-ignore */ before the path.'
      : `If the program never needs it, add '${name}' to modweave's exclude option.`
  }

  #isCreatedRequire(callee: Node): boolean {
    const value = this.#paths.valueOf(callee)
    return (
      value.type === 'CallExpression' && this.#paths.calleeOf(value.callee).name === 'createRequire'
    )
  }
}

function isGlobal(callee: Node): boolean {
  const owner = callee.type === 'MemberExpression' ? callee.object : undefined
  return !owner || (owner.type === 'Identifier' && /^(?:window|self|globalThis)$/.test(owner.name))
}

/** Not the name in `a.name`, `{ name: 1 }` or `const name`. */
function isValue(node: Node, parent: Node): boolean {
  if (node.type !== 'Identifier') return true
  if ('id' in parent && parent.id === node) return false
  if ('key' in parent && parent.key === node) return false
  return !('property' in parent && parent.property === node) && !parent.type.endsWith('Specifier')
}
