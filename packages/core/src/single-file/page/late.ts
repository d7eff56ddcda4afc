import fillLateValues from '../../runtime/browser/late-values.js?minified'
import { quote } from '../../syntax/codegen.js'
import type { Element } from './document.js'

const KEY = 'data-modweave'

/**
 * Attributes and styles that a script fills in while the page is parsed, before it is drawn: those
 * with an asset that is stored elsewhere, and those that need a `blob:` URL.
 */
export class LateValues {
  readonly #values = new Map<Element | symbol, string[]>()

  /** @param name An attribute, or the empty string for the element's text. */
  set(element: Element, name: string, expression: string): void {
    if (!this.#values.has(element)) {
      element.set(KEY, String(this.#values.size))
      this.#values.set(element, [])
    }
    this.#values.get(element)!.push(`[${quote(name)},${expression}]`)
  }

  /** The markup of a new, empty `<style>` that gets this text. */
  style(expression: string): string {
    this.#values.set(Symbol('style'), [`["",${expression}]`])
    return `<style ${KEY}="${this.#values.size - 1}"></style>`
  }

  script(): string {
    if (this.#values.size === 0) return ''
    const table = [...this.#values.values()].map((each) => `()=>[${each.join()}]`).join()
    return `;${fillLateValues}(${quote(KEY)},[${table}])`
  }
}
