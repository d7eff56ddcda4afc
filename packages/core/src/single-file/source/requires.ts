import type { CallExpression, Node } from 'oxc-parser'
import { ModweaveError } from '../../base/errors.js'
import { tryResolve } from '../../base/host.js'
import type { Task } from '../../base/task.js'
import { dirname, isRelative, relativeSpecifier } from '../../files/paths.js'
import { isInstalled, splitInstalledPath } from '../../resolve/packages.js'
import { quote } from '../../syntax/codegen.js'
import { stringOf } from '../../syntax/literal.js'
import { isMember } from '../../syntax/parse.js'
import { embedEntryFor } from '../embed/wanted.js'
import { addonNamed } from '../node/addons.js'
import { computed, ComputedLoads } from './computed-loads.js'
import { importsLive } from './live-bindings.js'
import { Loads, REAL } from './loads.js'
import { UNKNOWN } from './locations.js'
import type { Marker } from './marker.js'
import { escapes, isKept } from './require-values.js'
import { shimSpecifier } from './shims.js'

/**
 * Marks what a Node module loads in ways that bundlers do not follow, or must not.
 *
 * @returns Whether a computed name went into the report.
 */
export function* markRequires(marker: Marker, nodes: readonly Node[]): Task<boolean> {
  const requires = new Requires(marker)
  for (const node of nodes) yield* requires.visit(node)
  return requires.computed.hasUnknown
}

class Requires {
  readonly computed: ComputedLoads
  readonly #marker: Marker
  readonly #file: string
  readonly #loads: Loads

