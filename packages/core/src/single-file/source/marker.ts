import type { Node } from 'oxc-parser'
import type { ModweaveError, Place } from '../../base/errors.js'
import type { Context } from '../../base/host.js'
import { relative } from '../../files/paths.js'
import { Resolver } from '../../resolve/resolver.js'
import { withoutTypes } from '../../syntax/parse.js'
import type { SourceModule } from '../../syntax/source-module.js'
import type { SingleFileOptions } from '../api.js'
import { mark, type Mark } from '../marks.js'
import { Report } from '../report.js'
import { Locations } from './locations.js'
import { isMarked } from './path-uses.js'

export function problemMark({ code, reason, hint, value }: ModweaveError): Mark {
  return { kind: 'problem', code, reason, hint, value: String(value) }
}

/** Puts marks into one module. */
export class Marker {
  readonly module: SourceModule
  readonly context: Context
  readonly options: SingleFileOptions
  readonly locations: Locations
  /** The nodes that have been dealt with, and all that is in them. */
  readonly handled = new Set<Node>()
  /** By their start, the end of the outermost node that `prefer` has wrapped. */
  readonly #wrapped = new Map<number, number>()

  constructor(module: SourceModule, context: Context, options: SingleFileOptions) {
    this.options = options
    this.module = module
    this.context = context
    this.locations = Locations.in(module, context.state(Resolver))
  }

  /** Whether a node, or one around it, has been dealt with here, by another rewrite or in an earlier pass. */
  isHandled(node: Node): boolean {
    for (const each of this.locations.scopes.selfAndParents(node))
      if (this.handled.has(each) || isMarked(each) || this.module.wasEdited(each)) return true
    return false
  }

  /** Whether a node's text is no longer in the module. */
  isReplaced(node: Node): boolean {
    return [...this.locations.scopes.selfAndParents(node)].some((each) =>
      this.module.wasEdited(each),
    )
  }

  fromRoot(path: string): string {
    return relative(this.context.root, path)
  }

  isLeftOutside(file: string, specifier?: string): boolean {
    return new Report(this.context.root, this.options).isLeftOutside(specifier, file)
  }

  codeOf(value: Mark, node: Node): string {
    const at = this.module.placeOf(node)
    const place: Place = { ...at, file: this.fromRoot(at.file) }
    return mark({ ...value, place })
  }

  /** @param wrap Gives an expression around the mark's code. */
  replace(node: Node, value: Mark, wrap = (code: string) => code): void {
    this.replaceByCall(node, wrap(this.codeOf(value, node)))
  }

  /** In `mark().a()`, the mark's `@__PURE__` would speak for the outer call, so it gets parentheses there. */
  replaceByCall(node: Node, code: string): void {
    const { scopes } = this.locations
    let parent = scopes.parentOf(node)!
    while (parent.type === 'TSNonNullExpression') parent = scopes.parentOf(parent)!
    const head = 'callee' in parent ? parent.callee : 'object' in parent ? parent.object : undefined
    if (head && withoutTypes(head) === node && code.startsWith('/*'))
      return this.replaceExpression(node, code)
    this.handled.add(node)
    this.module.replace(node, this.#keyBefore(node) + code)
  }

  replaceExpression(node: Node, code: string): void {
    const key = this.#keyBefore(node)
    this.handled.add(node)
    if (key) this.module.replace(node, `${key}(${code})`)
    else this.module.replaceExpression(node, code)
  }

  /**
   * Writes `mark || node`, so that the node counts where the mark becomes `0`.
   *
   * @param argument For a mark that becomes a function: the code to call it with.
   */
  prefer(node: Node, value: Mark, at = node, argument?: string): void {
    const { edits } = this.module
    const isInner = node.end < (this.#wrapped.get(node.start) ?? -1)
    if (!isInner) this.#wrapped.set(node.start, node.end)
    const startsStatement = !isInner && this.module.startsStatement(node.start)
    const start = this.#keyBefore(node) || (startsStatement ? 'void 0, ' : '')
    // Rollup drops a parenthesis between the specifier of an `import()` and its options.
    const isBare = this.locations.scopes.parentOf(node)?.type === 'ImportExpression'
    const code = this.codeOf(value, at) + (argument === undefined ? '' : `(${argument})`)
    const opening = `${start}${isBare ? '' : '('}${code} || (`
    if (isInner) edits.appendRight(node.start, opening)
    else edits.prependRight(node.start, opening)
    edits.appendLeft(node.end, isBare ? ')' : '))')
  }

  report(node: Node, problem: ModweaveError): void {
    this.prefer(node, problemMark(problem))
  }

  /** In `{ name }`, the node is the key too. */
  #keyBefore(node: Node): string {
    const parent = this.locations.scopes.parentOf(node)
    return parent?.type === 'Property' && parent.shorthand ? `${this.module.textOf(node)}: ` : ''
  }
}
