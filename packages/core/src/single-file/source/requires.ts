import type { CallExpression, ImportExpression, Node } from 'oxc-parser'
import { attempt, ModweaveError, unlessError } from '../../base/errors.js'
import { tryResolve, type ImportKind } from '../../base/host.js'
import { memo } from '../../base/memo.js'
import type { Task } from '../../base/task.js'
import { dirname, isAbsolute, isRelative, relativeSpecifier } from '../../files/paths.js'
import { parseJson } from '../../files/json.js'
import { readText } from '../../files/text.js'
import { isInstalled, splitPackageName } from '../../resolve/packages.js'
import { Resolver, type Purpose } from '../../resolve/resolver.js'
import { isImportOrExport } from '../../syntax/bindings.js'
import { quote } from '../../syntax/codegen.js'
import { stringOf } from '../../syntax/literal.js'
import { isMember } from '../../syntax/parse.js'
import { packageNamesIn } from '../embed/wanted.js'
import type { Mark } from '../marks.js'
import { addonNamed } from '../node/addons.js'
import { canBeBundled, choicesFor } from './choices.js'
import { importsLive } from './live-bindings.js'
import { UNKNOWN } from './locations.js'
import type { Marker } from './marker.js'
import { shimSpecifier } from './shims.js'

/** Node's own `require`, which no bundler takes for one of its own. */
export const REAL = { kind: 'require' } satisfies Mark

/**
 * Marks what a Node module loads in ways that bundlers do not follow, or must not.
 *
 * @returns Whether a computed name went into the report.
 */
export function* markRequires(marker: Marker, nodes: readonly Node[]): Task<boolean> {
  const requires = new Requires(marker)
  for (const node of nodes) yield* requires.visit(node)
  return requires.loadsUnknown
}

class Requires {
  loadsUnknown = false
  readonly #marker: Marker
  readonly #file: string
  /** Those that run from their own files. */
  readonly #packages: string[]
  readonly #shims = new Map<string, string>()

  constructor(marker: Marker) {
    this.#marker = marker
    this.#file = marker.module.file
    this.#packages = packageNamesIn(marker.options, marker.context.root)
  }

