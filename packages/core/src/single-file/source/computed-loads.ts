import type { CallExpression, ImportExpression, Node } from 'oxc-parser'
import { ModweaveError } from '../../base/errors.js'
import type { ImportKind } from '../../base/host.js'
import { isFile } from '../../files/disk.js'
import { dirname, isRelative, relativeSpecifier } from '../../files/paths.js'
import { isInstalled, splitInstalledPath } from '../../resolve/packages.js'
import { quote } from '../../syntax/codegen.js'
import { embedEntryFor } from '../embed/wanted.js'
import { canBeBundled, choicesFor, mentionedChoices, type Choices } from './choices.js'
import { REAL, type Loads } from './loads.js'
import { UNKNOWN } from './locations.js'
import { problemMark, type Marker } from './marker.js'
import { isHidden } from './require-values.js'

/** Marks each `require` and `import()` of one module whose name is not written out. */
export class ComputedLoads {
  /** One of them went into the report. */
  hasUnknown = false
  readonly #marker: Marker
  readonly #loads: Loads
  readonly #file: string

  constructor(marker: Marker, loads: Loads) {
    this.#marker = marker
    this.#loads = loads
    this.#file = marker.module.file
  }

  /** `require('./locales/' + name)` becomes a choice among the files that it can mean. */
  markRequire(call: CallExpression, isBundlers: boolean): void {
    const marker = this.#marker
    const first = call.arguments[0]!
    const choices = choicesFor(first, 'require', marker, this.#finder('require'))
    const { choose, isOpen } = this.#requireChoice(choices, call, isBundlers)
    if (choose) {
      marker.handled.add(call.callee)
      marker.module.replaceExpression(call.callee, choose(`(${marker.codeOf(REAL, call)})(id)`))
    } else if (isBundlers) {
      marker.prefer(call.callee, REAL)
    }
    if (isOpen && !this.#isPath(first) && !isHidden(call.callee, marker.locations))
      this.#report(first, call)
  }

  /** As in `lazy(require)`, and in a UMD wrapper's `factory(require, exports)`. */
  markArgument(node: Node, call: CallExpression): void {
    const standIn = this.#standInFor(node)
    if (standIn) this.#marker.replaceExpression(node, standIn)
    else if (this.#marker.locations.calleeOf(call.callee).from) this.#report(node, call)
  }

  /** As in `return require` and `{ require }`, where its calls cannot be seen. */
  markValue(node: Node): void {
    const marker = this.#marker
    const value = this.#standInFor(node) ?? marker.codeOf(REAL, node)
    const written = marker.module.excerpt(node)
    const problem = unfollowed(`What is loaded through ${written}`, written, marker)
    this.hasUnknown = true
    marker.replaceExpression(node, `${marker.codeOf(problemMark(problem), node)} || ${value}`)
  }

  /** A `require` that has the modules which this module's strings name. Nothing where they name none. */
  #standInFor(node: Node): string | undefined {
    const marker = this.#marker
    const choices = mentionedChoices(marker, this.#finder('require'))
    const { choose } = this.#requireChoice(choices, node, true)
    const real = marker.codeOf({ ...REAL, isLookedAt: true }, node)
    return choose && `Object.assign(${choose(`(${real} || require)(id)`)}, ${real})`
  }

  /** The same as `markRequire`, for `import()`. In the project's own files, a path with variables has become a glob by now. */
  markImport(node: ImportExpression): void {
    const marker = this.#marker
    const { locations, module, context } = marker
    const { source, start, options } = node
    const keyword = { start, end: start + 'import'.length }
    // As in `import(import.meta.resolve('./a.js'))`, which must not run a bundled module again.
    const { path = '', fragment } = locations.of(source) ?? {}
    if (!fragment && /\.[cm]?js$/.test(path) && !options && this.#mayBundle(path)) {
      marker.handled.add(source)
      return module.replace(source, quote(relativeSpecifier(dirname(this.#file), path)))
    }

    const written = locations.textOf(source)
    const isForGlobs =
      isRelative(written) && written.includes(UNKNOWN) && !isInstalled(this.#file, context.root)
    // What starts with a variable, a scheme or a slash is no module of the program's.
    const isFollowed = written === UNKNOWN || (!isForGlobs && /^(?!\0|\w+:|\/)/.test(written))
    if (!isFollowed || module.wasEdited(keyword) || this.#isPath(source) || this.#isFileUrl(source))
      return

    const choices = choicesFor(source, 'import', marker, this.#finder('import'))
    const { choose, isOpen } = this.#choice(choices, 'import', (file, specifier, isBundled) =>
      isBundled && !this.#loads.isWanted(specifier)
        ? `import(${quote(specifier)})`
        : marker.codeOf(
            {
              kind: 'require',
              file: marker.fromRoot(file),
              waits: true,
              isWhole: this.#loads.isWanted(specifier),
            },
            node,
          ),
    )
    if (choose && !options)
      module.replaceExpression(keyword, choose('import(/* @vite-ignore */ id)'))
    const isIgnored = module.isIgnored({ start, end: source.end })
    if ((isOpen || options) && !isIgnored) this.#report(source, node)
  }

  #requireChoice(choices: Choices, at: Node, isBundlers: boolean) {
    const marker = this.#marker
    return this.#choice(choices, 'require', (file, specifier, isBundled) =>
      isBundled
        ? this.#loads.codeFor(file, specifier, at, isBundlers)
        : marker.codeOf({ kind: 'require', file: marker.fromRoot(file) }, at),
    )
  }

  /** `choose` gives the code of a function of the specifier `id`. There is none where no module is known. */
  #choice(
    { key, modules, isOpen }: Choices,
    kind: ImportKind,
    loadOf: (file: string, specifier: string, isBundled: boolean) => string,
  ): { choose: ((otherwise: string) => string) | undefined; isOpen: boolean } {
    const find = this.#finder(kind)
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

  #finder(kind: ImportKind): (specifier: string, from: string) => string | undefined {
    return (specifier, from) => this.#loads.resolve(specifier, kind, from)
  }

  #mayBundle(file: string): boolean {
    const find = this.#finder('import')
    const isEmbedded = this.#loads.isWanted(splitInstalledPath(file)?.[0] ?? '')
    return (
      isFile(file) && !isEmbedded && !this.#marker.isLeftOutside(file) && canBeBundled(file, find)
    )
  }

  #report(name: Node, load: Node): void {
    this.hasUnknown = true
    this.#marker.report(name, computed(load, this.#marker))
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
}

export function computed(load: Node, marker: Marker): ModweaveError {
  const code = marker.module.excerpt(load)
  return unfollowed(code, code, marker)
}

function unfollowed(subject: string, code: string, { module, context }: Marker): ModweaveError {
  const [name] = (isInstalled(module.file, context.root) && splitInstalledPath(module.file)) || []
  const more =
    name === undefined
      ? "For your own modules, give the path a fixed start, as in './commands/' + name."
      : `For its own files, add '${embedEntryFor(name, context.root)}' to singleFile.embed.`
  return new ModweaveError('PATH_NOT_FOLLOWED', {
    reason: `${subject} is only known at run time, and is then looked for from the output's folder.`,
    hint: `Add the packages that it may load to singleFile.embed, or this file to singleFile.outside. ${more}`,
    value: code,
  })
}
