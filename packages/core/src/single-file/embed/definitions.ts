import { digest, type Asset, type Assets } from './assets.js'
import { HELPERS } from './helpers.js'

const HELPER_NAMES = new RegExp(
  Object.values(HELPERS)
    .map(({ name }) => name)
    .join('|'),
  'g',
)

/** The functions that go after a script's code, where they move none of it. */
export class Definitions {
  readonly #byName = new Map<string, string>()
  readonly #called = new Set<string>()

  /**
   * Gives a call that stands for an expression. Names come from the content, so two single files
   * that share a global scope cannot disagree.
   *
   * @param once The expression makes a URL, which is kept.
   */
  define(expression: string, once = false): string {
    const name = `__modweave_${digest(expression).slice(0, 10)}__`
    const value = once ? `${name}.url||(${name}.url=${expression})` : expression
    this.#byName.set(name, `function ${name}(){return ${value}}`)
    this.addHelpersOf(expression)
    return `${name}()`
  }

  addHelpersOf(code: string): void {
    for (const [name] of code.matchAll(HELPER_NAMES)) this.#called.add(name)
  }

  toString(): string {
    const helpers = Object.values(HELPERS).filter(({ name }) => this.#called.has(name))
    return [[...this.#byName.values()].join('\n'), ...helpers.map(({ code }) => code)].join('\n')
  }
}

/** Stores each repeated asset in one function. `finish` makes definitions call it. */
export function shareRepeated(
  assets: Assets,
  repeated: ReadonlySet<Asset>,
): { declarations: string; finish: (definitions: string) => string } {
  const nameOf = ({ id }: Asset): string => `__modweave_data_${id}__`
  return {
    declarations: [...repeated]
      .map((asset) => `function ${nameOf(asset)}(){return"${asset.token}"}\n`)
      .join(''),
    finish: (definitions) =>
      repeated.size === 0
        ? definitions
        : assets.fill(definitions, (asset) =>
            repeated.has(asset) ? `"+${nameOf(asset)}()+"` : asset.token,
          ),
  }
}