  *visit(node: Node): Task<void> {
    const { locations, module } = this.#marker
    // Most calls are of no interest, and this is the cheapest way to tell.
    if (node.type === 'CallExpression' && node.callee.type === 'MemberExpression') return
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
        this.#isWanted(specifier) &&
        this.#resolve(specifier, 'import')
      )
        this.#importEmbedded(node, node.source, specifier)
      else if (node.type === 'ImportExpression' && specifier === undefined)
        this.#computedImport(node)
    }
  }

  #importEmbedded(node: Node, source: Node, specifier: string): void {
    const { module } = this.#marker
    const isLive = importsLive(node, this.#marker)
    module.replace(source, quote(shimSpecifier(isLive ? 'namespace' : 'package', specifier)))
    if (isLive) module.edits.appendLeft(node.end, '.then((shim) => shim.default)')
  }

  #reportComputed(name: Node, load: Node): void {
    this.loadsUnknown = true
    this.#marker.report(name, computed(this.#marker.module.excerpt(load)))
  }

  #globalRequire(node: Node): void {
    const { locations, module, handled } = this.#marker
    const parent = locations.scopes.parentOf(node)!
    if (this.#isPassedOn(node)) return this.#marker.prefer(node, REAL)
    // Rollup's CommonJS plugin would leave a function without these.
    if (['cache', 'extensions', 'main'].some((name) => isMember(parent, name, () => true)))
      return this.#marker.prefer(node, { ...REAL, isLookedAt: true })
    // `require = createRequire(__filename)` changes nothing, and a bundler's `require` cannot be set.
    if (parent.type === 'AssignmentExpression' && locations.isRequire(parent.right)) {
      handled.add(parent)
      module.replace(parent, '0')
    }
  }

  *#call(call: CallExpression): Task<void> {
    const { locations, module } = this.#marker
    const [first] = call.arguments
    if (!first || call.arguments.length > 2) return
    if (!locations.isRequire(call.callee)) return this.#addonLoader(call, first)

    const isBundlers = locations.isGlobal(call.callee, 'require')
    const path = locations.of(first)?.path
    const specifier =
      path === undefined ? locations.textOf(first) : relativeSpecifier(dirname(this.#file), path)
    if (specifier.includes(UNKNOWN)) return this.#computed(call, isBundlers)

    const isPlain = isBundlers && stringOf(first) !== undefined
    // Only an addon, or a package that runs from its own files, needs a look.
    if (
      isPlain &&
      !this.#isWanted(specifier) &&
      !/\.node\b|\/(?:Release|Debug)\//.test(module.code)
    )
      return
    const file = this.#resolve(specifier, 'require')
    if (file === undefined) {
      // An absent addon is often one of several that are tried.
      if (isBundlers && (!isPlain || /\.node$|\/(?:Release|Debug)\//.test(specifier)))
        this.#marker.replace(call.callee, REAL)
      return
    }
    const isSpecial = file.endsWith('.node') || this.#isWanted(specifier)
    if (isPlain && !isSpecial) return
    if ((yield* tryResolve(this.#marker.context.host, specifier, this.#file, 'require'))?.external)
      return

    const code = this.#loadOf(file, specifier, call, isBundlers)
    this.#marker.handled.add(call)
    module.replace(call, code)
  }

  /** An expression that loads a file. */
  #loadOf(file: string, specifier: string, at: Node, isBundlers: boolean): string {
    const marker = this.#marker
    const { module, context } = marker
    const path = marker.fromRoot(file)
    const isWhole = this.#isWanted(specifier)
    const { bundlesRequire, bundlesJson = true } = context.host
    const isBundled = bundlesRequire?.(this.#file) !== false
    // The bundler's own module is the one that a plain `require` of the file gets too.
    const staysJson =
      isBundlers && isBundled && bundlesJson && file.endsWith('.json') && isJson(file)
    if (file.endsWith('.json') && !isWhole && !staysJson)
      return marker.codeOf({ kind: 'file', file: path, isJson: true }, at)
    if (isWhole || file.endsWith('.node') || !isBundled)
      return marker.codeOf({ kind: 'require', file: path, isWhole }, at)
    if (isBundlers) return `require(${quote(specifier)})`
    const shim = memo(this.#shims, specifier, () => {
      const name = module.newName()
      module.addImport(
        module.program.body.some(isImportOrExport)
          ? `import ${name} from ${quote(shimSpecifier('require', specifier))}`
          : `var ${name} = require(${quote(shimSpecifier('require', specifier))})`,
      )
      return name
    })
    return `${shim}()`
  }

  /** `require('./locales/' + name)` becomes a choice among the files that it can mean. */
  #computed(call: CallExpression, isBundlers: boolean): void {
    const marker = this.#marker
    const first = call.arguments[0]!
    const { choose, isOpen } = this.#choice(first, 'require', (file, specifier, isBundled) =>
      isBundled
        ? this.#loadOf(file, specifier, call, isBundlers)
        : marker.codeOf({ kind: 'require', file: marker.fromRoot(file) }, call),
    )
    if (choose) {
      marker.handled.add(call.callee)
      marker.module.replaceExpression(call.callee, choose(`${marker.codeOf(REAL, call)}(id)`))
    } else if (isBundlers) {
      marker.prefer(call.callee, REAL)
    }
    if (isOpen && !this.#isPath(first)) this.#reportComputed(first, call)
  }

  /** The same for `import()`. In the project's own files, a path with variables has become a glob by now. */
  #computedImport(node: ImportExpression): void {
    const marker = this.#marker
    const { locations, module, context } = marker
    const { source, start, options } = node
    const keyword = { start, end: start + 'import'.length }
    const written = locations.textOf(source)
    const isPackages = isInstalled(this.#file, context.root)
    const isFollowed = written === UNKNOWN || (isPackages && /^(?!\0|\w+:|\/)/.test(written))
    if (!isFollowed || module.wasEdited(keyword) || this.#isPath(source) || this.#isFileUrl(source))
      return

    const { choose, isOpen } = this.#choice(source, 'import', (file, specifier, isBundled) =>
      isBundled && !this.#isWanted(specifier)
        ? `import(${quote(specifier)})`
        : marker.codeOf(
            {
              kind: 'require',
              file: marker.fromRoot(file),
              waits: true,
              isWhole: this.#isWanted(specifier),
            },
            node,
          ),
    )
    if (choose && !options)
      module.replaceExpression(keyword, choose('import(/* @vite-ignore */ id)'))
    const isIgnored = module.isIgnored({ start, end: source.end })
    if ((isOpen || options) && !isIgnored) this.#reportComputed(source, node)
  }

  /** `choose` gives the code of a function of the specifier `id`. There is none where no module is known. */
  #choice(
    argument: Node,
    kind: ImportKind,
    loadOf: (file: string, specifier: string, isBundled: boolean) => string,
  ): { choose: ((otherwise: string) => string) | undefined; isOpen: boolean } {
    const find = (specifier: string, from: string) => this.#resolve(specifier, kind, from, true)
    const { key, modules, isOpen } = choicesFor(argument, kind, this.#marker, find)
    const cases = modules
      .filter(({ file }) => file !== this.#file)
      .map(({ file, specifier, names }) => {
        const labels = names.map((name) => `case ${quote(name)}:`).join('')
        return `${labels} return ${loadOf(file, specifier, canBeBundled(file, find))};`
      })
    const choose = (otherwise: string): string =>
      `function (id) { switch (${key}) { ${cases.join(' ')} } return ${otherwise} }`
    return cases.length > 0
      ? { choose, isOpen }
      : { choose: undefined, isOpen: isOpen || modules.length > 0 }
  }

  /** `load('addon.node')`, where another package's function looks for that file in this one. */
  #addonLoader(call: CallExpression, first: Node): void {
    const { locations } = this.#marker
    const name = stringOf(first)
    const { from } = name === undefined ? {} : locations.calleeOf(call.callee)
    const file =
      from !== undefined &&
      !isRelative(from) &&
      this.#resolve(from, 'require') !== undefined &&
      addonNamed(name!, this.#file)
    if (!file) return
    this.#marker.handled.add(call)
    this.#marker.replace(call, { kind: 'require', file: this.#marker.fromRoot(file) })
  }

  /** A path from the module's own folder, which is marked as any other. */
  #isPath(node: Node): boolean {
    const value = this.#marker.locations.valueOf(node)
    const part =
      value.type === 'CallExpression'
        ? value.arguments[0]
        : value.type === 'BinaryExpression'
          ? value.left
          : value.type === 'TemplateLiteral'
            ? value.expressions[0]
            : undefined
    return (
      this.#marker.locations.of(value) !== undefined ||
      (part !== undefined && part !== node && this.#isPath(part))
    )
  }

  /** As in `import(pathToFileURL(name).href)`, which is meant for a file of whoever runs the program. */
  #isFileUrl(node: Node): boolean {
    const { locations } = this.#marker
    const value = locations.valueOf(node)
    const call = value.type === 'MemberExpression' ? locations.valueOf(value.object) : value
    return (
      call.type === 'CallExpression' && locations.calleeOf(call.callee).name === 'pathToFileURL'
    )
  }

  /** As in `const load = require`, and in `names.map(require.resolve)`. */
  #isPassedOn(node: Node): boolean {
    const { locations } = this.#marker
    const parent = locations.scopes.parentOf(node)!
    if (isMember(parent, 'resolve', (object) => object === node)) {
      const call = locations.scopes.parentOf(parent)!
      return call.type !== 'CallExpression' || call.callee !== parent
    }
    if (parent.type === 'ConditionalExpression') return parent.test !== node
    return (
      (parent.type === 'VariableDeclarator' && parent.init === node) ||
      (parent.type === 'AssignmentExpression' && parent.right === node)
    )
  }

  #isWanted(specifier: string): boolean {
    return this.#packages.includes(splitPackageName(specifier)[0])
  }

  #resolve(
    specifier: string,
    purpose: Purpose,
    from = this.#file,
    orBuiltIn = false,
  ): string | undefined {
    const found = unlessError(
      attempt(() => this.#marker.context.state(Resolver).resolve(specifier, from, purpose)),
    )
    return found !== undefined && (orBuiltIn || isAbsolute(found)) ? found : undefined
  }
}

function isJson(file: string): boolean {
  return !(attempt(() => parseJson(file, readText(file).text)) instanceof ModweaveError)
}

export function computed(code: string): ModweaveError {
  return new ModweaveError('PATH_NOT_FOLLOWED', {
    reason: `${code} is only known at run time, and is then looked for from the output's folder.`,
    hint: `Add the packages that it may load to singleFile.embed, or this file to singleFile.outside.`,
    value: code,
  })
}