  constructor(marker: Marker) {
    this.#marker = marker
    this.#file = marker.module.file
    this.#loads = new Loads(marker)
    this.computed = new ComputedLoads(marker, this.#loads)
  }

  *visit(node: Node): Task<void> {
    const { locations, module } = this.#marker
    // Most calls are of no interest, and this is the cheapest way to tell.
    if (node.type === 'CallExpression' && node.callee.type === 'MemberExpression') {
      if (isMember(node.callee, 'require')) return this.#method(node)
      if (!isMember(node.callee, 'createRequire')) return
    }
    if (
      this.#marker.isHandled(node) ||
      ('source' in node && node.source && module.wasEdited(node.source))
    )
      return
    if (node.type === 'Identifier') {
      if (locations.isGlobal(node, 'require')) this.#globalRequire(node)
    } else if (node.type === 'CallExpression') {
      yield* this.#call(node)
    } else if ('source' in node && node.source) {
      const specifier = stringOf(node.source)
      if (
        specifier !== undefined &&
        this.#loads.isWanted(specifier) &&
        this.#loads.resolve(specifier, 'import')
      )
        this.#importEmbedded(node, node.source, specifier)
      else if (node.type === 'ImportExpression' && specifier === undefined)
        this.computed.markImport(node)
    }
  }

  #importEmbedded(node: Node, source: Node, specifier: string): void {
    const { module } = this.#marker
    const isLive = importsLive(node, this.#marker)
    module.replace(source, quote(shimSpecifier(isLive ? 'namespace' : 'package', specifier)))
    if (isLive) module.edits.appendLeft(node.end, '.then((shim) => shim.default)')
  }

  #globalRequire(node: Node): void {
    const { locations, module, handled } = this.#marker
    const parent = locations.scopes.parentOf(node)!
    if (escapes(node, locations)) return this.computed.markValue(node)
    if (isKept(node, locations)) return this.#marker.prefer(node, REAL)
    if (parent.type === 'CallExpression' && parent.arguments[0] === node)
      return this.computed.markArgument(node, parent)
    if (this.#forgetsModule(parent))
      this.#marker.report(parent, staysLoaded(module.excerpt(locations.scopes.parentOf(parent)!)))
    // Rollup's CommonJS plugin would leave a function without these.
    if (['cache', 'extensions', 'main'].some((name) => isMember(parent, name)))
      return this.#marker.prefer(node, { ...REAL, isLookedAt: true })
    // `require = createRequire(__filename)` changes nothing, and a bundler's `require` cannot be set.
    if (parent.type === 'AssignmentExpression' && locations.isRequire(parent.right)) {
      handled.add(parent)
      module.replace(parent, '0')
    }
  }

  /** As in `delete require.cache[require.resolve('./a.js')]`, in the project. */
  #forgetsModule(cache: Node): boolean {
    const { locations, context } = this.#marker
    const [, entry, operation] = locations.scopes.selfAndParents(cache)
    const key = entry?.type === 'MemberExpression' ? locations.of(entry.property) : undefined
    return (
      operation?.type === 'UnaryExpression' &&
      operation.operator === 'delete' &&
      key !== undefined &&
      !isInstalled(this.#file, context.root)
    )
  }

  /** `module.require('./a')` is a `require`. `require.main.require` starts from the entry, which is not known here. */
  #method(call: CallExpression): void {
    const marker = this.#marker
    const { locations, module, context } = marker
    const [first] = call.arguments
    const owner = call.callee.type === 'MemberExpression' ? call.callee.object : call.callee
    if (!first || marker.isHandled(call)) return
    const specifier = locations.textOf(first)
    if (locations.isGlobal(owner, 'module')) {
      if (specifier.includes(UNKNOWN)) return this.computed.markRequire(call, true)
      // Code for browsers too hides a package from bundlers in this way.
      const isMeant = isRelative(specifier) || context.host.conditions.includes('node')
      const file = isMeant ? this.#loads.resolve(specifier, 'require') : undefined
      if (file === undefined) return marker.prefer(call.callee, { ...REAL, isLookedAt: true })
      marker.replaceByCall(call, this.#loads.codeFor(file, specifier, call, true))
    } else if (
      /^(?:require\.main|process\.mainModule)$/.test(module.textOf(owner)) &&
      !isInstalled(this.#file, context.root)
    ) {
      marker.report(first, computed(call, marker))
    }
  }

  *#call(call: CallExpression): Task<void> {
    const { locations, module } = this.#marker
    const [first] = call.arguments
    if (!first || call.arguments.length > 2) return
    if (locations.isHiddenImport(call.callee))
      return this.#hiddenImport(call, locations.textOf(first))
    if (locations.isGlobal(call.callee, 'eval')) return this.#evaluated(call)
    if (locations.startOfRequire(call) && !locations.isRequire(call))
      return this.#marker.report(call, startsElsewhere(call, this.#marker))
    if (!locations.isRequire(call.callee)) return this.#addonLoader(call, first)

    const isBundlers = locations.isGlobal(call.callee, 'require')
    const path = locations.of(first)?.path
    const specifier =
      path === undefined ? locations.textOf(first) : relativeSpecifier(dirname(this.#file), path)
    if (specifier.includes(UNKNOWN)) return this.computed.markRequire(call, isBundlers)

    const isPlain = isBundlers && stringOf(first) !== undefined
    // Only an addon, or a package that runs from its own files, needs a look.
    if (
      isPlain &&
      !this.#loads.isWanted(specifier) &&
      !/\.node\b|\/(?:Release|Debug)\//.test(module.code)
    )
      return
    const file = this.#loads.resolve(specifier, 'require')
    if (file === undefined) {
      // An absent addon is often one of several that are tried.
      if (isBundlers && (!isPlain || /\.node$|\/(?:Release|Debug)\//.test(specifier)))
        this.#marker.replace(call.callee, REAL)
      return
    }
    const isSpecial = file.endsWith('.node') || this.#loads.isWanted(specifier)
    if (isPlain && !isSpecial) return
    if ((yield* tryResolve(this.#marker.context.host, specifier, this.#file, 'require'))?.external)
      return

    this.#marker.replaceByCall(call, this.#loads.codeFor(file, specifier, call, isBundlers))
  }

  /** As in `eval('require')` and `eval("require('name')")`, which hide a load from webpack. */
  #evaluated(call: CallExpression): void {
    const marker = this.#marker
    const { locations } = marker
    if (locations.readsGlobal(call, 'require'))
      return escapes(call, locations) ? this.computed.markValue(call) : marker.replace(call, REAL)
    const imported = locations.nameInEval(call, 'import')
    if (imported !== undefined) return this.#hiddenImport(call, imported)
    const specifier = locations.nameInEval(call, 'require')
    const file = specifier && this.#loads.resolve(specifier, 'require')
    if (file && !marker.isLeftOutside(file))
      marker.replaceExpression(call, this.#loads.codeFor(file, specifier, call, false))
  }

  /** With a name that is written out, it is an `import()` like any other. */
  #hiddenImport(call: CallExpression, specifier: string): void {
    const { module } = this.#marker
    const file = specifier.includes(UNKNOWN) ? undefined : this.#loads.resolve(specifier, 'import')
    if (file === undefined || this.#marker.isLeftOutside(file)) return
    const source = this.#loads.isWanted(specifier) ? shimSpecifier('package', specifier) : specifier
    this.#marker.handled.add(call)
    module.replaceExpression(call, `import(${quote(source)})`)
  }

  /** `load('addon.node')`, where another package's function looks for that file in this one. */
  #addonLoader(call: CallExpression, first: Node): void {
    const { locations } = this.#marker
    const name = stringOf(first)
    const { from } = name === undefined ? {} : locations.calleeOf(call.callee)
    const file =
      from !== undefined &&
      !isRelative(from) &&
      this.#loads.resolve(from, 'require') !== undefined &&
      addonNamed(name!, this.#file)
    if (!file) return
    this.#marker.handled.add(call)
    this.#marker.replace(call, { kind: 'require', file: this.#marker.fromRoot(file) })
  }
}

function staysLoaded(code: string): ModweaveError {
  return new ModweaveError('PATH_NOT_FOLLOWED', {
    reason: `Deleting ${code} does not make a bundled module run again.`,
    hint: 'Export a function that makes what the module makes, or add this file to singleFile.outside.',
    value: code,
  })
}

function startsElsewhere(call: Node, { module, context: { root } }: Marker): ModweaveError {
  const code = module.excerpt(call)
  const [name] = (isInstalled(module.file, root) && splitInstalledPath(module.file)) || []
  const remedy =
    name === undefined
      ? "Give it this module's own URL or path"
      : `Add '${embedEntryFor(name, root)}' to singleFile.embed`
  return new ModweaveError('PATH_NOT_FOLLOWED', {
    reason: `${code} starts from another folder than this module's, so nothing that it loads is inside.`,
    hint: `${remedy}, or add this file to singleFile.outside.`,
    value: code,
  })
}
